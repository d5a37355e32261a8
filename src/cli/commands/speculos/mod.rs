//! `hollowkey speculos`: Speculos's own command line, for programs that launch it.

mod app;
mod elf;
mod ignored;
mod ports;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use self::elf::Labels;
use self::ignored::Ignored;
use self::ports::Serving;
use crate::cli::device::SeedArgs;
use crate::cli::failure::{Failure, Result};
use crate::cli::input::read_text;
use crate::cli::terminal::console;
use crate::keys::Seed;
use crate::ledger::ReviewMode;
use crate::server::{Automation, Server};

const SPECULOS_MNEMONIC: &str = "glory promote mansion idle axis finger extra february uncover one trip \
    resource lawn turtle enact monster seven myth punch hobby comfort wild raise skin";
/// Launchers wait for these words on stderr. The level is that of the recorded firmware.
const READY: &str = "using API_LEVEL 22";
const EXAMPLES: &str = "\
Speculos's other flags are accepted, and named on stderr as ignored. The word `speculos` may be left
out, and a link to this program that is named `speculos` needs none. SPECULOS_APPNAME=NAME:VERSION
sets what the device says is open.

Examples:
  hollowkey speculos --model nanosp --display headless cardano.elf
  hollowkey --model nanox --seed secret --api-port 5001 app-fio/bin/app.elf";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, args_override_self = true, infer_long_args = true)]
pub struct Args {
    /// The app's firmware. It is never run and need not exist: its name section, or else its path,
    /// says which app to be
    #[arg(value_name = "APP.ELF")]
    elf: PathBuf,

    /// nanosp or nanox
    #[arg(short, long)]
    model: Option<String>,

    /// Any text, stretched as a mnemonic with no check, or `hex:` and a seed [default: Speculos's
    /// "glory promote …"]
    #[arg(short, long, value_name = "S", value_parser = SeedArgs::secret)]
    seed: Option<Zeroizing<String>>,

    /// Automation rules as JSON, or `file:` and a path
    #[arg(long, value_name = "RULES")]
    automation: Option<String>,

    #[command(flatten)]
    serve: Serving,

    /// The app to be, whatever the ELF says: cardano or fio
    #[arg(long, value_name = "NAME", help_heading = "Beyond Speculos")]
    app: Option<String>,

    /// The app's version [default: the nearest to the ELF's]
    #[arg(long, value_name = "V", help_heading = "Beyond Speculos")]
    app_version: Option<String>,

    /// Who answers reviews
    #[arg(long, value_name = "MODE", default_value = "ask", help_heading = "Beyond Speculos")]
    review: ReviewMode,

    /// Start the Cardano app in expert mode
    #[arg(long, help_heading = "Beyond Speculos")]
    expert: bool,

    #[command(flatten)]
    ignored: Ignored,
}

/// Whether a command line that names none of our commands was written for Speculos.
pub fn is_meant(program: &Path, arguments: &[OsString]) -> bool {
    let gives_it_away = |argument: &OsString| {
        let argument = argument.to_string_lossy().to_lowercase();
        let flag = argument.split('=').next().unwrap_or_default();
        argument.ends_with(".elf") || ["-m", "--model", "--display"].contains(&flag)
    };
    program.file_stem().is_some_and(|name| name == "speculos") || arguments.iter().any(gives_it_away)
}

pub fn run(args: &Args) -> Result<()> {
    let labels = Labels::read(&args.elf)?;
    args.model.as_deref().or(labels.target.as_deref()).map(check_model).transpose()?;
    let wallet = app::choose(args.app.as_deref(), labels.app_name.as_deref(), &args.elf)?;
    let version = args.app_version.clone().or_else(|| app::version(wallet, labels.app_version, &args.elf));
    let seed = Seed::from_any_text(args.seed.as_ref().map_or(SPECULOS_MNEMONIC, |text| text))?;
    let rules = args.automation.as_deref().filter(|rules| !rules.is_empty());
    let automation = rules.map(read_automation).transpose()?.unwrap_or_default();
    let alias = app::alias()?;

    let new_device = || -> Result<_> {
        let device = wallet.virtual_ledger(&seed, version.as_deref())?.with_review_mode(args.review);
        Ok(if args.expert { device.with_expert_mode() } else { device }.with_alias(alias.clone()))
    };
    let device = new_device()?;
    if !args.ignored.0.is_empty() {
        console::note(format_args!("ignoring {}", args.ignored.0.join(", ")));
    }
    let name = format!("{} {} in Speculos's place, {READY},", wallet.name(), device.app_info().version);
    // A start that fails takes its device with it.
    let mut first = Some(device);
    args.serve.run(name, |options| {
        let device = first.take().unwrap_or_else(|| new_device().expect("it was made once already"));
        Server::automated_ledger(device, automation.clone(), options)
    })
}

fn check_model(model: &str) -> Result<()> {
    match model.to_lowercase().as_str() {
        // An ELF calls the Nano S Plus `nanos2`.
        "nanosp" | "nanos2" | "nanox" => Ok(()),
        _ => Err(Failure::input(format!(
            "the model `{model:.40}` is not emulated; choose nanosp or nanox, or use Speculos itself"
        ))),
    }
}

fn read_automation(argument: &str) -> Result<Automation> {
    let file = argument.strip_prefix("file:").map(|path| read_text(Path::new(path))).transpose()?;
    serde_json::from_str(file.as_ref().map_or(argument, |text| text))
        .map_err(|error| format!("{error}; give JSON, or `file:` and a path"))
        .and_then(|document| Automation::parse(document, |line| console::warn(line)))
        .map_err(|cause| Failure::input(cause).within("--automation"))
}
