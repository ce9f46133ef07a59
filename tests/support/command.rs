//! Runs the binary in a scratch folder that holds the examples.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fmt, fs};

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_fts-mc");

pub(crate) struct Folder(tempfile::TempDir);

pub(crate) struct Outcome {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Folder {
    pub(crate) fn new() -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for entry in fs::read_dir(super::example("")).unwrap().flatten() {
            fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Folder {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// `line` is split at spaces, except within single quotes.
    pub(crate) fn run(&self, line: &str) -> Outcome {
        self.command(BINARY).args(split(line)).output().unwrap().into()
    }

    pub(crate) fn pipe(&self, input: &str, line: &str) -> Outcome {
        let mut child =
            self.command(BINARY).args(split(line)).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// Runs `script` with the binary as `$0`, as a user whom permissions and limits bind.
    #[cfg(unix)]
    pub(crate) fn unprivileged(&self, script: &str) -> Outcome {
        use std::os::unix::{fs::PermissionsExt, process::CommandExt};
        let mut shell = self.command("bash");
        if !rustix::process::geteuid().is_root() {
            return shell.args(["-c", script, BINARY]).output().unwrap().into();
        }
        // The build folder may be closed to other users.
        if !self.path("fts-mc").exists() {
            assert!(self.command("cp").args([BINARY, "fts-mc"]).status().unwrap().success());
        }
        fs::set_permissions(self.path(""), fs::Permissions::from_mode(0o777)).unwrap();
        shell.uid(54_321).gid(54_321).args(["-c", script, "./fts-mc"]).output().unwrap().into()
    }

    pub(crate) fn ok(&self, line: &str) -> String {
        let outcome = self.run(line);
        assert_eq!(outcome.code, Some(0), "{line}\n{outcome}");
        outcome.stdout
    }

    pub(crate) fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("{line} --format json"))).unwrap()
    }

    /// Asserts the exit code, and that standard error says `message` and nothing is reported.
    #[track_caller]
    pub(crate) fn fails(&self, line: &str, code: i32, message: &str) {
        let outcome = self.run(line);
        let shown: String = outcome.to_string().chars().take(2_000).collect();
        assert!(
            outcome.code == Some(code)
                && outcome.stderr.contains(message)
                && outcome.stdout.is_empty(),
            "{line}\nexpected {code} and {message:?}\n{shown}"
        );
    }

    /// The commands with their outcomes, for a snapshot.
    pub(crate) fn transcript(&self, lines: &[&str]) -> String {
        lines
            .iter()
            .map(|line| format!("$ fts-mc {line}\n{}", self.run(line)))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

pub(crate) fn split(line: &str) -> Vec<&str> {
    line.split('\'')
        .enumerate()
        .flat_map(
            |(index, part)| {
                if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
            },
        )
        .collect()
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Outcome {
        Outcome {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.stdout)?;
        if !self.stderr.is_empty() {
            write!(formatter, "--- standard error\n{}", self.stderr)?;
        }
        writeln!(
            formatter,
            "--- exit {}",
            self.code.map_or("by a signal".to_owned(), |code| code.to_string())
        )
    }
}
