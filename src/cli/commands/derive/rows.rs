//! A scan's keys as text.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::ops::ControlFlow::{Break, Continue};

use super::plan::Plan;
use super::work::drive;
use crate::cli::failure::Result;
use crate::keys::spell;
use crate::watch::{Batch, Kind, Network, Scan};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Table,
    Json,
    Jsonl,
    Csv,
    Plain,
}

pub fn list(
    scan: &Scan,
    threads: NonZeroUsize,
    layout: Layout,
    mut print: impl FnMut(String) -> Result<()>,
) -> Result<()> {
    print(layout.header())?;
    let render = |batch: &Batch<'_>| {
        let mut text = String::with_capacity(128 * batch.count());
        (0..batch.count()).for_each(|item| layout.push_row(batch, item, batch.ends_scan_at(item), &mut text));
        text
    };
    let write = |text| print(text).map_or_else(Break, Continue);
    drive(scan, threads, !io::stdout().is_terminal(), render, write)?.map_or(Ok(()), Err)
}

/// Rows are put together by hand: no field ever needs quoting, and there may be billions.
#[derive(Clone, Copy)]
pub struct Layout {
    format: Format,
    kind: Kind,
    network: Network,
    /// The table's header names the kind and the network. Where they are in doubt, stderr does.
    is_captioned: bool,
    path_width: usize,
    /// For people, the key's own path is `m` and not an empty cell.
    own_path: &'static str,
}

impl Layout {
    pub fn new(format: Format, plan: &Plan, own_path: &'static str) -> Self {
        let widest_path = plan.pattern.path_at(plan.pattern.count() - 1).spelled('\'').len();
        Self {
            format,
            kind: plan.kind,
            network: plan.network,
            is_captioned: plan.warnings.is_empty(),
            path_width: widest_path.max("PATH".len()),
            own_path,
        }
    }

    /// What a table shows, if its header does not say.
    pub fn note(self) -> Option<String> {
        let is_needed = self.format == Format::Table && self.kind != Kind::Key && !self.is_captioned;
        is_needed.then(|| format!("the table shows {} addresses", self.caption()))
    }

    /// The result of a search.
    pub fn found(self, batch: &Batch<'_>, item: usize) -> String {
        let mut text = String::new();
        if matches!(self.format, Format::Table | Format::Plain) {
            self.push_path(batch, item, &mut text);
            return text + "\n";
        }
        text += &self.header();
        self.push_row(batch, item, true, &mut text);
        text
    }

    fn caption(self) -> String {
        match self.kind {
            Kind::Eth | Kind::Fio => format!("{} (any network)", self.kind),
            kind => format!("{kind} {}", self.network),
        }
    }

    fn push_path(self, batch: &Batch<'_>, item: usize, text: &mut String) {
        match &*batch.path(item) {
            [] => text.push_str(self.own_path),
            path => spell(path, '\'', text),
        }
    }

    fn header(self) -> String {
        match (self.format, self.kind != Kind::Key) {
            (Format::Table, true) if self.is_captioned => {
                format!("{:1$}  ADDRESS: {2}\n", "PATH", self.path_width, self.caption())
            }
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
                    self.push_path(batch, item, text);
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
        if self.kind != Kind::Key {
            text.push_str(before_address);
            batch.push_value(item, text);
        }
        text.push_str(close);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::failure::Exit;

    #[test]
    fn a_batch_that_fails_its_check_stops_the_listing_before_it_is_printed() {
        let key = include_str!("../../../../tests/inputs/account-zpub.txt").parse().unwrap();
        let pattern = "0/0-2099".parse().unwrap();
        let plan = Plan {
            pattern,
            kind: Kind::P2wpkh,
            network: Network::Mainnet,
            warnings: Vec::new(),
            notes: Vec::new(),
        };
        let scan = Scan::new(&key, &plan.pattern, plan.kind, plan.network).unwrap().with_fault_in_batch(1);
        let mut printed = String::new();
        let print = |text: String| {
            printed += &text;
            Ok(())
        };
        let threads = NonZeroUsize::new(2).unwrap();
        let failure = list(&scan, threads, Layout::new(Format::Plain, &plan, ""), print).unwrap_err();
        assert!(failure.exit == Exit::Other && failure.message.contains("came out differently"));
        assert_eq!(printed.lines().count(), 1024);
    }
}
