//! One file or folder for each command.

pub mod card;
pub mod compare;
pub mod decode;
pub mod derive;
pub mod devices;
pub mod emulate;
pub mod export;
pub mod manual;
pub mod replay;
pub mod speculos;
