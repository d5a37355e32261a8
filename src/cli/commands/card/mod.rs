//! `hollowkey card`.

mod exit;
mod info;
mod key_file;
pub mod session;
pub mod start;
mod user_key;
pub mod without_pin;

use self::session::{CardArgs, Reach, Session};
use self::start::StartArg;
use crate::cli::device::DeviceArgs;
use crate::cli::failure::Result;
use crate::cli::output::ReportFormat;
use crate::cli::terminal::{console, interrupt};
use crate::cli::wallet::Wallet;
use crate::cryptnox::{self, Export, Start};
use crate::keys::DerivationPath;
use crate::keys::slip10::Curve;

const EXAMPLES: &str = "\
Examples:
  hollowkey card info
  hollowkey card derive 44H/60H/0H/0/0
  hollowkey card derive 1 --from parent
  hollowkey card allow xpub
  hollowkey card allow clear-read off
  hollowkey card pinless 43H/60H/1581H/0H/0
  hollowkey card user-key add laptop.pem";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    card: CardArgs,

    #[command(flatten)]
    device: DeviceArgs,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Show the card's origin, settings and PIN tries, with no PIN
    Info {
        /// Also show the paths of the current keys, which needs the PIN
        #[arg(long)]
        paths: bool,
        /// How to print it
        #[arg(long, default_value = "table")]
        format: ReportFormat,
    },
    /// Choose the key that the card signs with; needs the PIN
    Derive {
        /// The key's path, or m for the master. With --from and no path, that key itself
        #[arg(required_unless_present = "from")]
        path: Option<String>,
        /// Where the path starts [default: master]
        #[arg(long, value_name = "KEY")]
        from: Option<StartArg>,
        /// The key tree
        #[arg(long, default_value = "k1", ignore_case = true)]
        curve: Curve,
    },
    /// Turn a way of reading keys on or off; needs the PUK
    Allow {
        /// The way of reading
        export: ExportArg,
        /// Whether it is allowed
        #[arg(default_value = "on")]
        state: Switch,
    },
    /// Set or clear the path whose key signs with no PIN; needs the PUK
    Pinless {
        /// A path under m/43'/60'/1581'
        #[arg(required_unless_present = "clear")]
        path: Option<String>,
        /// Remove the pinless path
        #[arg(long, conflicts_with = "path")]
        clear: bool,
    },
    /// Add or delete a key that stands in for the PIN; needs the PUK
    #[command(subcommand)]
    UserKey(user_key::Command),
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ExportArg {
    /// Extended keys, with the PIN
    Xpub,
    /// The current key, with no PIN
    ClearRead,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Switch {
    On,
    Off,
}

pub fn run(args: &Args) -> Result<()> {
    interrupt::install(Wallet::Cryptnox)?;
    let open = || Session::open(&args.device, &args.card);
    match &args.command {
        Command::Info { paths, format } => info::run(open()?, *paths, *format),
        Command::Derive { path, from, curve } => {
            derive(path.as_deref(), from.map_or(Start::Master, Start::from), *curve, open)
        }
        Command::UserKey(command) => user_key::run(command, open),
        Command::Allow { export, state } => {
            let (export, name) = match export {
                ExportArg::Xpub => (Export::Xpub, "xpub export"),
                ExportArg::ClearRead => (Export::ClearRead, "clear read"),
            };
            let mut session = open()?;
            session.open_keys(Curve::K1, Reach::Tree)?;
            let puk = session.puk()?;
            session.client.set_export(export, *state == Switch::On, &puk)?;
            console::print(format!("{name} is now {}\n", if *state == Switch::On { "on" } else { "off" }))
        }
        Command::Pinless { path, clear: _ } => {
            let path: Option<DerivationPath> = path.as_deref().map(str::parse).transpose()?;
            path.as_ref().map(cryptnox::check_pinless_path).transpose()?;
            let mut session = open()?;
            session.open_keys(Curve::K1, Reach::Tree)?;
            let puk = session.puk()?;
            session.client.set_pinless_path(path.as_ref(), &puk)?;
            console::print(match path {
                Some(path) => {
                    format!("the pinless path is now {path}: whoever holds the card can sign with that key\n")
                }
                None => "the card now has no pinless path\n".into(),
            })
        }
    }
}

fn derive(
    path: Option<&str>,
    start: Start,
    curve: Curve,
    open: impl FnOnce() -> Result<Session>,
) -> Result<()> {
    path.map(|path| start::check_spelling(start, path)).transpose()?;
    let steps: DerivationPath = path.map(str::parse).transpose()?.unwrap_or_default();
    cryptnox::check_path(&steps)?;
    let mut session = open()?;
    session.open_keys(curve, Reach::Tree)?;
    session.authenticate()?;
    let before = session.client.current_path(curve)?;
    session.client.derive_from(curve, start, &steps)?;
    let now = session.client.current_path(curve)?;
    console::print(format!("the current {curve} key is now {now}; it was {before}\n"))
}
