//! What Ledger apps share: the virtual [`Device`] with its screens and buttons, and the [`Error`]
//! of the host clients.

mod app;
mod call;
mod cause;
mod dashboard;
mod device;
mod error;
pub(crate) mod fields;
mod font;
mod host;
mod menu;
mod random;
mod review;
mod screen;
pub mod status;
mod stop;
pub(crate) mod text;
mod turn;
mod wire;

pub use app::App;
pub(crate) use app::{Firmware, SERIAL, version_or_serial};
pub use call::{Call, CallAnswer, CallEnd, Shown};
pub(crate) use cause::Cause;
pub use device::{Device, Fault, ReviewMode};
#[cfg(feature = "server")]
pub(crate) use device::{Fate, Injected, Ticket};
pub use error::{Error, Refusal};
pub(crate) use fields::Fields;
#[cfg(feature = "server")]
pub(crate) use font::Font;
pub use host::identify;
pub(crate) use host::{Session, sized};
pub(crate) use menu::{Entry, Settings};
pub use review::{Answer, Review, ReviewRecord};
pub use screen::{Button, Page, Screen};
pub(crate) use stop::{Answered, Stop, next_call, or_malformed, require};
pub(crate) use turn::Turn;
pub use wire::{AppInfo, Version};
pub(crate) use wire::{ByteOrder, CLA, Dialect, INS_SERIAL, INS_VERSION, write_path};
