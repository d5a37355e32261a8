//! The command line. Its flags, fields and exit codes are stable; this module's Rust API is not.

mod args;
pub(crate) mod commands;
mod device;
mod failure;
pub(crate) mod input;
mod output;
pub(crate) mod recording;
mod shell;
mod terminal;
pub(crate) mod wallet;

use std::process::ExitCode;

use clap::CommandFactory;

use self::args::{Cli, Command};
use self::commands::{card, compare, decode, derive, devices, emulate, export, manual, replay, speculos};
use self::failure::{Exit, Result};
use self::terminal::console;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let Err(failure) = run(args::parse().command) else { return ExitCode::SUCCESS };
    if failure.exit != Exit::PipeClosed {
        console::error(&failure.message);
    }
    ExitCode::from(failure.exit as u8)
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Export(args) => export::run(&args),
        Command::Emulate(args) => emulate::run(&args),
        Command::Speculos(args) => speculos::run(&args),
        Command::Derive(args) => derive::run(&args),
        Command::Card(args) => card::run(&args),
        Command::Devices(args) => devices::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Replay(args) => replay::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Completions { shell } => manual::print_completions(shell, Cli::command()),
        Command::Man => manual::print_page(Cli::command()),
    }
}
