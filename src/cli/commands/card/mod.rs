//! `hollowkey card`.

mod exit;
pub mod session;

use serde_json::{Value, json};

use self::session::{CardArgs, Session};
use crate::cli::device::DeviceArgs;
use crate::cli::failure::Result;
use crate::cli::output::{self, ReportFormat};
use crate::cli::terminal::{console, interrupt};
use crate::cli::wallet::Wallet;
use crate::cryptnox::{self, Error, Export};
use crate::keys::DerivationPath;
use crate::keys::slip10::Curve;

const EXAMPLES: &str = "\
Examples:
  hollowkey card info
  hollowkey card derive 44H/60H/0H/0/0
  hollowkey card allow xpub
  hollowkey card allow clear-read off
  hollowkey card pinless 43H/60H/1581H/0H/0";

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
        /// The key's path, or m for the master
        path: String,
        /// The key tree
        #[arg(long, default_value = "k1")]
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
        Command::Info { paths, format } => info(open()?, *paths, *format),
        Command::Derive { path, curve } => {
            let (path, curve): (DerivationPath, _) = (path.parse()?, *curve);
            cryptnox::check_path(&path)?;
            let mut session = open()?;
            session.unlock()?;
            let before = session.client.current_path(curve)?;
            session.client.derive(curve, &path)?;
            console::print(format!("the current {curve} key is now {path}; it was {before}\n"))
        }
        Command::Allow { export, state } => {
            let (export, name) = match export {
                ExportArg::Xpub => (Export::Xpub, "xpub export"),
                ExportArg::ClearRead => (Export::ClearRead, "clear read"),
            };
            let mut session = open()?;
            let puk = session.puk()?;
            session.client.set_export(export, *state == Switch::On, &puk)?;
            console::print(format!("{name} is now {}\n", if *state == Switch::On { "on" } else { "off" }))
        }
        Command::Pinless { path, clear: _ } => {
            let path: Option<DerivationPath> = path.as_deref().map(str::parse).transpose()?;
            path.as_ref().map(cryptnox::check_pinless_path).transpose()?;
            let mut session = open()?;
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

fn info(mut session: Session, with_paths: bool, format: ReportFormat) -> Result<()> {
    let info = session.client.info().clone();
    let mut fields: Vec<(&str, Value)> = vec![
        ("origin", session.origin.to_string().into()),
        ("emulated", session.is_emulated().into()),
        ("serial", session.client.serial().map(hex::encode).into()),
        ("serial_number", session.client.serial_number().into()),
        ("version", info.version_text().into()),
        ("initialized", info.initialized.into()),
        ("key_loaded", info.key_loaded.into()),
        ("pin_allowed", info.pin_allowed.into()),
        ("xpub_allowed", info.xpub_allowed.into()),
        ("clear_read_allowed", info.clear_read_allowed.into()),
        ("pinless_path_set", info.pinless_path_set.into()),
        ("user_key_slots", info.user_key_slots.into()),
    ];
    if info.initialized {
        session.open_channel()?;
        let details = session.client.details()?;
        let tries = match session.client.pin_tries() {
            Err(Error::PinDisabled) => None,
            tries => Some(tries?),
        };
        fields.extend([
            ("pin_tries", tries.into()),
            ("key_source", json!(details.key_source)),
            ("signatures", details.signatures.into()),
            ("name", details.name.into()),
            ("email", details.email.into()),
        ]);
    }
    if with_paths {
        session.client.require_key()?;
        session.verify_pin()?;
        for (name, curve) in [("k1_path", Curve::K1), ("r1_path", Curve::R1)] {
            match session.client.current_path(curve) {
                // A card with a loaded key, and no seed, has no r1 tree.
                Err(Error::Refused(_)) if curve == Curve::R1 => {}
                path => fields.push((name, path?.to_string().into())),
            }
        }
    }
    console::print(match format {
        ReportFormat::Json => output::pretty_json(&Value::from_iter(fields))?,
        ReportFormat::Table => output::fields(fields),
    })
}
