//! Finding and opening Ledgers.

mod interface;
#[cfg_attr(target_os = "linux", path = "hidraw.rs")]
#[cfg_attr(not(target_os = "linux"), path = "hidapi.rs")]
mod system;

use std::ffi::CString;
use std::io::{self, ErrorKind};
use std::time::Duration;

use self::interface::Interface;
use super::framing::{Report, garbled};
use super::link::{Hid, Reports};
use crate::apdu::{TransportError, printable};

const VENDOR_ID: u16 = 0x2c97;
const APDU_USAGE_PAGE: u16 = 0xffa0;
/// Each model's name, its legacy product id, and the high byte of its product ids.
const MODELS: [(&str, u16, u8); 8] = [
    ("Blue", 0x0000, 0x00),
    ("Nano S", 0x0001, 0x10),
    ("Nano X", 0x0004, 0x40),
    ("Nano S Plus", 0x0005, 0x50),
    ("Stax", 0x0006, 0x60),
    ("Flex", 0x0007, 0x70),
    ("Nano Gen5", 0x0008, 0x80),
    ("Apex M", 0x0009, 0x90),
];

/// The udev rule that lets two kinds of user open a Ledger on Linux: whoever is at the machine, and
/// members of the group `plugdev`, who may be logged in over SSH.
pub const UDEV_RULE: &str =
    r#"KERNEL=="hidraw*", ATTRS{idVendor}=="2c97", MODE="0660", GROUP="plugdev", TAG+="uaccess""#;

/// A Ledger that is plugged in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UsbLedger {
    path: CString,
    product_id: u16,
}

/// An open Ledger.
#[derive(Debug)]
pub struct Usb(system::Handle);

/// The Ledgers that are plugged in. Opening an app restarts a device's USB, so list again after that.
pub fn list() -> Result<Vec<UsbLedger>, TransportError> {
    let mut ledgers: Vec<_> = system::interfaces(VENDOR_ID)
        .map_err(|error| TransportError::NotFound(format!("cannot list USB devices: {error}")))?
        .into_iter()
        .filter(carries_apdus)
        .map(|Interface { path, product_id, .. }| UsbLedger { path, product_id })
        .collect();
    ledgers.sort_by(|a, b| a.path.cmp(&b.path));
    ledgers.dedup();
    Ok(ledgers)
}

/// A device also lists interfaces for FIDO and as a keyboard, and the keyboard can be number 0.
fn carries_apdus(interface: &Interface) -> bool {
    interface.usage_page.map_or(interface.number == Some(0), |page| page == APDU_USAGE_PAGE)
}

impl UsbLedger {
    /// The system's name for the device, such as `/dev/hidraw3`. It also names its
    /// [`DeviceLock`](crate::transport::DeviceLock).
    pub fn path(&self) -> String {
        printable(self.path.as_bytes())
    }

    /// The model, such as `Nano S Plus`.
    pub fn model(&self) -> &'static str {
        let legacy = MODELS.iter().find(|model| model.1 == self.product_id);
        let model =
            legacy.or_else(|| MODELS.iter().find(|model| model.2 == self.product_id.to_be_bytes()[0]));
        model.map_or("of an unknown model", |model| model.0)
    }

    /// Opens the device.
    pub fn open(&self) -> Result<Hid<Usb>, TransportError> {
        let device = system::Handle::open(&self.path).map_err(|error| self.explain(&error))?;
        // A channel is not a secret, so any will do if the system has no randomness.
        Ok(Hid::new(Usb(device), getrandom::u32().unwrap_or(0x0101) as u16))
    }

    fn explain(&self, error: &io::Error) -> TransportError {
        let path = self.path();
        match error.kind() {
            ErrorKind::PermissionDenied => TransportError::PermissionDenied(format!(
                "no permission to open the Ledger at {path}. Put this line in /etc/udev/rules.d/20-ledger.rules:\n\n    {UDEV_RULE}\n\nthen run these commands, log in again and plug the device in again:\n\n    sudo groupadd --force --system plugdev\n    sudo usermod --append --groups plugdev \"$USER\"\n    sudo udevadm control --reload-rules"
            )),
            _ => TransportError::NotFound(format!(
                "cannot open the Ledger at {path}: {error}; close other wallet programs and plug it in again"
            )),
        }
    }
}

fn lost(error: io::Error) -> TransportError {
    TransportError::Disconnected(format!(
        "it was unplugged, or its app was closed ({error}); plug it in, open the app and try again"
    ))
}

impl Reports for Usb {
    fn write(&mut self, report: &Report) -> Result<(), TransportError> {
        // The reports are unnumbered, which every system wants said with a leading zero.
        self.0.write(&[&[0], &report[..]].concat()).map_err(lost)
    }

    fn read(&mut self, timeout: Option<Duration>) -> Result<Option<Report>, TransportError> {
        let mut report = [0; 64];
        match self.0.read(&mut report, timeout).map_err(lost)? {
            0 => Ok(None),
            64 => Ok(Some(report)),
            _ => Err(garbled("a report was cut short")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ledger(product_id: u16) -> UsbLedger {
        UsbLedger { path: c"/dev/hidraw3".into(), product_id }
    }

    #[test]
    fn legacy_ids_come_before_the_high_byte() {
        assert_eq!(
            [0x0000, 0x0001, 0x0005, 0x5011, 0x7000, 0x0009, 0x9011].map(|id| ledger(id).model()),
            ["Blue", "Nano S", "Nano S Plus", "Nano S Plus", "Flex", "Apex M", "Apex M"]
        );
    }

    #[test]
    fn the_interface_number_counts_only_where_the_usage_page_is_unknown() {
        let is_chosen = |usage_page, number| {
            carries_apdus(&Interface { path: CString::default(), product_id: 0, usage_page, number })
        };
        assert!(is_chosen(Some(APDU_USAGE_PAGE), Some(1)) && is_chosen(Some(APDU_USAGE_PAGE), None));
        assert!(!is_chosen(Some(0x0001), Some(0)));
        assert!(is_chosen(None, Some(0)) && !is_chosen(None, Some(1)) && !is_chosen(None, None));
    }

    #[test]
    fn a_permission_error_gives_the_udev_rule() {
        let error = ledger(1).explain(&ErrorKind::PermissionDenied.into());
        assert!(matches!(error, TransportError::PermissionDenied(text) if text.contains(UDEV_RULE)));
    }
}
