//! `hollowkey emulate`.

mod log;
mod serve;

use std::path::PathBuf;

pub use self::serve::ServeArgs;
use crate::cli::device::{SeedArgs, host_and_port};
use crate::cli::failure::{Result, refuse_flags};
use crate::cli::terminal::console;
use crate::cli::wallet::Wallet;
use crate::cryptnox::{Card, system_entropy};
use crate::ledger::ReviewMode;
use crate::server::{CardOptions, Server, StateFile, browser};

const EXAMPLES: &str = "\
Once it answers, it prints one JSON line with its ports. The REST port also serves a page.

Examples:
  hollowkey emulate cardano
  hollowkey emulate fio --review approve --apdu-port 0 --api-port 0
  hollowkey emulate cryptnox --vpcd --state card.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The device to be
    wallet: Wallet,

    #[command(flatten)]
    seed: SeedArgs,

    #[command(flatten)]
    serve: ServeArgs,

    /// Who answers reviews [default: ask]
    #[arg(long, value_name = "MODE", help_heading = "Ledger")]
    review: Option<ReviewMode>,

    /// Start the Cardano app in expert mode
    #[arg(long, help_heading = "Ledger")]
    expert: bool,

    /// Start Cardano app 8 with blind signing on
    #[arg(long, help_heading = "Ledger")]
    blind_signing: bool,

    /// The app's version: 7.2.1 (default), 8.0.8 or 8.0.11 for Cardano; 1.0.7 (default) or 0.0.3 for FIO
    #[arg(long, value_name = "V", help_heading = "Ledger")]
    app_version: Option<String>,

    /// Be a Ledger on WebHID and WebUSB in the Chromium with this DevTools address, such as localhost:9222
    #[arg(long, value_name = "URL", value_parser = browser::checked_address, help_heading = "Ledger")]
    browser: Option<String>,

    /// Let that browser's sites find the device without calling requestDevice first
    #[arg(long, requires = "browser", help_heading = "Ledger")]
    granted: bool,

    /// Sit in pcscd's virtual reader, and keep trying until it is there [default: 127.0.0.1:35963]
    #[arg(long, value_name = "HOST:PORT", num_args = 0..=1, default_missing_value = "127.0.0.1:35963",
        value_parser = host_and_port, help_heading = "Cryptnox")]
    vpcd: Option<String>,

    /// Start as from the factory. Otherwise the card has the seed, PIN 1234 and PUK ABCDEF123456
    #[arg(long, help_heading = "Cryptnox")]
    blank: bool,

    /// Keep the card in this file across runs
    #[arg(long, value_name = "FILE", help_heading = "Cryptnox")]
    state: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    if args.wallet.is_on_ledger() {
        refuse_flags(
            &[("--vpcd", args.vpcd.is_some()), ("--blank", args.blank), ("--state", args.state.is_some())],
            "is only for cryptnox",
        )?;
        let device = args.wallet.virtual_ledger(&args.seed.seed()?, args.app_version.as_deref())?;
        let device = device.with_review_mode(args.review.unwrap_or(ReviewMode::Ask));
        let device = if args.expert { device.with_expert_mode() } else { device };
        let device = if args.blind_signing { device.with_blind_signing() } else { device };
        let app = device.app_info();
        refuse_flags(
            &[("--blind-signing", args.blind_signing && !app.version.starts_with("8."))],
            "is only for Cardano app 8; add --app-version 8.0.8",
        )?;
        args.serve.run(args.wallet.name(), |options| match args.browser.clone() {
            Some(debugger) => Server::ledger_in_browser(
                device,
                browser::Request { debugger, granted: args.granted },
                options,
            ),
            None => Server::ledger(device, options),
        })
    } else {
        let ledger_flags = [
            ("--review", args.review.is_some()),
            ("--expert", args.expert),
            ("--blind-signing", args.blind_signing),
            ("--browser", args.browser.is_some()),
            ("--app-version", args.app_version.is_some()),
        ];
        refuse_flags(&ledger_flags, "is only for the Ledger apps")?;
        let state_file = args.state.as_deref().map(StateFile::lock).transpose()?;
        let card = card(args, state_file.as_ref())?;
        let reader = CardOptions { vpcd: args.vpcd.clone(), state_file };
        args.serve.run(args.wallet.name(), |options| Server::card(card, reader, options))
    }
}

fn card(args: &Args, state_file: Option<&StateFile>) -> Result<Card> {
    if args.blank {
        refuse_flags(&args.seed.flags(), "does not go with --blank, since a blank card has no seed")?;
    }
    if let Some(card) = state_file.map(StateFile::load).transpose()?.flatten() {
        if args.blank || args.seed.are_given() {
            console::warn(
                "the state file already holds a card, so --blank and --seed have no effect; name a new file for a new card",
            );
        }
        return Ok(card);
    }
    let card = if args.blank {
        Card::blank(system_entropy)
    } else {
        Card::with_seed(&args.seed.seed()?, system_entropy)
    };
    state_file.map(|file| file.save(&card)).transpose()?;
    Ok(card)
}
