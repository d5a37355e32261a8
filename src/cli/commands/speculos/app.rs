//! Which of our apps stands in for a firmware file.

use std::path::Path;

use crate::cli::failure::{Failure, Result};
use crate::cli::terminal::console;
use crate::cli::wallet::Wallet;
use crate::ledger::AppInfo;

/// In bytes, so that the reply fits in one APDU.
const MAX_ALIAS: usize = 200;

/// The app that `--app` names, or else the ELF's name section, or else its path.
pub fn choose(flag: Option<&str>, section: Option<&str>, elf: &Path) -> Result<Wallet> {
    match flag.or(section) {
        Some(name) => named_in(name).ok_or_else(|| {
            Failure::input(format!(
                "the app `{name:.40}` is not emulated, only Cardano and FIO are; use Speculos itself"
            ))
        }),
        None => named_in_path(elf).ok_or_else(|| {
            Failure::input("the ELF is missing or has no name section, and its path names neither Cardano nor FIO; add --app cardano or --app fio")
        }),
    }
}

/// The emulated version that is nearest to the one in the ELF's section, or else in its file name.
/// `None` is the default.
pub fn version(wallet: Wallet, section: Option<String>, elf: &Path) -> Option<String> {
    let wanted = section.or_else(|| version_in(&elf.file_name()?.to_string_lossy()))?;
    let shared_numbers = |version: &String| {
        version.split('.').zip(wanted.split('.')).take_while(|(ours, its)| ours == its).count()
    };
    // The last of equals wins, and that must be the default.
    let nearest = wallet.versions().into_iter().rev().max_by_key(shared_numbers)?;
    if nearest != wanted {
        console::warn(format_args!("version `{wanted:.40}` is not emulated, so {nearest} stands in for it"));
    }
    Some(nearest)
}

/// The name and version that `SPECULOS_APPNAME` has the OS give for the app.
pub fn alias() -> Result<Option<AppInfo>> {
    let Some(value) = std::env::var_os("SPECULOS_APPNAME") else { return Ok(None) };
    let value = value.to_string_lossy();
    let (name, version) = value.split_once(':').unwrap_or(("app", "1.33.7"));
    if name.len() + version.len() > MAX_ALIAS {
        return Err(Failure::input(format!(
            "SPECULOS_APPNAME is over {MAX_ALIAS} bytes; set it to NAME:VERSION"
        )));
    }
    console::note(format_args!("SPECULOS_APPNAME is set, so `B0 01` gives the app as `{name}` `{version}`"));
    Ok(Some(AppInfo { name: name.into(), version: version.into() }))
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// The one app that `text` names.
fn named_in(text: &str) -> Option<Wallet> {
    let mut named = words(text).filter_map(|word| match word.as_str() {
        "cardano" | "cardanoada" | "ada" => Some(Wallet::Cardano),
        "fio" | "fioprotocol" => Some(Wallet::Fio),
        _ => None,
    });
    named.next().filter(|&first| named.all(|other| other == first))
}

/// Builds are called `app.elf` or `app_7.2.1.elf`, and only then does the nearest folder speak for one.
fn named_in_path(elf: &Path) -> Option<Wallet> {
    let file = elf.file_stem()?.to_string_lossy();
    named_in(&file).or_else(|| {
        let is_plain = |word: String| word.starts_with("nano") || ["app", "s", "sp", "x"].contains(&&*word);
        let path = std::path::absolute(elf).ok().filter(|_| words(&file).all(is_plain))?;
        path.iter().rev().find_map(|folder| named_in(&folder.to_string_lossy()))
    })
}

fn version_in(file_name: &str) -> Option<String> {
    let runs = file_name.split(|c: char| !c.is_ascii_digit() && c != '.').map(|run| run.trim_matches('.'));
    runs.rev().find(|run| run.split('.').count() == 3).map(Into::into)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_names_an_app_by_its_file_or_the_nearest_folder() {
        for (path, app) in [
            ("/fio/cardano_nanox.elf", Some(Wallet::Cardano)),
            ("/apps/nanox#fio#1.0#57272a0f.elf", Some(Wallet::Fio)),
            ("/apps/nanos+/1.1.2/CardanoADA/app_7.2.1.elf", Some(Wallet::Cardano)),
            ("/home/ada/ledger-fio/build/nanos2/bin/app.elf", Some(Wallet::Fio)),
            ("/home/cardano/bitcoin.elf", None),
            ("/home/fiona/canada/app.elf", None),
            ("/cardano-or-fio.elf", None),
        ] {
            assert_eq!(named_in_path(Path::new(path)), app, "{path}");
        }
    }

    #[test]
    fn the_nearest_version_stands_in() {
        let nearest = |file| version(Wallet::Fio, None, Path::new(file));
        assert_eq!(nearest("app_0.0.1.elf").as_deref(), Some("0.0.3"));
        assert_eq!(nearest("app_2.0.0.elf").as_deref(), Some("1.0.7"));
        assert_eq!(nearest("0.0.3/fio_nanos2.elf"), None);
    }
}
