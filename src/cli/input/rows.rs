//! The rows of a CSV file, each of a bounded size.

use std::io::{Cursor, Read};

use csv::StringRecord;

use crate::cli::failure::{Failure, Result};
use crate::keys::text::is_blank;

/// As many as Excel has.
const MAX_CELLS: usize = 16_384;
const MAX_ROW_BYTES: u64 = 1 << 20;
/// The reader takes this much at a time, so it may be that far into the next row.
const BUFFER: u64 = 1 << 13;

pub struct Row {
    pub line: u64,
    pub cells: StringRecord,
}

/// Those that are not blank. A cell costs more memory than its comma, so the reader is let see only
/// a row's worth of the text at a time.
pub fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Result<Row>> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .buffer_capacity(BUFFER as usize)
        .from_reader(Cursor::new(text).take(0));
    let mut cells = StringRecord::new();
    std::iter::from_fn(move || {
        loop {
            reader.get_mut().set_limit(MAX_ROW_BYTES + BUFFER);
            let line = reader.position().line();
            let outcome = reader.read_record(&mut cells);
            if reader.get_ref().limit() == 0 || cells.len() > MAX_CELLS {
                return Some(Err(Failure::input(format!(
                    "line {line}: this row is past the limit of {MAX_CELLS} cells or 1 MiB; shorten it, or close its quote"
                ))));
            }
            if !outcome.ok()? {
                return None;
            }
            if cells.iter().any(|cell| !cell.trim_matches(is_blank).is_empty()) {
                return Some(Ok(Row { line, cells: cells.iter().collect() }));
            }
        }
    })
}
