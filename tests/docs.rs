//! Runs every command in the manual and compares the output. `UPDATE_DOCS=1` rewrites it instead.
//!
//! A `console` block has commands after `$ `, each followed by what it prints. Any other block whose
//! first line is a comment with a file name becomes that file. A file that a command writes has to
//! equal the one of that name in `docs/images`.

use std::fs;
use std::path::Path;

use crate::support::command::{Folder, split};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn is_updating() -> bool {
    std::env::var_os("UPDATE_DOCS").is_some()
}

fn printed(folder: &Folder, command: &str) -> String {
    let (command, filter) = command.split_once(" | ").unwrap_or((command, ""));
    let text = if let Some(file) = command.strip_prefix("cat ") {
        folder.read(file)
    } else {
        let arguments = command
            .strip_prefix("fts-mc ")
            .or(command.strip_prefix("cargo run --release -- "))
            .expect("a command that this test can run");
        let outcome = folder.run(arguments);
        assert_eq!(
            outcome.code != Some(0),
            outcome.stderr.contains("error:"),
            "{command}\n{outcome}"
        );
        for picture in split(arguments).into_iter().filter(|word| word.ends_with(".svg")) {
            compare(&root().join("docs/images").join(picture), &folder.read(picture));
        }
        outcome.stderr + &outcome.stdout
    };
    let lines: Vec<&str> = text.lines().collect();
    let count = |number: &str| number.parse::<usize>().unwrap().min(lines.len());
    let shown = match filter.split_once(" -n ") {
        Some(("head", number)) => &lines[..count(number)],
        Some(("tail", number)) => &lines[lines.len() - count(number)..],
        _ if filter.is_empty() => &lines,
        _ => panic!("this test cannot run `{filter}`"),
    };
    shown.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

fn compare(path: &Path, actual: &str) {
    if is_updating() {
        return fs::write(path, actual).unwrap();
    }
    let stored = fs::read_to_string(path).unwrap();
    let difference = stored.lines().zip(actual.lines()).find(|(stored, actual)| stored != actual);
    assert!(
        stored == actual,
        "{} is out of date at {difference:#?}; run with UPDATE_DOCS=1",
        path.display()
    );
}

/// Returns the number of commands.
fn run_page(path: &Path) -> usize {
    let folder = Folder::new();
    for name in ["coffee.fts", "inf_std.mu"] {
        folder.write(&format!("examples/{name}"), folder.read(name));
    }
    let (page, mut commands) = (fs::read_to_string(path).unwrap(), 0);
    let mut parts: Vec<String> = page.split("```").map(str::to_owned).collect();
    for block in parts.iter_mut().skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').unwrap();
        let file = body
            .lines()
            .next()
            .and_then(|first| first.strip_prefix("// ").or(first.strip_prefix("% ")))
            .filter(|name| name.contains('.') && !name.contains(' '));
        if language == "console" {
            let run: Vec<_> = body
                .lines()
                .filter_map(|line| line.strip_prefix("$ "))
                .map(|command| format!("$ {command}\n{}", printed(&folder, command)))
                .collect();
            commands += run.len();
            *block = format!("console\n{}", run.concat());
        } else if let Some(file) = file {
            folder.write(file, body);
        }
    }
    compare(path, &parts.join("```"));
    for link in parts
        .iter()
        .step_by(2)
        .flat_map(|prose| prose.split("](").skip(1))
        .filter_map(|rest| rest.split([')', '#']).next())
    {
        assert!(
            link.starts_with("http") || path.parent().unwrap().join(link).exists(),
            "{} links to {link}",
            path.display()
        );
    }
    commands
}

#[test]
fn every_command_prints_what_the_manual_says() {
    let pages: Vec<_> = fs::read_dir(root().join("docs"))
        .unwrap()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.is_file())
        .collect();
    assert!(pages.iter().map(|page| run_page(page)).sum::<usize>() > 40);
    assert!(run_page(&root().join("README.md")) > 0);
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    for page in pages {
        assert!(
            readme.contains(&format!("(docs/{})", page.file_name().unwrap().display())),
            "the README does not list {}",
            page.display()
        );
    }
}

#[test]
fn every_limit_is_stated() {
    let page = fs::read_to_string(root().join("docs/limits.md")).unwrap();
    for limit in fts_base::limits::ALL {
        assert!(
            page.contains(&format!("| {} | {} |", fts_base::text::grouped(limit.most), limit.what)),
            "{limit:?}"
        );
    }
}

#[test]
fn every_command_has_an_example_that_works_and_every_flag_is_in_the_manual() {
    let (folder, page) =
        (Folder::new(), fs::read_to_string(root().join("docs/command-line.md")).unwrap());
    let manual = folder.ok("man").replace("\\-", "-");
    for command in [
        "",
        "check",
        "solve",
        "distance",
        "translate",
        "convert",
        "products",
        "lint",
        "simulate",
        "completions",
        "man",
    ] {
        let help = folder.ok(&format!("{command} --help"));
        let example = help.split("Example:\n  fts-mc ").nth(1).unwrap().lines().next().unwrap();
        assert!(
            example.starts_with(command)
                && !folder.ok(example).is_empty()
                && manual.contains(example)
        );
        for flag in help
            .split([' ', '\n', ','])
            .filter(|word| word.starts_with("--") && word.ends_with(char::is_alphabetic))
        {
            assert!(page.contains(flag) && manual.contains(flag), "{flag}");
        }
    }
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(folder.ok(&format!("completions {shell}")).contains("max-evidence"));
    }
}
