//! Finding and opening Ledgers.

use std::ffi::CString;
use std::time::Duration;

use hidapi::{HidApi, HidDevice, HidError};

use super::{Hid, Report, Reports};
use crate::apdu::{TransportError, printable};

const VENDOR_ID: u16 = 0x2c97;
const APDU_USAGE_PAGE: u16 = 0xffa0;
/// Each model's name, its legacy product id, and the high byte of its product ids.
const MODELS: [(&str, u16, u8); 7] = [
    ("Blue", 0x0000, 0x00),
    ("Nano S", 0x0001, 0x10),
    ("Nano X", 0x0004, 0x40),
    ("Nano S Plus", 0x0005, 0x50),
    ("Stax", 0x0006, 0x60),
    ("Flex", 0x0007, 0x70),
    ("Nano Gen5", 0x0008, 0x80),
];

/// The udev rule that lets whoever is at the machine open a Ledger on Linux.
pub const UDEV_RULE: &str = r#"KERNEL=="hidraw*", ATTRS{idVendor}=="2c97", MODE="0660", TAG+="uaccess""#;

/// A Ledger that is plugged in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UsbLedger {
    path: CString,
    product_id: u16,
}

/// An open Ledger.
#[derive(Debug)]
pub struct Usb(HidDevice);

/// The Ledgers that are plugged in. Opening an app restarts a device's USB, so list again after that.
pub fn list() -> Result<Vec<UsbLedger>, TransportError> {
    let api = HidApi::new()
        .map_err(|error| TransportError::NotFound(format!("cannot list USB devices: {error}")))?;
    let by_usage_page = cfg!(any(windows, target_os = "macos"));
    let mut ledgers: Vec<_> = api
        .device_list()
        .filter(|info| {
            info.vendor_id() == VENDOR_ID
                && carries_apdus(info.interface_number(), info.usage_page(), by_usage_page)
        })
        .map(|info| UsbLedger { path: info.path().into(), product_id: info.product_id() })
        .collect();
    ledgers.sort_by(|a, b| a.path.cmp(&b.path));
    ledgers.dedup();
    Ok(ledgers)
}

/// A device also lists interfaces for FIDO and as a keyboard.
fn carries_apdus(interface: i32, usage_page: u16, by_usage_page: bool) -> bool {
    if by_usage_page { usage_page == APDU_USAGE_PAGE } else { interface == 0 }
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
        let device =
            HidApi::new().and_then(|api| api.open_path(&self.path)).map_err(|error| self.explain(&error))?;
        // A channel is not a secret, so any will do if the system has no randomness.
        Ok(Hid::new(Usb(device), getrandom::u32().unwrap_or(0x0101) as u16))
    }

    fn explain(&self, error: &HidError) -> TransportError {
        let (path, cause) = (self.path(), error.to_string());
        if cause.contains("Permission denied") {
            return TransportError::PermissionDenied(format!(
                "no permission to open the Ledger at {path}. Put this line in /etc/udev/rules.d/20-ledger.rules:\n\n    {UDEV_RULE}\n\nthen run `sudo udevadm control --reload-rules` and plug the device in again"
            ));
        }
        TransportError::NotFound(format!(
            "cannot open the Ledger at {path}: {cause}; close other wallet programs and plug it in again"
        ))
    }
}

fn lost(error: HidError) -> TransportError {
    TransportError::Disconnected(format!("{error}; plug it in, open the app and try again"))
}

impl Reports for Usb {
    fn write(&mut self, report: &Report) -> Result<(), TransportError> {
        // The reports are unnumbered, which hidapi wants said with a leading zero.
        self.0.write(&[&[0], &report[..]].concat()).map(drop).map_err(lost)
    }

    fn read(&mut self, timeout: Option<Duration>) -> Result<Option<Report>, TransportError> {
        let milliseconds = timeout.map_or(-1, |timeout| timeout.as_millis().try_into().unwrap_or(i32::MAX));
        let mut report = [0; 64];
        match self.0.read_timeout(&mut report, milliseconds).map_err(lost)? {
            0 => Ok(None),
            64 => Ok(Some(report)),
            _ => Err(super::garbled("a report was cut short")),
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
            [0x0000, 0x0001, 0x0005, 0x5011, 0x7000].map(|id| ledger(id).model()),
            ["Blue", "Nano S", "Nano S Plus", "Nano S Plus", "Flex"]
        );
    }

    #[test]
    fn each_system_has_its_own_test_for_the_interface() {
        assert!(carries_apdus(0, 0, false) && !carries_apdus(1, APDU_USAGE_PAGE, false));
        assert!(carries_apdus(-1, APDU_USAGE_PAGE, true) && !carries_apdus(0, 0xf1d0, true));
    }

    #[cfg(unix)]
    #[test]
    fn a_permission_error_gives_the_udev_rule() {
        let error = ledger(1).explain(&std::io::Error::from_raw_os_error(13).into());
        assert!(matches!(error, TransportError::PermissionDenied(text) if text.contains(UDEV_RULE)));
    }
}
