//! The top of the command line. Each command keeps its own arguments beside its code.

use std::ffi::OsString;

use clap::error::{ContextKind, ContextValue};
use clap::{Parser, Subcommand};

use super::commands::{card, compare, decode, derive, devices, emulate, export, replay, speculos};
use crate::keys::text::may_be_secret;

const AFTER_HELP: &str = "\
Examples:
  hollowkey export cardano --device emulator
  hollowkey export cardano --format json | hollowkey derive - 0/0-19
  hollowkey emulate cardano

Environment:
  HOLLOWKEY_SEED         the seed of a virtual device
  HOLLOWKEY_PIN          a card's PIN, in place of the prompt
  HOLLOWKEY_PUK          a card's PUK, in place of the prompt
  HOLLOWKEY_PAIRING_KEY  a card's pairing key in hex, if it is not the vendor's default
  NO_COLOR               turns colour off

Exit codes:
  0    done
  1    anything else; --find found nothing; replay or compare found a difference
  2    bad arguments or input
  3    no device, no permission, locked, wrong app, connection lost
  4    declined on the device
  5    refused by the device's policy
  6    wrong or blocked PIN or PUK
  130  interrupted";

/// Export keys from Ledger Cardano, Ledger FIO and Cryptnox wallets, derive watch-only addresses,
/// and emulate all three for tests
#[derive(Parser)]
#[command(name = "hollowkey", version, after_help = AFTER_HELP, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

// Only the arguments of the command that is run are built, which shortens every start.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Export public keys from a device
    Export(export::Args),
    /// Serve a virtual device, in place of Speculos or a card
    Emulate(emulate::Args),
    /// Serve a virtual Ledger from Speculos's own command line
    Speculos(speculos::Args),
    /// Derive watch-only addresses from an exported key
    Derive(derive::Args),
    /// Inspect or set up a Cryptnox card
    Card(card::Args),
    /// List the attached devices, or say why there are none
    Devices(devices::Args),
    /// Put pasted APDUs or a log of them into words
    Decode(decode::Args),
    /// Run a recorded Ledger conversation against a device, and show the first difference
    Replay(replay::Args),
    /// Say why a Ledger's hash of a Cardano transaction is not the wallet's
    Compare(compare::Args),
    /// Print a shell's completion script
    #[command(
        after_help = "Examples:\n  hollowkey completions bash > ~/.local/share/bash-completion/completions/hollowkey"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Examples:\n  hollowkey man | man -l -")]
    Man,
}

/// Parses the arguments or exits. A mnemonic with no quotes around it spills into stray arguments,
/// which clap would echo.
pub fn parse() -> Cli {
    Cli::try_parse_from(arguments()).unwrap_or_else(|mut error| {
        for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand] {
            if matches!(error.get(kind), Some(ContextValue::String(text)) if !text.starts_with(['-', '<', '[']) && may_be_secret(text)) {
                let tip = "it is not shown, in case it is a private key or part of a mnemonic; only --seed takes a mnemonic, in quotes";
                error.insert(kind, ContextValue::String("…".into()));
                error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
            }
        }
        error.exit()
    })
}

/// The process's arguments, with `speculos` put before a command line that was written for it.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    if let [program, rest @ ..] = &arguments[..]
        && !rest.first().and_then(|first| first.to_str()).is_some_and(Command::has_subcommand)
        && speculos::is_meant(program.as_ref(), rest)
    {
        arguments.insert(1, "speculos".into());
    }
    arguments
}
