//! `--paths-file`: a list of paths, or a spreadsheet's CSV with a path column.

use super::rows::{Row, rows};
use crate::cli::failure::{Failure, Result};
use crate::keys::PathPattern;
use crate::keys::text::{is_blank, unwrap_pasted};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// The header is looked for in this many rows, under any titles.
const HEADER_ROWS: usize = 50;

/// Each pattern with its line. A row that is neither a path, a comment, blank, nor above or the
/// same as the header is an error, so that no key is skipped in silence.
pub fn parse(text: &str, max_rows: u64) -> Result<Vec<(u64, PathPattern)>> {
    let text = without_comments(text);
    let delimiter =
        DELIMITERS.into_iter().rev().max_by_key(|&delimiter| fit(&text, delimiter)).unwrap_or(b',');
    read_rows(rows(&text, delimiter), max_rows).map_err(|failure| match late_header(&text, delimiter) {
        Some(line) => Failure::input(format!(
            "line {line}: the header is past the limit of {HEADER_ROWS} rows from the top; remove the rows above it, or start them with #"
        )),
        None => failure,
    })
}

/// The line of a header that is too far down to be looked for, with no path above it.
fn late_header(text: &str, delimiter: u8) -> Option<u64> {
    let rows = rows(text, delimiter).map_while(Result::ok);
    let mut above_paths = rows.take_while(|row| !row.cells.iter().any(has_path)).skip(HEADER_ROWS);
    above_paths.find(|row| row.cells.iter().any(names_paths)).map(|row| row.line)
}

fn read_rows(mut rows: impl Iterator<Item = Result<Row>>, max_rows: u64) -> Result<Vec<(u64, PathPattern)>> {
    let top: Vec<Row> = rows.by_ref().take(HEADER_ROWS).collect::<Result<_>>()?;

    let first_path = top.iter().position(|row| row.cells.iter().any(begins_as_path)).unwrap_or(top.len());
    let header = top[..first_path].iter().rposition(|row| row.cells.iter().any(names_paths));
    let column = match header {
        Some(index) => column_of(&top[index], names_paths)?,
        None => {
            let first_valid = top.iter().find(|row| row.cells.iter().any(is_path));
            first_valid.map_or(Ok(0), |row| column_of(row, is_path))?
        }
    };
    let header_cells = header.map(|index| top[index].cells.clone());

    let mut patterns = Vec::new();
    for row in top.into_iter().skip(header.map_or(0, |index| index + 1)).map(Ok).chain(rows) {
        let Row { line, cells } = row?;
        let at_line = |failure: Failure| failure.within(format_args!("line {line}"));
        if Some(&cells) == header_cells.as_ref() {
            continue;
        }
        if cells.iter().any(swallows_a_path) {
            let problem = "a quoted cell runs on over a line that holds a path; close its quote";
            return Err(at_line(Failure::input(problem)));
        }
        if header.is_none() && cells.iter().filter(|cell| is_path(cell)).count() > 1 {
            return Err(at_line(Failure::input("there are several paths on this line; put each on its own")));
        }
        let cell = cells.get(column).map(content).filter(|cell| !cell.is_empty());
        let cell = cell.ok_or_else(|| {
            at_line(Failure::input(
                "the path column is empty; fill it in, or start the line with # to skip it",
            ))
        })?;
        let pattern = cell.parse().map_err(|error| {
            at_line(Failure::from(error).advise("If the line is a title or a note, start it with #."))
        })?;
        if patterns.len() as u64 == max_rows {
            return Err(at_line(Failure::input(format!(
                "this is past the limit of {max_rows} keys for one export; split the file"
            ))));
        }
        patterns.push((line, pattern));
    }
    match patterns.is_empty() {
        true => Err(Failure::input(
            "there is no path in it; list one on each line, or give a CSV file a column called `path`",
        )),
        false => Ok(patterns),
    }
}

/// Blanks whole-line comments, code fences and Excel's `sep=` line, so that a quote mark in one
/// opens nothing. A first cell of `#` or `#12` is a column of row numbers, and no comment.
fn without_comments(text: &str) -> String {
    let is_comment = |line: &str| {
        let line = line.trim_start_matches(is_blank);
        match line.strip_prefix('#').map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit())) {
            Some(rest) => !rest.bytes().next().is_some_and(|next| DELIMITERS.contains(&next)),
            None => ["//", "```", "sep="].iter().any(|start| line.starts_with(start)),
        }
    };
    let mut kept = String::with_capacity(text.len() + 1);
    for line in text.lines() {
        kept.extend([if is_comment(line) || line.is_empty() { " " } else { without_padding(line) }, "\n"]);
    }
    kept
}

/// A spreadsheet may pad a row with any number of empty cells, each of which would take memory.
fn without_padding(line: &str) -> &str {
    const KEPT: usize = 256;
    let filled = line.trim_end_matches(DELIMITERS.map(char::from)).len();
    &line[..line.len().min(filled + KEPT)]
}

/// How well a delimiter suits the file: the rows in which it leaves a path standing alone.
fn fit(text: &str, delimiter: u8) -> (usize, usize) {
    let top: Vec<_> = rows(text, delimiter).map_while(Result::ok).take(HEADER_ROWS).collect();
    (
        top.iter().filter(|row| row.cells.iter().any(is_path)).count(),
        top.first().map_or(0, |row| row.cells.len()),
    )
}

/// A cell without any comment after it.
fn content(cell: &str) -> &str {
    unwrap_pasted(cell.split('#').next().unwrap_or_default())
}

/// Dates and row numbers also parse as paths, so this asks for an `m/` or a hardened step.
fn is_path(cell: &str) -> bool {
    let cell = content(cell);
    cell.contains('/')
        && !cell.chars().all(|c| c.is_ascii_digit() || "/- ".contains(c))
        && cell.parse::<PathPattern>().is_ok()
}

/// A path, or one with a slip after its first step. Its row is data, whatever its other cells say.
fn begins_as_path(cell: &str) -> bool {
    is_path(cell) || content(cell).split_once('/').is_some_and(|(first, _)| is_path(&format!("{first}/0")))
}

/// Under many titles the delimiter is a guess, so this looks inside the cell too.
fn has_path(cell: &str) -> bool {
    cell.split(DELIMITERS.map(char::from)).any(begins_as_path)
}

fn swallows_a_path(cell: &str) -> bool {
    cell.lines().skip(1).flat_map(|line| line.split(DELIMITERS.map(char::from))).any(is_path)
}

fn names_paths(cell: &str) -> bool {
    content(cell).to_lowercase().contains("path")
}

fn column_of(row: &Row, test: fn(&str) -> bool) -> Result<usize> {
    let exact = |cell: &str| content(cell).eq_ignore_ascii_case("path");
    let has_exact = row.cells.iter().any(exact);
    let columns: Vec<_> =
        (0..).zip(&row.cells).filter(|(_, cell)| if has_exact { exact(cell) } else { test(cell) }).collect();
    match columns[..] {
        [(column, _)] => Ok(column),
        _ => Err(Failure::input(format!(
            "line {}: several columns could hold the paths; give the right one alone the header `path`",
            row.line
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::input::decode;

    fn read(bytes: &[u8]) -> Result<Vec<String>> {
        let patterns = parse(&decode(bytes).map_err(Failure::input)?, 2)?;
        Ok(patterns.iter().flat_map(|(_, pattern)| pattern.paths()).map(|path| path.to_string()).collect())
    }

    fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(unit).collect()
    }

    #[test]
    fn files_as_people_save_them_give_the_same_paths() {
        let list = "m/44'/0'/1'\r\nm/44’/0’/2’\r\n";
        for bytes in [
            list.into(),
            format!("\u{feff}{list}").into_bytes(),
            utf16(&format!("\u{feff}{list}"), u16::to_le_bytes),
            utf16(list, u16::to_le_bytes),
            utf16(list, u16::to_be_bytes),
            b"m/44\x92/0\x92/1\x92\rm/44\x92/0\x92/2\x92".into(),
            "# the \"cold\n\n  44h/0h/1h  # rent, food\n// more\n44H/0H/2H/".into(),
            "```\nm/44'/0'/1-2'\n#44'/0'/3'\n```".into(),
            "no,path\n#1,m/44'/0'/1'\n#2,m/44'/0'/2'\n".into(),
            "Paths of 2026;;\n;;\nOpened;Derivation Path;Note\n01/02/2026;m/44'/0'/1';a, b\n;;\n02/02/2026;m/44'/0'/2';\"x\ny\"\n".into(),
            "sep=,\n#,path,old path\n1,\"m/44'/0'/1'\",m/1'\n#,path,old path\n2,m/44'/0'/2',m/2'\n".into(),
            format!("{}path\n{list}", "title\n".repeat(49)).into(),
            format!("m/44'/0'/1'{}\nm/44'/0'/2'", ",".repeat(2 << 20)).into(),
            "01/02/2026\tm/44'/0'/1'\n02/02/2026\tm/44'/0'/2'\n".into(),
        ] {
            assert_eq!(read(&bytes).unwrap(), ["m/44'/0'/1'", "m/44'/0'/2'"], "{}", String::from_utf8_lossy(&bytes));
        }
    }

    #[test]
    fn no_row_is_skipped_in_silence() {
        for (text, cause) in [
            ("m/44'/x\nm/44'/1\n", "line 1: "),
            ("path,note\n\nm/44'//1,a\nm/44'/1,b\n", "line 3: "),
            ("note,path\r\n\"a\r\nb\",m/1'\r\nc,\r\n", "line 4: the path column is empty"),
            ("m/1'\nm/2',m/3'\n", "line 2: there are several"),
            ("old path,new path\nm/1',m/2'\n", "line 1: several columns"),
            ("m/44'/x  # the old path\nm/44'/1\n", "line 1: "),
            ("path,note\nm/44'//1,bad path\nm/44'/1,5\n", "line 2: "),
            ("44h/x,the old path\n44h/1,rent\n", "line 1: "),
            ("path,note\nm/1',\"open\nm/2',b\n", "line 2: a quoted cell"),
            ("1'\n2'\n3'\nnever read", "line 3: this is past the limit"),
            (
                &format!("{}note;path\na;m/1'\n", "title\n".repeat(50)),
                "line 51: the header is past the limit of 50",
            ),
            (
                &format!("Paths\n{}path\nm/1'\n", "title\n".repeat(70)),
                "line 72: the header is past the limit",
            ),
            (&format!("m/1'\nm/2'{}", ",a".repeat(20_000)), "line 2: this row is past the limit"),
            (&format!("m/1'\nm/2',{}", "\"\n\",".repeat(300_000)), "line 2: this row is past the limit"),
            ("path\n", "no path"),
            ("PK\x03\x04", "save it as CSV"),
        ] {
            let message = read(text.as_bytes()).unwrap_err().message;
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
