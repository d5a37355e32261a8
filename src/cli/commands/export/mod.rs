//! `hollowkey export`: the arguments, the paths and the output. Each wallet has a file beside this.

mod cardano;
mod cryptnox;
mod fio;

use std::io;
use std::path::PathBuf;

use crate::cli::commands::card::session::CardArgs;
use crate::cli::commands::card::start::StartArg;
use crate::cli::commands::derive::prefix_warnings;
use crate::cli::device::ledger::usb_is_virtual;
use crate::cli::device::{Connection, DeviceArgs, Tap};
use crate::cli::failure::{Failure, Result, refuse_flags};
use crate::cli::input::{self, paths_file};
use crate::cli::output::files::{self, Existing};
use crate::cli::output::keys::{self, ExportedKey};
use crate::cli::terminal::{console, interrupt};
use crate::cli::wallet::Wallet;
use crate::cli::{output, recording};
use crate::keys::slip10::Curve;
use crate::keys::{DerivationPath, PathPattern};
use crate::watch::{Kind, Network};

const MAX_KEYS: u64 = 100_000;
const EXAMPLES: &str = "\
One export takes up to 100,000 keys, and a paths file up to 64 MiB.

Examples:
  hollowkey export cardano --device emulator
  hollowkey export cardano 1852H/1815H/0-4H --format json
  hollowkey export cardano 1853H/1815H/0H/0H --format cardano-cli --out keys
  hollowkey export fio 44H/235H/0H/0/0 --show
  hollowkey export cryptnox --current
  hollowkey export cryptnox 84H/0H/0H --xpub --as p2wpkh
  hollowkey export cryptnox 84H/0H/0H --format descriptor";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The wallet to export from
    wallet: Wallet,

    /// Paths such as "m/1852'/1815'/0'" or 1852H/1815H/0-4H [default: the first account or key]
    #[arg(value_name = "PATH")]
    paths: Vec<String>,

    /// More paths: a list, or a CSV file with a path column; - for stdin
    #[arg(long, value_name = "FILE")]
    paths_file: Option<PathBuf>,

    /// How to print the keys
    #[arg(long, default_value = "table")]
    format: Format,

    /// Write files into this folder instead of printing
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Replace files that exist
    #[arg(long)]
    force: bool,

    /// The network of a shown address, a descriptor or an xpub [default: mainnet; testnet under coin
    /// type 1' for a descriptor or with --as]
    #[arg(long, value_name = "NET", ignore_case = true)]
    network: Option<Network>,

    /// Put each FIO key, or each Cardano payment key's address, on the screen to compare
    #[arg(long, help_heading = "Ledger")]
    show: bool,

    /// Save the conversation for `hollowkey replay`. It holds public keys and no seed
    #[arg(long, value_name = "FILE", help_heading = "Ledger")]
    record: Option<PathBuf>,

    /// The key tree [default: k1]
    #[arg(long, ignore_case = true, help_heading = "Cryptnox")]
    curve: Option<Curve>,

    /// Export the key that the card signs with, and its path
    #[arg(long, conflicts_with_all = ["paths", "paths_file", "from"], help_heading = "Cryptnox")]
    current: bool,

    /// Where each PATH starts. With no PATH, parent and current export that key itself [default: master]
    #[arg(long, value_name = "KEY", help_heading = "Cryptnox")]
    from: Option<StartArg>,

    /// Print each key as 65 bytes
    #[arg(long, help_heading = "Cryptnox")]
    uncompressed: bool,

    /// Export BIP32 extended keys; --network and --as choose tpub, ypub, zpub, upub or vpub
    #[arg(long, help_heading = "Cryptnox")]
    xpub: bool,

    /// Another chain's version bytes for --xpub, such as 019da462 for Litecoin's Ltub
    #[arg(
        long,
        value_name = "HEX",
        requires = "xpub",
        conflicts_with_all = ["network", "kind"],
        value_parser = cryptnox::version_bytes,
        help_heading = "Cryptnox"
    )]
    xpub_version: Option<u32>,

    /// Read the current key with no PIN, where clear read or a pinless path allows it
    #[arg(long, help_heading = "Cryptnox")]
    no_pin: bool,

    /// The script of a descriptor or an xpub: p2pkh, p2sh-p2wpkh (ypub), p2wpkh (zpub) or p2tr
    /// [default: by the path's purpose for a descriptor, p2pkh for an xpub]
    #[arg(
        long = "as",
        value_name = "KIND",
        hide_possible_values = true,
        ignore_case = true,
        help_heading = "Cryptnox"
    )]
    kind: Option<Kind>,

    #[command(flatten)]
    card: CardArgs,

    #[command(flatten)]
    device: DeviceArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// For reading
    Table,
    /// An array, with one object for each key
    Json,
    /// One object a line
    Jsonl,
    /// One row for each key, under a header
    Csv,
    /// The main value, one a line
    Plain,
    /// A QR code of the main value
    Qr,
    /// Cardano: .vkey and .hwsfile files, and a pool's counter; needs --out
    CardanoCli,
    /// Cryptnox: Bitcoin output descriptors for receiving and change
    Descriptor,
}

pub fn run(args: &Args) -> Result<()> {
    args.check_flags()?;
    args.device.spec(args.wallet)?;
    for path in args.record.iter().chain(&args.single_file()) {
        files::check(path, args.existing())?;
    }
    interrupt::install(args.wallet)?;
    match args.wallet {
        Wallet::Cardano => cardano::export(args),
        Wallet::Fio => fio::export(args),
        Wallet::Cryptnox => cryptnox::export(args),
    }
}

impl Args {
    fn check_flags(&self) -> Result<()> {
        let is_descriptor = self.format == Format::Descriptor;
        if self.wallet.is_on_ledger() {
            let flags = [
                ("--curve", self.curve.is_some()),
                ("--current", self.current),
                ("--from", self.from.is_some()),
                ("--uncompressed", self.uncompressed),
                ("--xpub", self.xpub),
                ("--no-pin", self.no_pin),
                ("--format descriptor", is_descriptor),
            ];
            refuse_flags(&[&flags[..], &self.card.flags()].concat(), "is only for cryptnox")?;
        } else {
            refuse_flags(&[("--show", self.show)], "needs a screen, which a card lacks")?;
            refuse_flags(
                &[("--record", self.record.is_some())],
                "is only for the Ledger apps, since a card's conversation never repeats",
            )?;
        }
        let is_extended = is_descriptor || self.xpub;
        let shows_address = self.show && self.wallet == Wallet::Cardano;
        refuse_flags(
            &[("--format cardano-cli", self.format == Format::CardanoCli && self.wallet != Wallet::Cardano)],
            "is only for cardano",
        )?;
        refuse_flags(
            &[("--as", self.kind.is_some() && !is_extended)],
            "is only for --xpub or --format descriptor",
        )?;
        refuse_flags(
            &[("--network", self.network.is_some() && !is_extended && !shows_address)],
            "is only for an xpub, a descriptor or a shown Cardano address",
        )
    }

    /// The paths that were asked for, or `default`. Each passes `check`, and the count is known to be
    /// within the limit before any range is expanded.
    fn paths(
        &self,
        default: &str,
        check: impl Fn(&DerivationPath) -> Result<()>,
    ) -> Result<Vec<DerivationPath>> {
        let mut patterns: Vec<(Option<u64>, PathPattern)> =
            self.paths.iter().map(|text| Ok((None, text.parse()?))).collect::<Result<_>>()?;
        let in_file =
            |failure: Failure| failure.within(self.paths_file.clone().unwrap_or_default().display());
        match &self.paths_file {
            Some(file) => {
                let listed = paths_file::parse(&input::read_text(file)?, MAX_KEYS).map_err(in_file)?;
                patterns.extend(listed.into_iter().map(|(line, pattern)| (Some(line), pattern)));
            }
            None if patterns.is_empty() => patterns.push((None, default.parse()?)),
            None => {}
        }
        let count = patterns.iter().fold(0_u64, |count, (_, pattern)| count.saturating_add(pattern.count()));
        if count > MAX_KEYS {
            let advice = "export the account key and use `hollowkey derive`, or split the export";
            return Err(Failure::input(format!(
                "that is {count} keys, and the limit for one export is {MAX_KEYS}; {advice}"
            )));
        }

        let mut paths = Vec::with_capacity(count as usize);
        for (line, pattern) in &patterns {
            for path in pattern.paths() {
                check(&path).map_err(|failure| match line {
                    Some(line) => in_file(failure.within(format_args!("line {line}"))),
                    None => failure,
                })?;
                paths.push(path);
            }
        }
        Ok(paths)
    }

    /// Holds a Ledger for the length of `conversation`, and saves any recording however that ends.
    fn with_ledger<R>(&self, conversation: impl FnOnce(&mut Tap<Connection>) -> Result<R>) -> Result<R> {
        let mut tap = Tap::new(self.device.connect(self.wallet)?, self.wallet, self.device.trace);
        tap.steps = self.record.as_ref().map(|_| Vec::new());
        let result = conversation(&mut tap);
        if let Some((file, steps)) = self.record.clone().zip(tap.steps.filter(|steps| !steps.is_empty())) {
            let saved = recording::to_text(self.wallet, steps)
                .and_then(|text| files::write_all(&[(file, text)], self.existing()));
            match (saved, &result) {
                (Err(failure), Ok(_)) => return Err(failure),
                (Err(failure), Err(_)) => console::warn(failure.message),
                (Ok(()), _) => {}
            }
        }
        if result.is_ok() && self.is_emulated() {
            console::warn_of_test_keys();
        }
        result
    }

    fn is_emulated(&self) -> bool {
        self.device.device.as_ref().is_some_and(|device| device.is_emulated())
            || (self.wallet.is_on_ledger() && usb_is_virtual())
    }

    fn existing(&self) -> Existing {
        if self.force { Existing::Replace } else { Existing::Keep }
    }

    /// Where `--out` puts a format that is one piece of text.
    fn single_file(&self) -> Option<PathBuf> {
        let extension = match self.format {
            Format::CardanoCli => return None,
            Format::Json => "json",
            Format::Jsonl => "jsonl",
            Format::Csv => "csv",
            Format::Table | Format::Plain | Format::Qr | Format::Descriptor => "txt",
        };
        Some(self.out.as_ref()?.join(format!("{}-keys.{extension}", self.wallet.name())))
    }

    fn deliver_keys(&self, keys: &[ExportedKey]) -> Result<()> {
        if self.xpub {
            let paths = keys.iter().filter_map(|key| key.path.as_ref());
            prefix_warnings(paths, self.kind, self.network).for_each(console::warn);
        }
        let colour =
            self.out.is_none() && anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never;
        self.deliver_text(match self.format {
            Format::Json => output::pretty_json(&keys)?,
            Format::Jsonl => keys::jsonl(keys)?,
            Format::Csv => keys::csv(keys),
            Format::Plain => keys::plain(keys),
            Format::Qr => keys::qr(keys, colour)?,
            Format::Table | Format::CardanoCli | Format::Descriptor => keys::table(keys),
        })
    }

    fn deliver_text(&self, text: String) -> Result<()> {
        match self.single_file() {
            Some(file) => self.deliver_files(&[(file, text)]),
            None => console::print(text),
        }
    }

    fn deliver_files(&self, files: &[(PathBuf, String)]) -> Result<()> {
        files::write_all(files, self.existing())?;
        console::print(files.iter().map(|(path, _)| format!("{}\n", path.display())).collect::<String>())
    }
}
