//! Files as people save them.

pub mod paths_file;
mod rows;

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use zeroize::Zeroizing;

use crate::cli::failure::{Failure, Result};
use crate::cli::terminal::console;
use crate::keys::text::{is_encrypted, is_file_name, quoted};

const MAX_MEBIBYTES: u64 = 64;

/// Reads a file, or stdin for `-`. It is zeroized, since it may be a secret given by mistake.
pub fn read_text(path: &Path) -> Result<Zeroizing<String>> {
    let limit = MAX_MEBIBYTES << 20;
    let too_long = || io::Error::other(format!("it is over the limit of {MAX_MEBIBYTES} MiB; split it"));
    let read = || {
        let (source, size): (Box<dyn Read>, _) = if path == Path::new("-") {
            if io::stdin().is_terminal() {
                console::note("reading from the terminal: paste, then press Ctrl-D on a new line");
            }
            (Box::new(io::stdin()), 0)
        } else {
            (Box::new(File::open(path)?), std::fs::metadata(path)?.len())
        };
        if size > limit {
            return Err(too_long());
        }
        let mut bytes = Zeroizing::new(Vec::with_capacity(size.max(4096) as usize));
        match source.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
            true => Err(too_long()),
            false => decode(&bytes).map_err(io::Error::other),
        }
    };
    read().map_err(|error| Failure::input(format!("cannot read {}: {error}", name_of(path))))
}

/// For a message. A name that is no file's may be a key or a mnemonic in the wrong place.
pub fn name_of(path: &Path) -> String {
    let name = path.to_string_lossy();
    if path.exists() || is_file_name(&name) { name.into() } else { quoted(&name) }
}

/// The text, with every line ending in a line feed alone.
///
/// What is not Unicode is read as Windows-1252. That guess is safe here: the only non-ASCII
/// characters that carry meaning are quote marks and dashes, and anything else is an error later.
pub fn decode(bytes: &[u8]) -> Result<Zeroizing<String>, &'static str> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("it is a workbook or an archive; save it as CSV");
    }
    if is_encrypted(bytes) || bytes.starts_with(b"7z\xbc\xaf") {
        return Err(
            "it is encrypted, and its password is never needed here; open it in the program that made it, and export from there",
        );
    }
    // Sparrow's, and Bitcoin Core's new and old.
    if bytes.starts_with(b"H:2,")
        || bytes.starts_with(b"SQLite format")
        || bytes.get(12..16) == Some(b"b1\x05\0")
    {
        return Err(
            "it is a database; open it in the program that made it, and export from there (from a wallet, the descriptor)",
        );
    }
    let zeros = |offset| bytes.iter().skip(offset).step_by(2).take(256).filter(|&&byte| byte == 0).count();
    let mostly_zero = |offset| zeros(offset) * 4 > bytes.len().min(512);
    let encoding = match Encoding::for_bom(bytes) {
        Some((marked, _)) => marked,
        None if mostly_zero(1) => UTF_16LE,
        None if mostly_zero(0) => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    };
    let mut text = Zeroizing::new(encoding.decode(bytes).0.into_owned());
    // DOS ends a text file with Ctrl-Z.
    let length = text.trim_end_matches('\u{1a}').len();
    text.truncate(length);
    if text.contains('\0') {
        return Err("it is not text; save it as UTF-8");
    }
    Ok(if text.contains('\r') { with_line_feeds(&text) } else { text })
}

/// Makes one copy, where a chain of replacements would make several.
fn with_line_feeds(mut text: &str) -> Zeroizing<String> {
    let mut plain = Zeroizing::new(String::with_capacity(text.len()));
    while let Some((line, rest)) = text.split_once('\r') {
        plain.extend([line, "\n"]);
        text = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix('\n')).unwrap_or(rest);
    }
    plain.push_str(text);
    plain
}
