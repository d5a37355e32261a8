//! Signing on the virtual Cardano app 8, of which there is no recording.

mod from_7;
mod limits;
mod notation;
mod remedies;
mod screens;
mod vectors;

pub use from_7::from_7;
pub use notation::{commands, device};
