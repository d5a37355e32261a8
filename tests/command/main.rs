//! The `hollowkey` command as a user runs it, and its served devices from outside.

mod answers;
mod browser;
mod card;
mod cardano_8;
mod debugging;
mod derive;
mod explain;
mod export;
mod files;
mod served_controls;
mod served_ledger;
mod served_signing;
mod speculos;
mod state_file;
mod support;
