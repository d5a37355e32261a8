//! Results as text and as files.

pub mod files;
pub mod keys;

use serde::Serialize;
use serde_json::Value;

use super::failure::{Failure, Result};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum ReportFormat {
    Table,
    Json,
}

pub fn pretty_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string_pretty(value).map(|text| text + "\n").map_err(Failure::other)
}

/// Rows under a header of field names.
pub fn columns(names: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let header = names.iter().map(|name| name.replace('_', " ").to_uppercase()).collect();
    align([header].into_iter().chain(rows).collect())
}

/// One field a line, less those that are empty.
pub fn fields(fields: Vec<(&str, Value)>) -> String {
    let rows = fields.into_iter().map(|(name, value)| vec![name.replace('_', " "), cell(&value)]);
    align(rows.filter(|row| !row[1].is_empty()).collect())
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

fn align(rows: Vec<Vec<String>>) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let padded: String =
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        format!("{}\n", padded.trim_end())
    };
    rows.iter().map(line).collect()
}
