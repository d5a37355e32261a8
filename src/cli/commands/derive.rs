//! `hollowkey derive`.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::failure::{Failure, Result};
use crate::cli::input;
use crate::cli::terminal::console;
use crate::keys::{PathPattern, spell};
use crate::watch::{Batch, KeyError, Kind, Network, Scan, Target, WatchKey};

const MAX_THREADS: u16 = 256;
/// Fewer keys than this are done before a progress bar could be read.
const LONG_WORK: u64 = 200_000;
const EXAMPLES: &str = "\
Examples:
  hollowkey export cardano --format json | hollowkey derive - 0/0-19
  hollowkey derive account.json 0/0-999999 --format plain > addresses.txt
  hollowkey derive zpub6rFR7y4Q2Aij… 0-1/0-9999 --find bc1qcr8te4kr609g…";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An xpub, ypub or zpub; acct_xvk1… or hex; the JSON of `export`; a file with one of these; or - for stdin
    key: String,

    /// The path below KEY. Any index may be a range, as in 0/0-19
    path: String,

    /// What to make of each key [default: what KEY's form stands for]
    #[arg(long = "as", value_name = "KIND", ignore_case = true)]
    kind: Option<Kind>,

    /// The network [default: what KEY's form stands for, or mainnet]
    #[arg(long, value_name = "NET", ignore_case = true)]
    network: Option<Network>,

    /// Search for this address and print its path; exit 1 if it is not there
    #[arg(long, value_name = "ADDRESS")]
    find: Option<String>,

    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=i64::from(MAX_THREADS)))]
    threads: Option<u16>,

    /// How to print the results
    #[arg(long, default_value = "table")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Table,
    Json,
    Jsonl,
    Csv,
    Plain,
}

pub fn run(args: &Args) -> Result<()> {
    let key = read_key(&args.key)?;
    let pattern: PathPattern = args.path.parse()?;
    let target: Option<Target> = args.find.as_deref().map(str::parse).transpose()?;
    let kind = args.kind.or(target.as_ref().map(Target::kind)).unwrap_or(key.default_kind());
    let network = args.network.or(target.as_ref().and_then(Target::network)).unwrap_or(key.default_network());
    if let Some(target) = target.as_ref().filter(|target| !target.could_be(kind, network)) {
        let actual = target.network().map_or(String::new(), |network| format!("{network} "));
        return Err(Failure::input(format!(
            "the address to find is of the {actual}{} kind, so it cannot be a {network} {kind} address; leave out --as and --network",
            target.kind()
        )));
    }
    let scan = Scan::new(&key, &pattern, kind, network)?;
    if key.is_emulated() {
        console::warn_of_test_keys();
    }
    if kind == Kind::Reward && target.is_none() && !matches!(*pattern.path_at(0), [2, _] | [_] | []) {
        console::warn("wallets keep their stake key at 2/0, so these reward addresses are not theirs");
    }

    let cores =
        || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_THREADS.into()));
    let threads =
        NonZeroUsize::new(args.threads.map_or_else(cores, usize::from)).unwrap_or(NonZeroUsize::MIN);
    let widest_path = pattern.path_at(pattern.count() - 1).spelled('\'').len();
    let layout = Layout {
        format: args.format,
        has_address: kind != Kind::Key,
        path_width: widest_path.max("PATH".len()),
    };
    match target {
        Some(target) => find(&scan, &target, threads, layout),
        None => list(&scan, threads, layout),
    }
}

fn read_key(argument: &str) -> Result<WatchKey> {
    let path = Path::new(argument);
    match argument.parse() {
        Err(_) if argument == "-" || path.exists() => Ok(input::read_text(path)?.parse()?),
        Err(error @ KeyError::Unrecognized) => {
            Err(Failure::input(format!("there is no such file, and {error}")))
        }
        parsed => Ok(parsed?),
    }
}

/// Runs the scan under a progress bar, if `may_draw` and there is a terminal to draw it on.
fn drive<R: Send, B>(
    scan: &Scan,
    threads: NonZeroUsize,
    may_draw: bool,
    map: impl Fn(&Batch<'_>) -> R + Sync,
    mut consume: impl FnMut(R) -> ControlFlow<B>,
) -> Option<B> {
    let bar = (may_draw && scan.count() >= LONG_WORK && io::stderr().is_terminal()).then(|| {
        let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} keys, {eta} left");
        ProgressBar::new(scan.count()).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
    });
    let flow = scan.for_each_batch(
        threads,
        |batch| (batch.count(), map(&batch)),
        |(count, result)| {
            bar.iter().for_each(|bar| bar.inc(count as u64));
            consume(result)
        },
    );
    bar.iter().for_each(ProgressBar::finish_and_clear);
    flow.break_value()
}

fn list(scan: &Scan, threads: NonZeroUsize, layout: Layout) -> Result<()> {
    console::print(layout.header())?;
    let render = |batch: &Batch<'_>| {
        let mut text = String::with_capacity(128 * batch.count());
        (0..batch.count()).for_each(|item| layout.push_row(batch, item, batch.ends_scan_at(item), &mut text));
        text
    };
    let write = |text| console::print(text).map_or_else(Break, Continue);
    drive(scan, threads, !io::stdout().is_terminal(), render, write).map_or(Ok(()), Err)
}

fn find(scan: &Scan, target: &Target, threads: NonZeroUsize, layout: Layout) -> Result<()> {
    let render_match = |batch: &Batch<'_>| {
        let item = batch.position_of(target)?;
        if matches!(layout.format, Format::Table | Format::Plain) {
            return Some(batch.path(item).spelled('\'') + "\n");
        }
        let mut text = layout.header();
        layout.push_row(batch, item, true, &mut text);
        Some(text)
    };
    let found = drive(scan, threads, true, render_match, |found| found.map_or(Continue(()), Break));
    let missing = || {
        Failure::other(format!(
            "the address was not found among these {} keys; widen the range, and try the change chain 1 too",
            scan.count()
        ))
    };
    console::print(found.ok_or_else(missing)?)
}

/// Rows are put together by hand: no field ever needs quoting, and there may be billions.
#[derive(Clone, Copy)]
struct Layout {
    format: Format,
    has_address: bool,
    path_width: usize,
}

impl Layout {
    fn header(self) -> String {
        match (self.format, self.has_address) {
            (Format::Table, true) => format!("{:1$}  ADDRESS\n", "PATH", self.path_width),
            (Format::Table, false) => format!("{:1$}  PUBLIC KEY\n", "PATH", self.path_width),
            (Format::Csv, true) => "path,public_key,address\n".into(),
            (Format::Csv, false) => "path,public_key\n".into(),
            (Format::Json, _) => "[\n".into(),
            (Format::Jsonl | Format::Plain, _) => String::new(),
        }
    }

    fn push_row(self, batch: &Batch<'_>, item: usize, is_last: bool, text: &mut String) {
        let [open, before_key, before_address, close] = match self.format {
            Format::Table | Format::Plain => {
                if self.format == Format::Table {
                    let end = text.len() + self.path_width + 2;
                    spell(&batch.path(item), '\'', text);
                    text.extend(std::iter::repeat_n(' ', end - text.len()));
                }
                batch.push_value(item, text);
                return text.push('\n');
            }
            Format::Csv => ["", ",", ",", "\n"],
            Format::Jsonl => [r#"{"path":""#, r#"","public_key":""#, r#"","address":""#, "\"}\n"],
            Format::Json => [
                r#"  {"path": ""#,
                r#"", "public_key": ""#,
                r#"", "address": ""#,
                if is_last { "\"}\n]\n" } else { "\"},\n" },
            ],
        };
        text.push_str(open);
        spell(&batch.path(item), '\'', text);
        text.push_str(before_key);
        batch.push_key(item, text);
        if self.has_address {
            text.push_str(before_address);
            batch.push_value(item, text);
        }
        text.push_str(close);
    }
}
