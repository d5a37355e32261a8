//! Ways to reach a device: USB HID, PC/SC, and the TCP and HTTP ports of Speculos or of
//! `hollowkey emulate`.

mod advice;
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
