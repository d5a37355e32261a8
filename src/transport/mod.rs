//! Ways to reach a device: USB HID, PC/SC, and the TCP and HTTP ports of Speculos or of
//! `hollowkey emulate`.

pub mod hid;
#[cfg(feature = "http")]
mod http;
mod lock;
#[cfg(feature = "pcsc")]
pub mod pcsc;
mod tcp;

#[cfg(feature = "http")]
pub use http::Http;
pub use lock::DeviceLock;
pub use tcp::Tcp;
#[cfg(all(any(test, fuzzing), feature = "cli"))]
pub(crate) use tcp::read_reply;

/// The likeliest reason that a Ledger does not answer in time.
const MAY_BE_IN_REVIEW: &str = "it may be showing a review; answer that and try again";
