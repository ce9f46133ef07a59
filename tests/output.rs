//! Nothing is lost, and the same input gives the same bytes.

use std::fs;

use crate::support::command::{BINARY, Folder, Outcome};

fn listing(folder: &Folder) -> Vec<std::ffi::OsString> {
    let mut names: Vec<_> =
        fs::read_dir(folder.path("")).unwrap().flatten().map(|entry| entry.file_name()).collect();
    names.sort();
    names
}

fn shell(folder: &Folder, script: &str) -> Outcome {
    folder.command("sh").args(["-c", script, BINARY]).output().unwrap().into()
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new();
    let before = ["coffee.fts", "inf_std.mu", "vending.uvl"].map(|name| folder.read(name));
    fs::hard_link(folder.path("coffee.fts"), folder.path("linked")).unwrap();
    folder.write("m.fd", "euro,dollar\ntt\n");
    for command in [
        "convert coffee.fts -o ./coffee.fts",
        "convert coffee.fts -o linked",
        "check coffee.fts --formula inf_std.mu --html inf_std.mu",
        "lint vending.fts -o vending.uvl",
        "convert coffee.fts --features m.fd -o m.aut",
    ] {
        folder.fails(command, 2, "is an input");
    }
    assert_eq!(shell(&folder, "\"$0\" convert - -o coffee.fts < coffee.fts").code, Some(2));
    folder.fails("check coffee.fts --formula inf_std.mu --html same -o same", 2, "two outputs");
    assert_eq!(["coffee.fts", "inf_std.mu", "vending.uvl"].map(|name| folder.read(name)), before);
    assert!(!folder.path("m.aut").exists());
}

#[cfg(unix)]
#[test]
fn a_file_is_replaced_whole_and_keeps_its_link_and_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    folder.write("report", "old");
    fs::set_permissions(folder.path("report"), fs::Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("report", folder.path("link")).unwrap();
    let (before, open) = (listing(&folder), fs::File::open(folder.path("report")).unwrap());

    folder.fails("check coffee.fts --expr X -o link", 2, "unbound");
    folder.fails("check coffee.fts --expr true -o link --html missing/r.html", 2, "cannot write");
    let full = shell(&folder, "ulimit -f 1; exec \"$0\" convert lift.fts -o link");
    assert!(full.code == Some(2) && full.stderr.contains("cannot write"), "{full}");
    assert_eq!(folder.read("report"), "old");

    assert_eq!(folder.ok("products coffee.fts -o link"), "");
    assert!(folder.read("report").starts_with("3 products") && folder.path("link").is_symlink());
    assert_eq!(fs::metadata(folder.path("report")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(
        (listing(&folder), std::io::read_to_string(open).unwrap()),
        (before, "old".to_owned())
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_closed_pipe_and_a_full_disk_end_cleanly() {
    let folder = Folder::new();
    let closed =
        shell(&folder, "(\"$0\" convert lift.fts --const FLOORS=6; echo $? >&2) | head -n 1");
    assert_eq!((closed.stdout.lines().count(), closed.stderr.as_str()), (1, "0\n"));
    for script in
        ["\"$0\" products coffee.fts > /dev/full", "\"$0\" products coffee.fts -o /dev/full"]
    {
        let full = shell(&folder, script);
        assert!(full.code == Some(2) && full.stderr.contains("No space left"), "{full}");
    }
    assert_eq!(shell(&folder, "\"$0\" products missing 2> /dev/full").code, Some(2));
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_everything_as_it_was() {
    use std::os::unix::process::ExitStatusExt;
    let folder = Folder::new();
    let command = crate::limits::endless(folder.write("report", "old"))[0];
    let before = listing(&folder);
    let child = folder
        .command(BINARY)
        .args(command.split(' '))
        .args(["-o", "report", "--timeout", "20"])
        .spawn()
        .unwrap();
    shell(&folder, &format!("sleep 0.2; kill -INT {}", child.id()));
    let ended = child.wait_with_output().unwrap();
    // A shell that starts this test in the background makes it ignore the signal; the timeout then ends it.
    assert!(
        ended.status.signal() == Some(2) && ended.stderr.is_empty()
            || ended.status.code() == Some(3)
    );
    assert_eq!((listing(&folder), folder.read("report")), (before, "old".to_owned()));
}

#[test]
fn the_bytes_do_not_depend_on_the_run_or_the_threads() {
    use crate::support::random::{Shape, System};
    let folder = Folder::new();
    let shape =
        Shape { features: 10..=10, states: 15..=15, degree: 2..=4, weights: -2..=2, total: true };
    folder.write("wide.fts", System::random(&mut fastrand::Rng::with_seed(3), &shape).to_string());
    for command in [
        "check lift.fts --formula lift.mu --explain --format json",
        "check lift.fts --formula lift.mu --html - -o report.txt",
        "check wide.fts --expr 'nu X. mu Y. [a]X && <b>Y || <c>X' --explain --sets bits",
        "solve wide.fts --objective parity --strategy --all-states",
        "solve wide.fts --objective energy --strategy",
        "solve wide.fts --objective energy --html - -o report.txt",
        "translate coffee.fts --formula inf_std.mu --to svg",
        "convert vending.fts",
    ] {
        let outputs = [1, 2, 5].map(|threads| folder.ok(&format!("{command} --threads {threads}")));
        assert!(outputs.iter().all(|output| *output == outputs[0]), "{command}");
    }
}

#[test]
fn a_pipe_gets_no_progress_and_no_colour() {
    let outcome =
        Folder::new().run("check lift.fts --const FLOORS=8 --expr <sdt>true --stats --format json");
    assert!(
        serde_json::from_str::<serde_json::Value>(&outcome.stdout).unwrap()["stats"]["states"]
            .as_u64()
            > Some(10_000)
    );
    assert!(
        outcome.stderr.trim_start().starts_with("⚠ warning") && !outcome.stderr.contains('\u{1b}'),
        "{outcome}"
    );
}

/// `script` gives the command a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_progress_and_colour_unless_no_color_is_set() {
    let folder = Folder::new();
    let on_terminal = |no_color: &str, arguments: &str| {
        let mut script = folder.command("script");
        script.env("TERM", "xterm").env("NO_COLOR", no_color).args([
            "-qec",
            &format!("stty cols 80 rows 24; '{BINARY}' {arguments}"),
            "/dev/null",
        ]);
        script.output().map(|output| Outcome::from(output).stdout)
    };
    let Ok(progress) = on_terminal("", "products lift.fts --const FLOORS=8 --stats") else {
        return eprintln!("skipped: `script` is not installed");
    };
    assert!(progress.contains("exploring: 8,192 states"), "{progress}");
    for arguments in ["check coffee.fts --expr X", "check --help"] {
        assert!(
            on_terminal("", arguments).unwrap().contains('\u{1b}')
                && !on_terminal("1", arguments).unwrap().contains('\u{1b}')
        );
    }
}

#[test]
fn two_outputs_do_not_share_standard_output() {
    Folder::new().fails("check coffee.fts --expr true --html - --format json", 2, "two outputs");
}
