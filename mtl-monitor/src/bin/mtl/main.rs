//! The `mtl` command: monitors logs, decides satisfiability, checks models and exports automata.
//!
//! The first word on standard output is the verdict, and the exit status follows from it. Bad
//! input prints no verdict, and is explained on standard error.

mod args;
mod c;
mod conflict;
mod explain;
mod export;
mod log_flags;
mod run;
mod search;
mod spec;
mod step_cost;
mod terminal;
mod witness;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use std::process::ExitCode;
use terminal::Failure;

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    /// `sat`, `holds`, `satisfied` or `pending`.
    Good = 0,
    /// `unsat` or `violated`.
    Bad = 1,
    BadInput = 2,
    Unknown = 3,
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Run(args) => run::run(&args),
        Command::Sat(args) => search::sat(&args),
        Command::Check(args) => search::check(&args),
        Command::Export(args) => export::export(&args),
        Command::C(args) => c::c(&args),
        Command::Explain(args) => explain::explain(&args),
        Command::Completions { shell } => completions(shell),
    };
    let status = outcome.unwrap_or_else(|failure| {
        failure.report();
        Status::BadInput
    });
    ExitCode::from(status as u8)
}

fn completions(shell: clap_complete::Shell) -> Result<Status, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "mtl", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))?;
    Ok(Status::Good)
}
