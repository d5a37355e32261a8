//! `hollowkey derive`: read the keys, pick one, plan, and then list or search.

mod exports;
mod find;
mod paths;
mod pick;
mod plan;
mod rows;
mod words;
mod work;

use std::path::Path;

pub use self::exports::{descriptor_kind, prefix_warnings};
use self::find::Search;
use self::plan::{Refusal, Request};
use self::rows::{Format, Layout};
use self::work::MAX_THREADS;
use crate::cli::failure::{Failure, Result};
use crate::cli::terminal::console;
use crate::cli::{input, shell};
use crate::keys::PathPattern;
use crate::keys::text::is_file_name;
use crate::watch::document::Document;
use crate::watch::{KeyError, Kind, Network, Scan, Target, WatchKey};

const EXAMPLES: &str = "\
What the input says about its key is believed, and checked against any address that it lists.
What it leaves open is assumed, with a warning.

Examples:
  hollowkey export cardano | hollowkey derive -
  hollowkey derive account.json 0/0-999999 --format plain > addresses.txt
  hollowkey derive coldcard-export.json --as p2wpkh
  hollowkey derive stake.vkey m --as reward
  hollowkey derive zpub6rFR7y4Q2Aij… 0-1/0-9999 --find bc1qcr8te4kr609g…";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An xpub, ypub or zpub; a descriptor; acct_xvk1… or hex; a file with one of these, a wallet's
    /// JSON or the output of `export`; or - for stdin
    key: String,

    /// The path below KEY, or m for KEY itself. Any index may be a range, as in 0/0-19 [default: a
    /// descriptor's own range; m for a key at the end of its path; otherwise the first twenty
    /// receiving addresses]
    path: Option<String>,

    /// What to make of each key [default: what KEY stands for]
    #[arg(long = "as", value_name = "KIND", ignore_case = true)]
    kind: Option<Kind>,

    /// The network [default: what KEY stands for, or mainnet]
    #[arg(long, value_name = "NET", ignore_case = true)]
    network: Option<Network>,

    /// Which of several keys to use: its number in the file, from 1, or its path
    #[arg(long, value_name = "N|PATH")]
    pick: Option<String>,

    /// Search for this address and print its path; exit 1 if it is not there
    #[arg(long, value_name = "ADDRESS")]
    find: Option<String>,

    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=i64::from(MAX_THREADS)))]
    threads: Option<u16>,

    /// Use the portable arithmetic even if the processor has AVX-512 IFMA
    #[arg(long, env = "HOLLOWKEY_NO_SIMD", value_parser = clap::builder::FalseyValueParser::new())]
    no_simd: bool,

    /// How to print the results
    #[arg(long, default_value = "table")]
    format: Format,
}

pub fn run(args: &Args) -> Result<()> {
    let document = read_keys(&args.key)?;
    let path: Option<PathPattern> = args.path.as_deref().map(str::parse).transpose()?;
    let target: Option<Target> = args.find.as_deref().map(str::parse).transpose()?;
    let request =
        Request { path: path.as_ref(), kind: args.kind, network: args.network, target: target.as_ref() };

    let picked = pick::pick(document, args.pick.as_deref(), &request)?;
    let key = WatchKey::of(&picked.found)?;
    let plan = plan::plan(&picked.found, &request).map_err(|refusal| args.explain(refusal, picked.number))?;
    let scan_of = |pattern: &PathPattern, kind| {
        let scan = Scan::new(&key, pattern, kind, plan.network)?;
        Ok(if args.no_simd { scan.without_simd() } else { scan })
    };
    let scan = scan_of(&plan.pattern, plan.kind)?;

    if key.is_emulated() {
        console::warn_of_test_keys();
    }
    picked.notes.iter().chain(&plan.notes).for_each(console::note);
    plan.warnings.iter().for_each(console::warn);
    let layout = Layout::new(args.format, &plan, if path.is_none() { "m" } else { "" });
    let threads = work::threads(args.threads);
    match &target {
        Some(target) => console::print(
            Search { found: &picked.found, plan: &plan, scan_of: &scan_of, threads, layout }.run(target)?,
        ),
        None => {
            layout.note().iter().for_each(console::note);
            rows::list(&scan, threads, layout, console::print)
        }
    }
}

fn read_keys(argument: &str) -> Result<Document> {
    let path = Path::new(argument);
    // A file may be named after its key, and then it is still the file that has the facts.
    if argument == "-" || path.exists() {
        return Ok(Document::read(&input::read_text(path)?)?);
    }
    Document::read(argument).map_err(|error| match error {
        _ if is_file_name(argument) => Failure::input(format!("{argument}: there is no such file")),
        KeyError::Unrecognized => {
            Failure::input(format!("{}: there is no such file, and {error}", input::name_of(path)))
        }
        error => error.into(),
    })
}

impl Args {
    fn explain(&self, refusal: Refusal, picked: Option<usize>) -> Failure {
        let failure = Failure::input(refusal.cause);
        let Some((aim, arguments)) = refusal.instead else { return failure };
        let is_plain = |c: char| c.is_alphanumeric() || "-_./".contains(c);
        let is_file = self.key == "-" || Path::new(&self.key).exists();
        let key = match is_file {
            true if self.key.chars().all(is_plain) => self.key.clone(),
            true => shell::argument(&self.key),
            false => "KEY".into(),
        };
        let pick = picked.map_or(String::new(), |number| format!(" --pick {number}"));
        let network = self.network.map_or(String::new(), |network| format!(" --network {network}"));
        failure.advise(format_args!("{aim}: hollowkey derive {key} {arguments}{pick}{network}"))
    }
}
