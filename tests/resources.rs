//! Limits, cancellation and progress through the library.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fts_mc::{
    Algorithm, Cancellation, ErrorKind, Input, Loader, Model, Objective, Options, Progress,
};

use crate::limits::endless;
use crate::support::command::Folder;

/// One more pigeon than holes: no product, and no short proof of that.
fn pigeons(holes: usize) -> String {
    let mut clauses = Vec::new();
    for pigeon in 0..=holes {
        let sits = |pigeon: usize, hole: usize| pigeon * holes + hole + 1;
        clauses.push((0..holes).map(|hole| format!("{} ", sits(pigeon, hole))).collect());
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |at| (other, at))) {
            clauses.push(format!("-{} -{} ", sits(pigeon, hole), sits(other, hole)));
        }
    }
    format!("p cnf {} {}\n{}0\n", (holes + 1) * holes, clauses.len(), clauses.join("0\n"))
}

/// Each takes far longer than a test may: a feature model, an exploration, and two solvers.
fn endless_calls(options: &Options) -> [fts_mc::Error; 4] {
    let folder = Folder::new();
    endless(&folder);
    folder.write("pigeons.cnf", pigeons(14));
    let load = |name: &str| Loader::new().options(options).load(Input::file(folder.path(name)));
    let draining =
        Model::parse("initial s; s -> s weight -1; s -> t weight -1000000000000000; t -> t;")
            .unwrap();
    [
        load("pigeons.cnf").unwrap_err(),
        load("counter.fts").unwrap_err(),
        Model::open(folder.path("sums.fts"))
            .unwrap()
            .solve(Objective::MinReach, options)
            .unwrap_err(),
        draining
            .solve(Objective::Energy, &options.clone().algorithm(Algorithm::Attractor))
            .unwrap_err(),
    ]
}

#[test]
fn a_limit_on_time_or_memory_is_an_error_in_every_phase() {
    for error in endless_calls(&Options::new().timeout(Duration::from_millis(30))) {
        assert_eq!(
            (error.kind(), error.message()),
            (ErrorKind::Limit, "limit reached: the time is up after 0.03 s")
        );
    }
    for error in endless_calls(&Options::new().memory_limit(1 << 20)) {
        assert_eq!(
            (error.kind(), error.message()),
            (ErrorKind::Limit, "limit reached: more than 1.0 MiB of memory")
        );
    }
}

#[test]
fn cancelling_ends_one_call_and_leaves_the_others_alone() {
    let (cancellation, model) =
        (Cancellation::new(), Model::open(crate::support::example("lift.fts")).unwrap());
    let (handle, other) = (cancellation.clone(), Arc::new(Mutex::new(None)));
    let during = Arc::clone(&other);
    let options = Options::new().cancellation(&cancellation).progress(move |progress| {
        if matches!(progress, Progress::Exploring { states: 20_000.., .. }) {
            handle.cancel();
            std::thread::sleep(Duration::from_millis(10));
            *during.lock().unwrap() = Some(
                model
                    .check("AG EX true")
                    .map(|verdicts| verdicts.len())
                    .map_err(|error| error.kind()),
            );
        }
    });
    let counter =
        || Input::text("counter", "var n : 0..999999999999; initial s; s -> s do n := n + 1;");
    for _ in 0..2 {
        assert_eq!(
            Loader::new().options(&options).load(counter()).unwrap_err().kind(),
            ErrorKind::Cancelled
        );
    }
    assert_eq!(*other.lock().unwrap(), Some(Ok(1)));
}

#[test]
fn progress_comes_phase_by_phase() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let options = Options::new()
        .timeout(Duration::from_secs(600))
        .progress(move |progress| log.lock().unwrap().push(format!("{progress:?}")));
    let ring = Input::text("ring", "var n : 0..9999; initial s; s -> s do n := (n + 1) % 10000;");
    let model = Loader::new().options(&options).load(ring).unwrap();
    model.check_with(Input::text("p", "AG EX true"), &options).unwrap();
    assert_eq!(
        *seen.lock().unwrap(),
        ["Reading", "Exploring { states: 8192, transitions: 8192 }", "Translating", "Solving"]
    );
}

/// Programs were written against types that cross threads and `catch_unwind`.
const _: () = {
    const fn is_plain<T: Send + Sync + UnwindSafe + RefUnwindSafe + Clone + Default>() {}
    is_plain::<Options>();
    is_plain::<Loader>();
};
