//! The command line. A command computes all of its output before any of it is written.

mod arguments;
mod baseline;
mod commands;
mod console;
mod exit;
mod expect;
mod export;
mod folders;
mod help;
mod output;
mod simulator;
mod stored_report;
mod watchdog;

use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches};
use fts_base::text::counted;
use fts_base::{Diagnostic, Result};

use crate::journal::Journal;
use crate::pool;
use crate::resources::{Observer, Resources};
use arguments::Arguments;
use console::Console;
use exit::{BAD_INPUT, NOT_AS_EXPECTED, exit_code};
use watchdog::Watchdog;

/// The whole `fts-mc` command. It owns the process, and is no part of the library's interface.
pub fn run_command_line() -> ExitCode {
    let parsed = Arguments::command()
        .try_get_matches()
        .and_then(|matches| Ok((Arguments::from_arg_matches(&matches)?, matches)));
    let (arguments, matches): (Arguments, ArgMatches) = match parsed {
        Ok(parsed) => parsed,
        Err(usage) => {
            return ExitCode::from(match usage.print() {
                _ if usage.use_stderr() => BAD_INPUT,
                // A closed pipe is no reason to fail after `--help`.
                Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                    Console::default().show(&output::unprintable(&error));
                    BAD_INPUT
                }
                _ => 0,
            });
        }
    };
    fts_features::expect_one_family();
    let console = Console::default();
    if arguments.verbose {
        console::trace_to_standard_error();
    }
    ExitCode::from(run(&arguments, &matches, &console).unwrap_or_else(|error| {
        console.show_last(&error);
        exit_code(&error)
    }))
}

fn run(arguments: &Arguments, matches: &ArgMatches, console: &Console) -> Result<u8> {
    let observer = console.clone();
    let resources = Resources {
        threads: arguments.threads,
        timeout: arguments.timeout,
        memory: arguments.memory_limit,
        cancellation: None,
        observer: Observer::new(move |progress| observer.show_progress(progress)),
    };
    let watchdog = Watchdog::start(&resources, console)?;
    let mut journal = Journal::new(&resources);
    let output = pool::run(&resources, || commands::run(arguments, matches, &mut journal, console));
    watchdog.check()?;
    console.show_warnings(&mut journal);
    let mut output = output?;
    if arguments.deny_warnings && console.warning_count() > 0 {
        let count = counted(console.warning_count(), "warning");
        let complaint = format!("`--deny-warnings` allows no warning, but this run has {count}");
        output.complaints.push(Diagnostic::error(complaint));
    }
    output.write(&journal.files, &watchdog)?;
    output.complaints.iter().for_each(|complaint| console.show(complaint));
    watchdog.stop();
    Ok(if output.complaints.is_empty() { 0 } else { NOT_AS_EXPECTED })
}
