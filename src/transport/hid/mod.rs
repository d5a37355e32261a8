//! Ledgers over USB HID.
//!
//! [`Hid`] does the framing over any [`Reports`], so a test can stand in for the cable.

pub(crate) mod framing;
mod link;
#[cfg(feature = "hid")]
mod usb;

pub use framing::{Report, frame};
pub use link::{Hid, Reports};
#[cfg(feature = "hid")]
pub use usb::{UDEV_RULE, Usb, UsbLedger, list};
