//! Past a limit the refusal is clear, and within it nothing overflows the stack.

use fts_base::limits::NESTING;

use crate::support::command::{BINARY, Folder, Outcome};

/// Each way of nesting: the file, its text at a depth, and the command.
fn nestings(depth: usize) -> Vec<(&'static str, String, &'static str)> {
    let nest = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
    };
    let (formula, model) =
        ("check coffee.fts --formula p.mu --explain", "check m.fts --expr <true*>true");
    let guard = |text: String| format!("features f; var n : 0..1; initial s; s -> s if {text};");
    let definitions: String =
        (0..depth).map(|level| format!("define d{} = d{level};", level + 1)).collect();
    vec![
        ("p.mu", nest("(", "true", ")"), formula),
        ("p.mu", nest("!", "true", ""), formula),
        ("p.mu", nest("<true>", "true", ""), formula),
        ("p.mu", nest("nu X. ", "X", ""), formula),
        ("p.mu", nest("AG ", "false", ""), formula),
        ("p.mu", nest("true => ", "true", ""), formula),
        ("p.mu", nest("forall i : 0..0 . ", "true", ""), formula),
        ("p.mu", format!("[{}]false", nest("(", "ins", ")+")), formula),
        ("p.mu", format!("<{}>true", nest("!", "ins", "")), formula),
        ("p.mu", format!("{{{}}}", nest("euro <=> (", "dollar", ")")), formula),
        ("m.fts", guard(nest("f <=> ", "f", "")), model),
        ("m.fts", guard(nest("!", "f", "")), model),
        ("m.fts", guard(nest("n + ", "n > 0", "")), model),
        ("m.fts", format!("initial s; {}", nest("for i : 0..0 {", "s -> s;", "}")), model),
        ("m.fts", format!("define d0 = true; {definitions} initial s; s -> s if d{depth};"), model),
        ("m.fts", format!("des (0,1,1)\n(0,\"a({})\",0)", nest("node(F, ", "tt", ", ff)")), model),
        ("m.fts", format!("digraph {{ s [initial=True] {} }}", nest("{", "", "}")), model),
        (
            "m.fts",
            format!(
                "digraph {{ s [initial=True] s -> s [label=\"a | {}\"] }}",
                nest("f xor ", "f", "").replace("xor", "<=>")
            ),
            model,
        ),
        ("m.uvl", format!("features\n R\nconstraints\n {}", nest("(", "R", ")")), "products m.uvl"),
        (
            "m.xml",
            format!(
                "<featureModel><struct><feature name=\"R\"/></struct><constraints><rule>{}</rule></constraints></featureModel>",
                nest("<conj>", "<var>R</var>", "</conj>")
            ),
            "products m.xml",
        ),
    ]
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() {
    let folder = Folder::new();
    for (file, text, command) in nestings(NESTING.most - 10) {
        let outcome = folder.write(file, &text).run(command);
        assert_eq!(outcome.code, Some(0), "{}\n{}", &text[..100], outcome.stderr);
    }
    for (file, text, command) in nestings(100_000) {
        folder.write(file, text).fails(command, 3, "levels of nesting");
    }
}

#[test]
fn long_chains_are_no_nesting() {
    let folder = Folder::new();
    for formula in [
        format!("{}true", "<ins>true && ".repeat(50_000)),
        format!("<{}true>true", "true.".repeat(50_000)),
    ] {
        folder.write("p.mu", formula).ok("check coffee.fts --formula p.mu --expect all --explain");
    }
    let priorities: String = (0..3_000)
        .map(|vertex| {
            format!("{vertex} {vertex} {} {},{vertex};", vertex % 2, (vertex + 1) % 3_000)
        })
        .collect();
    assert!(folder.write("g.pg", priorities).ok("solve g.pg").contains("win"));
}

#[test]
fn sizes_are_refused_before_anything_is_built() {
    let folder = Folder::new();
    folder.fails(
        "check coffee.fts --expr 'forall i : 0..9223372036854775807 . true'",
        3,
        "after expansion",
    );
    folder.fails(
        "check coffee.fts --expr 'forall i, j, k : 1..1000 . <ins>true'",
        3,
        "after expansion",
    );
    let doubling: String =
        (0..60).map(|level| format!("define d{}(x) = d{level}(x + x);", level + 1)).collect();
    let cases = [
        ("var a : [0..999999] of [0..999999] of bool; initial s;".to_owned(), "array elements"),
        ("initial s; for i : 0..99999999999 { s -> s; }".to_owned(), "after expansion"),
        (
            format!("var n : 0..1; define d0(x) = x > 0; {doubling} initial s; s -> s if d60(n);"),
            "after expansion",
        ),
        (
            "sync go; process P(i : 0..40) { initial s; s -> s : go; s -> t : go; }".to_owned(),
            "joint steps",
        ),
        (format!("initial s; s -> s weight {};", "9".repeat(100)), "digits"),
        ("des (0,0,99999999999999999999999)".to_owned(), "states"),
        ("p cnf 4000000000 0".to_owned(), "features"),
    ];
    for (text, message) in cases {
        folder.write("m.fts", text).fails("products m.fts --stats", 3, message);
    }
    folder.fails("convert lift.fts --const FLOORS=5 --to svg", 3, "drawing");
    folder.fails("distance coffee.fts --discount 1e-999999999", 3, "digits");
    folder.fails(
        "solve robot.fts --objective discounted --discount 0.999999999999999999999",
        3,
        "precision",
    );
    folder.write("m.fts", wide(20)).fails(
        "check m.fts --expr true --algorithm product",
        3,
        "classes",
    );
}

/// A ring with a feature on each step.
fn wide(features: usize) -> String {
    let steps: String = (0..features)
        .map(|index| format!("s{index} -> s{} if f{index};", (index + 1) % features))
        .collect();
    format!(
        "features {}; initial s0; {steps}",
        (0..features).map(|index| format!("f{index}")).collect::<Vec<_>>().join(",")
    )
}

/// Each takes far more time and memory than the tests allow.
pub(crate) fn endless(folder: &Folder) -> [&'static str; 3] {
    let rng = &mut fastrand::Rng::with_seed(1);
    let clause = |_| {
        format!(
            "{}0\n",
            (0..3)
                .map(|_| format!("{} ", rng.i32(1..=400) * if rng.bool() { 1 } else { -1 }))
                .collect::<String>()
        )
    };
    folder
        .write("hard.cnf", format!("p cnf 400 800\n{}", (0..800).map(clause).collect::<String>()));
    folder.write("counter.fts", "var n : 0..999999999999; initial s; s -> s do n := n + 1;");
    let stages: String = (0..60)
        .map(|index| {
            format!("s{index} -> s{} if !f{index} weight {};", (index + 1) % 60, 1_u64 << index)
        })
        .collect();
    folder.write("sums.fts", wide(60) + &stages + "state s59 target;");
    ["products hard.cnf", "check counter.fts --expr true", "solve sums.fts --objective min-reach"]
}

#[test]
fn time_and_memory_limits_hold_in_every_phase() {
    let folder = Folder::new();
    for command in endless(&folder) {
        folder.fails(&format!("{command} --timeout 0.2 -o never"), 3, "the time is up");
        folder.fails(&format!("{command} --memory-limit 48M -o never"), 3, "of memory");
    }
    assert!(!folder.path("never").exists());
    folder.ok("check coffee.fts --formula inf_std.mu --timeout 600 --memory-limit 4G");
    folder.fails("lint coffee.fts --memory-limit lots", 2, "512M");
}

#[cfg(target_os = "linux")]
#[test]
fn it_works_in_four_gibibytes_of_address_space_and_ends_cleanly_in_too_little() {
    let folder = Folder::new();
    let limited = |kibibytes: u32, command: &str| -> Outcome {
        folder
            .command("sh")
            .args(["-c", &format!("ulimit -v {kibibytes}; exec \"$0\" {command}"), BINARY])
            .output()
            .unwrap()
            .into()
    };
    let outcome =
        limited(4 << 20, "check lift.fts --formula lift.mu --explain --sets bdd --threads 8");
    assert!(
        outcome.code == Some(0) && outcome.stdout.contains("comes_to_rest: satisfied by 6"),
        "{outcome}"
    );
    for command in endless(&folder) {
        let outcome = limited(300 << 10, &format!("{command} --threads 1"));
        assert!(outcome.code == Some(3) && outcome.stderr.contains("memory"), "{outcome}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn few_threads_or_little_data_give_the_answer_or_exit_3() {
    let folder = Folder::new();
    let command = "check coffee.fts --formula inf_std.mu";
    let answer = folder.ok(command);
    for limit in ["-u 1", "-u 2", "-u 3", "-u 4", "-d 20000", "-d 100000", "-d 400000"] {
        let outcome = folder.unprivileged(&format!("ulimit {limit}; exec \"$0\" {command}"));
        assert!(outcome.stdout == answer || outcome.code == Some(3), "{limit}\n{outcome}");
    }
    let outcome = folder.unprivileged(&format!("ulimit -d 400000; \"$0\" {command} --threads 2"));
    assert_eq!(outcome.stdout, answer);
}

/// The limit and the count of threads are the process's, so the test starts itself again.
#[cfg(target_os = "linux")]
#[test]
fn a_thousand_models_need_no_more_threads_and_address_space_than_one() {
    const NAME: &str = "limits::a_thousand_models_need_no_more_threads_and_address_space_than_one";
    if std::env::var_os("FTS_MC_ALONE").is_none() {
        let script = format!("ulimit -v {}; exec \"$0\" --exact {NAME}", 4 << 20);
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script]).arg(std::env::current_exe().unwrap()).env("FTS_MC_ALONE", "1");
        let outcome = Outcome::from(shell.output().unwrap());
        return assert!(outcome.stdout.contains("1 passed"), "{outcome}");
    }
    let threads = || std::fs::read_dir("/proc/self/task").unwrap().count();
    let satisfied = |features: usize| {
        let model = fts_mc::Model::parse(wide(features)).unwrap();
        model.check("<true>true").unwrap()[0].satisfied().clone()
    };
    let (first, before) = (satisfied(1), threads());
    let kept: Vec<_> = (0..1_000).map(|index| satisfied(1 + index % 7)).collect();
    assert_eq!((threads(), first.count()), (before, "1"));
    for (index, products) in kept.iter().enumerate() {
        assert_eq!(products.list().unwrap().len(), 1 << (index % 7));
    }
}
