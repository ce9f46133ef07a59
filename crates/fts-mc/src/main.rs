//! The `fts-mc` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    // OxiDD reserves 1 GiB of address space for a worker that fts-mc never uses, which is a quarter
    // of what `ulimit -v 4194304` allows. This variable is its only switch.
    #[allow(unsafe_code)]
    // SAFETY: No other thread exists yet, so nothing reads the environment meanwhile.
    unsafe {
        std::env::set_var("OXIDD_STACK_SIZE", "1048576");
    }
    fts_mc::run_command_line()
}
