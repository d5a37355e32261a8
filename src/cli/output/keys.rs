//! Exported keys in the formats that every wallet has.

use qrcode::QrCode;
use qrcode::render::unicode::Dense1x2;
use serde::ser::{Serialize, Serializer};
use serde_json::Value;

use super::cell;
use crate::cli::failure::{Failure, Result};
use crate::cryptnox::Origin;
use crate::keys::DerivationPath;
use crate::keys::slip10::Curve;

#[derive(Default)]
pub struct ExportedKey {
    /// `None` for a read without the PIN, to which a card does not tell its path.
    pub path: Option<DerivationPath>,
    pub public_key: Vec<u8>,
    pub chain_code: Option<[u8; 32]>,
    pub encoded: Option<String>,
    pub account_name: Option<String>,
    pub address: Option<String>,
    pub curve: Option<Curve>,
    pub origin: Option<Origin>,
    pub emulated: bool,
}

impl ExportedKey {
    /// The fields that this key has, in the order that they are printed.
    fn fields(&self) -> Vec<(&'static str, Value)> {
        let optional = [
            ("chain_code", self.chain_code.map(hex::encode)),
            ("encoded", self.encoded.clone()),
            ("account_name", self.account_name.clone()),
            ("address", self.address.clone()),
            ("curve", self.curve.map(|curve| curve.to_string())),
            ("origin", self.origin.map(|origin| origin.to_string())),
        ];
        let mut fields = vec![
            ("path", self.path.as_ref().map(ToString::to_string).into()),
            ("public_key", hex::encode(&self.public_key).into()),
        ];
        fields.extend(optional.into_iter().filter_map(|(name, value)| Some((name, value?.into()))));
        fields.push(("emulated", self.emulated.into()));
        fields
    }

    fn cells(&self, names: &[&str]) -> Vec<String> {
        let mut fields = self.fields();
        fields.push(("key", self.main_value().into()));
        names
            .iter()
            .map(|name| {
                fields.iter().find(|field| field.0 == *name).map(|field| cell(&field.1)).unwrap_or_default()
            })
            .collect()
    }

    /// The form that other tools take, or else the key and any chain code in hex.
    fn main_value(&self) -> String {
        self.encoded.clone().unwrap_or_else(|| {
            hex::encode(&self.public_key) + &self.chain_code.map(hex::encode).unwrap_or_default()
        })
    }
}

impl Serialize for ExportedKey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.fields())
    }
}

/// One key is shown whole. Several get a line each.
pub fn table(keys: &[ExportedKey]) -> String {
    if let [key] = keys {
        return super::fields(key.fields());
    }
    let mut names = vec!["path", "key"];
    names.extend(keys.iter().any(|key| key.account_name.is_some()).then_some("account_name"));
    names.extend(keys.iter().any(|key| key.address.is_some()).then_some("address"));
    super::columns(&names, keys.iter().map(|key| key.cells(&names)))
}

pub fn jsonl(keys: &[ExportedKey]) -> Result<String> {
    keys.iter()
        .map(|key| serde_json::to_string(key).map(|line| line + "\n").map_err(Failure::other))
        .collect()
}

/// Every cell is made here from bytes and indices, so none needs quoting or could be a formula.
pub fn csv(keys: &[ExportedKey]) -> String {
    let fullest = keys.iter().map(ExportedKey::fields).max_by_key(Vec::len).unwrap_or_default();
    let mut names: Vec<_> = fullest.iter().map(|field| field.0).collect();
    // Some Cardano keys have no text form, and a script's columns must not depend on which were asked for.
    if names.contains(&"chain_code") && !names.contains(&"encoded") {
        names.insert(3, "encoded");
    }
    [names.join(",")]
        .into_iter()
        .chain(keys.iter().map(|key| key.cells(&names).join(",")))
        .map(|line| line + "\n")
        .collect()
}

pub fn plain(keys: &[ExportedKey]) -> String {
    keys.iter().map(|key| key.main_value() + "\n").collect()
}

/// With colour, a code is black on white whatever the theme. Without, it is drawn for light text on
/// a dark terminal.
pub fn qr(keys: &[ExportedKey], colour: bool) -> Result<String> {
    let (before, after) = if colour { ("\x1b[97;40m", "\x1b[0m") } else { ("", "") };
    let mut text = String::new();
    for key in keys {
        let code = QrCode::new(key.main_value()).map_err(Failure::other)?;
        let picture = code.render().dark_color(Dense1x2::Light).light_color(Dense1x2::Dark).build();
        text.extend(picture.lines().map(|line| format!("{before}{line}{after}\n")));
        text += key.cells(&["path", "key"]).join("  ").trim_start();
        text.push('\n');
    }
    Ok(text)
}
