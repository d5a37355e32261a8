//! Which of the attached Ledgers is meant.

use super::choice::only_one;
use crate::apdu::TransportError;
use crate::cli::terminal::console;
use crate::keys::text::quoted;
use crate::transport::hid::UsbLedger;

pub const NO_LEDGER: &str = "no Ledger is attached; plug it in with a data cable, unlock it and open the app";

/// Whether this process runs under the `with-usb` script, where every Ledger on USB is an emulator.
pub fn usb_is_virtual() -> bool {
    console::variable("HOLLOWKEY_VIRTUAL_USB").is_some()
}

pub fn choose_ledger(mut ledgers: Vec<UsbLedger>, path: Option<&str>) -> Result<UsbLedger, TransportError> {
    ledgers.retain(|ledger| path.is_none_or(|path| path == ledger.path()));
    let choices = ledgers
        .iter()
        .map(|ledger| format!("--device usb:{}  (Ledger {})", ledger.path(), ledger.model()))
        .collect();
    let none = path.map_or(NO_LEDGER.into(), |path| {
        format!("there is no Ledger at {}; see `hollowkey devices`", quoted(path))
    });
    only_one(ledgers, choices, none)
}
