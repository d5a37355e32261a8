//! What an app's firmware says of itself.

use std::path::Path;

use elf::ElfBytes;
use elf::endian::AnyEndian;

use crate::cli::failure::{Failure, Result};

const MAX_MEBIBYTES: u64 = 256;

/// The texts that Ledger's SDK puts in sections of their own. Older SDKs write none.
#[derive(Default)]
pub struct Labels {
    pub app_name: Option<String>,
    pub app_version: Option<String>,
    pub target: Option<String>,
}

impl Labels {
    /// A file that is missing, or is only a placeholder, has none.
    pub fn read(path: &Path) -> Result<Self> {
        let Some(file) = path.metadata().ok().filter(|file| file.is_file()) else {
            return Ok(Self::default());
        };
        let unreadable = |cause: String| Failure::input(format!("cannot read {}: {cause}", path.display()));
        if file.len() > MAX_MEBIBYTES << 20 {
            return Err(unreadable(format!("it is over {MAX_MEBIBYTES} MiB, so it is no Ledger app")));
        }
        let bytes = std::fs::read(path).map_err(|error| unreadable(error.to_string()))?;
        let Ok(elf) = ElfBytes::<AnyEndian>::minimal_parse(&bytes) else { return Ok(Self::default()) };
        Ok(Self {
            app_name: label(&elf, "ledger.app_name"),
            app_version: label(&elf, "ledger.app_version"),
            target: label(&elf, "ledger.target"),
        })
    }
}

fn label(elf: &ElfBytes<AnyEndian>, section: &str) -> Option<String> {
    let (bytes, _compression) = elf.section_data(&elf.section_header_by_name(section).ok()??).ok()?;
    let text = String::from_utf8_lossy(bytes);
    Some(text.trim_matches(|c: char| c == '\0' || c.is_whitespace()).to_owned())
        .filter(|text| !text.is_empty())
}
