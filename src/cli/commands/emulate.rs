//! `hollowkey emulate`.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::sync_channel;
use std::thread;

use serde_json::json;

use crate::cli::device::{SeedArgs, host_and_port};
use crate::cli::failure::{Result, refuse_flags};
use crate::cli::terminal::{console, interrupt};
use crate::cli::wallet::Wallet;
use crate::cryptnox::{Card, system_entropy};
use crate::ledger::ReviewMode;
use crate::server::{CardOptions, Options, Server, StateFile};

/// Log lines that may wait for a stderr that nobody reads. Later ones are dropped.
const LOG_BACKLOG: usize = 4096;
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

    /// The port for APDUs over TCP; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 9999)]
    apdu_port: u16,

    /// The port for REST and the page; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 5000)]
    api_port: u16,

    /// The IP address to listen on; localhost is both 127.0.0.1 and ::1
    #[arg(long, value_name = "ADDR", default_value = "localhost", value_parser = listen_address)]
    listen: std::option::Option<IpAddr>,

    /// Let a web page of this origin use the REST port; * allows any
    #[arg(long, value_name = "ORIGIN")]
    allow_origin: Vec<String>,

    /// Let the REST port be reached by this host name; * allows any
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,

    /// Print each exchange in words on stderr, with PINs, PUKs and seeds hidden
    #[arg(long)]
    trace: bool,

    /// Who answers reviews [default: ask]
    #[arg(long, value_name = "MODE", help_heading = "Ledger")]
    review: Option<ReviewMode>,

    /// Start the Cardano app in expert mode
    #[arg(long, help_heading = "Ledger")]
    expert: bool,

    /// The app's version: 7.2.1 for Cardano; 1.0.7 (default) or 0.0.3 for FIO
    #[arg(long, value_name = "V", help_heading = "Ledger")]
    app_version: Option<String>,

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

fn listen_address(text: &str) -> Result<Option<IpAddr>, &'static str> {
    match text {
        "localhost" => Ok(None),
        _ => text
            .trim_matches(['[', ']'])
            .parse()
            .map(Some)
            .map_err(|_| "write an IP address with no port, such as 127.0.0.1 or 0.0.0.0"),
    }
}

pub fn run(args: &Args) -> Result<()> {
    if args.wallet.is_on_ledger() {
        refuse_flags(
            &[("--vpcd", args.vpcd.is_some()), ("--blank", args.blank), ("--state", args.state.is_some())],
            "is only for cryptnox",
        )?;
        let device = args.wallet.virtual_ledger(&args.seed.seed()?, args.app_version.as_deref())?;
        let device = device.with_review_mode(args.review.unwrap_or(ReviewMode::Ask));
        serve(
            args,
            Server::ledger(if args.expert { device.with_expert_mode() } else { device }, options(args))?,
        )
    } else {
        let ledger_flags = [
            ("--review", args.review.is_some()),
            ("--expert", args.expert),
            ("--app-version", args.app_version.is_some()),
        ];
        refuse_flags(&ledger_flags, "is only for the Ledger apps")?;
        let state_file = args.state.as_deref().map(StateFile::lock).transpose()?;
        let card = card(args, state_file.as_ref())?;
        serve(args, Server::card(card, CardOptions { vpcd: args.vpcd.clone(), state_file }, options(args))?)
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

fn options(args: &Args) -> Options {
    let (log, lines) = sync_channel::<String>(LOG_BACKLOG);
    let _no_log_if_no_thread =
        thread::Builder::new().spawn(move || lines.into_iter().for_each(console::note));
    Options {
        listen: args.listen,
        apdu_port: args.apdu_port,
        api_port: args.api_port,
        allowed_origins: args.allow_origin.clone(),
        allowed_hosts: args.allow_host.clone(),
        log: Some(Arc::new(move |line| drop(log.try_send(line.into())))),
        trace: args.trace,
    }
}

fn serve<D>(args: &Args, server: Server<D>) -> Result<()> {
    let stopper = server.stopper();
    interrupt::on_signal(move || stopper.stop())?;

    let host = args.listen.filter(|address| !address.is_unspecified()).unwrap_or(Ipv4Addr::LOCALHOST.into());
    let [apdu, api] = [server.apdu_port(), server.api_port()].map(|port| SocketAddr::new(host, port));
    console::note(format_args!(
        "emulating {} with test keys only: APDUs at tcp://{apdu}, REST and a page at http://{api}",
        args.wallet.name()
    ));
    if args.listen.is_some_and(|address| !address.is_loopback()) {
        console::warn("listening beyond this machine: anyone who can reach the ports can use the device");
    }
    console::print(format!("{}\n", json!({ "apdu_port": apdu.port(), "api_port": api.port() })))?;
    Ok(server.wait()?)
}
