//! What Ledger apps share: the virtual [`Device`] with its screens and buttons, and the [`Error`]
//! of the host clients.

mod app;
mod device;
mod error;
mod host;
mod menu;
mod review;
mod screen;
pub mod status;
mod wire;

pub use app::App;
pub(crate) use app::{Ending, Execution, Firmware, Settings};
pub use device::{Device, Fault, ReviewMode};
pub use error::{Error, Refusal};
pub use host::identify;
pub(crate) use host::{Session, sized};
pub use review::{Answer, Review, ReviewRecord};
pub use screen::{Button, Page, Screen};
pub use wire::{AppInfo, Version};
pub(crate) use wire::{ByteOrder, CLA, Dialect, INS_SERIAL, INS_VERSION, read_path, write_path};
