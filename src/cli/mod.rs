//! The command line. Its flags, fields and exit codes are stable; this module's Rust API is not.

mod args;
mod card;
mod connection;
mod console;
pub(crate) mod decode;
mod derive;
mod device;
mod devices;
mod emulate;
mod export;
mod failure;
pub(crate) mod input;
mod interrupt;
mod output;
pub(crate) mod recording;
mod replay;
mod tap;
mod wallet;

use std::process::ExitCode;

use clap::CommandFactory;

use self::args::{Cli, Command};
use self::failure::{Failure, Result};
#[cfg(any(test, fuzzing))]
pub(crate) use self::wallet::Wallet;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    match run(args::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Export(args) => export::run(&args),
        Command::Emulate(args) => emulate::run(&args),
        Command::Derive(args) => derive::run(&args),
        Command::Card(args) => card::run(&args),
        Command::Devices(args) => devices::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Replay(args) => replay::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "hollowkey", &mut script);
            console::print(script)
        }
        Command::Man => console::print(manual().map_err(Failure::other)?),
    }
}

/// One page, with a section for each command.
fn manual() -> std::io::Result<Vec<u8>> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let mut page = Vec::new();
    let manual = clap_mangen::Man::new(root.clone());
    manual.render_title(&mut page)?;
    manual.render_name_section(&mut page)?;
    page.extend(sections(&root)?.bytes());

    let commands =
        root.get_subcommands().flat_map(|command| [command].into_iter().chain(command.get_subcommands()));
    for command in commands {
        let name = command.get_bin_name().unwrap_or_default().to_uppercase();
        page.extend(format!(".SH \"{name}\"\n{}", sections(command)?.replace(".SH ", ".SS ")).bytes());
    }
    Ok(page)
}

fn sections(command: &clap::Command) -> std::io::Result<String> {
    let (manual, mut text) = (clap_mangen::Man::new(command.clone()), Vec::new());
    manual.render_synopsis_section(&mut text)?;
    manual.render_description_section(&mut text)?;
    manual.render_options_section(&mut text)?;
    if command.get_after_help().is_some() {
        manual.render_extra_section(&mut text)?;
    }
    Ok(String::from_utf8_lossy(&text).replace(".SH EXTRA", ".SH NOTES"))
}
