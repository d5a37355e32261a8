//! The terminal: what is printed, what is asked, and Ctrl-C.

pub mod console;
pub mod interrupt;
pub mod prompt;
