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

#[cfg(unix)]
#[test]
fn named_pipes_are_read_and_written() {
    let folder = Folder::new();
    let piped = shell(
        &folder,
        "mkfifo in out; cat coffee.fts > in & cat out > got & \
         \"$0\" check in --formula inf_std.mu -o out --html out --timeout 60; wait",
    );
    let report = folder.ok("check coffee.fts --formula inf_std.mu");
    assert!(
        folder.read("got").ends_with(&report) && folder.read("got").contains("<html"),
        "{piped}"
    );
    let beside =
        shell(&folder, "mkfifo m.aut; cat m.aut & \"$0\" convert coffee.fts -o m.aut; wait");
    assert!(beside.stdout.starts_with("des") && !folder.path("m.fd").exists(), "{beside}");
}

#[cfg(unix)]
#[test]
fn the_timeout_ends_a_wait_for_the_other_end_of_a_pipe() {
    let folder = Folder::new();
    shell(&folder, "mkfifo nobody");
    for command in ["products nobody", "products coffee.fts -o nobody"] {
        folder.fails(&format!("{command} --timeout 0.2"), 3, "the time is up");
    }
    let unread = "exec 3<>nobody; \"$0\" convert lift.fts --const FLOORS=6 --timeout 1 >&3 2>&3";
    assert_eq!(shell(&folder, unread).code, Some(3));
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_to_an_open_descriptor_adds_to_what_it_has() {
    let folder = Folder::new();
    folder.write("g.pg", "0 2 0 0;");
    shell(&folder, "\"$0\" solve g.pg --solution /dev/stdout > log");
    assert_eq!(folder.read("log"), format!("paritysol 1;\n0 0 0;\n{}", folder.ok("solve g.pg")));

    let report = folder.ok("products coffee.fts");
    shell(&folder, "ln -s /dev/stdout link; ln -s /dev/fd/3 third");
    for redirection in [
        "/proc/self/fd/1 >>",
        "link >>",
        "/dev/stderr 2>>",
        "/dev/fd/3 3>>",
        "/proc/self/fd/3 3>>",
        "third 3>>",
    ] {
        folder.write("log", "earlier\n");
        shell(&folder, &format!("\"$0\" products coffee.fts -o {redirection} log"));
        assert_eq!(folder.read("log"), format!("earlier\n{report}"), "{redirection}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn exit_0_means_that_every_output_was_written() {
    let folder = Folder::new();
    for script in [
        "\"$0\" --help > /dev/full",
        "\"$0\" products coffee.fts 1< coffee.fts",
        "\"$0\" products coffee.fts -o newdir/",
        "ln -s loop loop; \"$0\" products coffee.fts -o loop",
        "mkfifo short; : < short & \"$0\" convert lift.fts --const FLOORS=6 -o short",
    ] {
        let outcome = shell(&folder, script);
        assert!(outcome.code == Some(2) && outcome.stderr.contains("cannot write"), "{script}");
    }
    assert!(!folder.path("newdir").exists() && folder.path("loop").is_symlink());
    assert!(folder.run("convert coffee.fts -o m.json").stderr.contains("holds `.fts`"));
}

#[cfg(unix)]
#[test]
fn a_hard_link_stays_one_file_and_survives_a_full_disk() {
    let folder = Folder::new();
    fs::hard_link(folder.write("report", "old").path("report"), folder.path("twin")).unwrap();
    assert_eq!(shell(&folder, "ulimit -f 1; exec \"$0\" convert lift.fts -o twin").code, Some(2));
    assert_eq!(folder.read("report"), "old");
    for command in ["convert lift.fts", "products coffee.fts"] {
        folder.ok(&format!("{command} -o twin"));
        assert_eq!(folder.read("report"), folder.ok(command));
    }
    folder.fails("check coffee.fts --expr true --html twin -o report", 2, "two outputs");
}

#[cfg(unix)]
#[test]
fn the_file_decides_whether_it_may_be_written_and_not_its_folder() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    let folder = Folder::new();
    folder.write("locked", "old").write("shut/open", "old").write("foreign", "old");
    let modes = [("locked", 0o444), ("shut/open", 0o666), ("shut", 0o555), ("foreign", 0o666)];
    for (name, mode) in modes {
        fs::set_permissions(folder.path(name), fs::Permissions::from_mode(mode)).unwrap();
    }
    let owner = || fs::metadata(folder.path("foreign")).unwrap().uid();
    let before = owner();
    let write = |name: &str| folder.unprivileged(&format!("\"$0\" products coffee.fts -o {name}"));
    assert_eq!((write("locked").code, folder.read("locked").as_str()), (Some(2), "old"));
    for name in ["shut/open", "foreign"] {
        assert_eq!(write(name).code, Some(0));
        assert_eq!(folder.read(name), folder.ok("products coffee.fts"));
    }
    assert_eq!(owner(), before);
    fs::set_permissions(folder.path("shut"), fs::Permissions::from_mode(0o755)).unwrap();
}
