//! `hollowkey card info`.

use serde_json::{Value, json};

use super::session::Session;
use crate::cli::failure::Result;
use crate::cli::output::{self, ReportFormat};
use crate::cli::terminal::console;
use crate::cryptnox::Error;
use crate::keys::slip10::Curve;

pub fn run(mut session: Session, with_paths: bool, format: ReportFormat) -> Result<()> {
    let info = session.client.info().clone();
    let mut fields: Vec<(&str, Value)> = vec![
        ("origin", session.origin.to_string().into()),
        ("emulated", session.is_emulated().into()),
        ("serial", session.client.serial().map(hex::encode).into()),
        ("serial_number", session.client.serial_number().into()),
        ("version", info.version_text().into()),
        ("initialized", info.initialized.into()),
        ("key_loaded", info.key_loaded.into()),
        ("pin_allowed", info.pin_allowed.into()),
        ("xpub_allowed", info.xpub_allowed.into()),
        ("clear_read_allowed", info.clear_read_allowed.into()),
        ("pinless_path_set", info.pinless_path_set.into()),
        ("user_key_slots", info.user_key_slots.into()),
    ];
    if info.initialized {
        session.open_channel()?;
        let details = session.client.details()?;
        let tries = match session.client.pin_tries() {
            Err(Error::PinDisabled) => None,
            tries => Some(tries?),
        };
        fields.extend([
            ("pin_tries", tries.into()),
            ("key_source", json!(details.key_source)),
            ("signatures", details.signatures.into()),
            ("name", details.name.into()),
            ("email", details.email.into()),
        ]);
    }
    if with_paths {
        session.client.require_key()?;
        session.authenticate()?;
        for (name, curve) in [("k1_path", Curve::K1), ("r1_path", Curve::R1)] {
            match session.client.current_path(curve) {
                // A card with a loaded key, and no seed, has no r1 tree.
                Err(Error::Refused(_)) if curve == Curve::R1 => {}
                path => fields.push((name, path?.to_string().into())),
            }
        }
    }
    console::print(match format {
        ReportFormat::Json => output::pretty_json(&Value::from_iter(fields))?,
        ReportFormat::Table => output::fields(fields),
    })
}
