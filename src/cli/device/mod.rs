//! `--device`: which device, and how to get hold of it.

mod args;
pub mod card;
mod choice;
mod connect;
mod connection;
pub mod ledger;
mod seed;
mod spec;
mod tap;

pub use args::DeviceArgs;
pub use choice::Patience;
pub use connection::Connection;
pub use seed::SeedArgs;
pub use spec::{DeviceSpec, host_and_port};
pub use tap::Tap;
