//! `hollowkey card user-key`.

use std::path::{Path, PathBuf};

use super::key_file::PublicKey;
use super::session::Session;
use crate::cli::failure::{Exit, Failure, Result};
use crate::cli::terminal::console;
use crate::cryptnox::{Error, UserKeySlot, status};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Store a key's public half, so that --user-key can stand in for the PIN
    Add {
        /// A PEM file with a P-256 or RSA-2048 key, public or private; - for stdin
        // A key pasted here starts with hyphens, and the error for an unknown flag would print it.
        #[arg(allow_hyphen_values = true)]
        file: PathBuf,
        /// A note to keep with it, of up to 64 bytes
        #[arg(long, default_value = "", hide_default_value = true, value_parser = label)]
        label: String,
    },
    /// Empty a slot
    Delete {
        /// 1 (P-256) or 2 (RSA); on applet 2.0 also 4 or 5 (P-256)
        #[arg(value_parser = slot)]
        slot: UserKeySlot,
    },
}

fn label(text: &str) -> Result<String, &'static str> {
    (text.len() <= 64).then(|| text.into()).ok_or("the card keeps at most 64 bytes; shorten it")
}

fn slot(text: &str) -> Result<UserKeySlot, &'static str> {
    use UserKeySlot::*;
    let named = [P256, Rsa, SecondP256, ThirdP256].into_iter().find(|&slot| text.parse() == Ok(slot as u8));
    named.ok_or("write 1, 2, 4 or 5")
}

pub fn run(command: &Command, open: impl FnOnce() -> Result<Session>) -> Result<()> {
    match command {
        Command::Add { file, label } => add(file, label, open),
        Command::Delete { slot } => delete(*slot, open()?),
    }
}

fn add(file: &Path, label: &str, open: impl FnOnce() -> Result<Session>) -> Result<()> {
    let key = PublicKey::read(file)?;
    let mut session = open()?;
    let slots = key.slots(session.client.info().version);
    let Some(&slot) = slots.iter().find(|&&slot| !session.is_filled(slot)) else {
        let problem = format!(
            "the card has no free slot for another {} key; empty one with `{}`",
            key.kind(),
            session.command(&format!("card user-key delete {}", slots[0] as u8))
        );
        return Err(Failure::new(Exit::Refused, problem));
    };
    session.open_channel()?;
    let puk = session.puk()?;
    let store = |session: &mut Session| session.client.add_user_key(slot, label, &key.to_bytes(), &puk);
    match store(&mut session) {
        // The vendor's manual lists only the PUK as needed, but also this answer for a missing PIN.
        Err(Error::Refused(status::CONDITIONS_NOT_MET)) => {
            session.authenticate()?;
            store(&mut session)?;
        }
        stored => stored?,
    }
    console::print(format!(
        "the {} key is now in slot {}: whoever holds it and the card needs no PIN\n",
        key.kind(),
        slot as u8
    ))
}

fn delete(slot: UserKeySlot, mut session: Session) -> Result<()> {
    let refuse = |problem: &str| Err(Failure::new(Exit::Refused, format!("slot {} {problem}", slot as u8)));
    session.open_channel()?;
    let info = session.client.info();
    if !session.is_filled(slot) {
        return refuse(&format!("is empty; `{}` lists the slots in use", session.command("card info")));
    }
    if !info.pin_allowed && info.user_key_slots.len() == 1 {
        return refuse(
            "is the only way in while the PIN is disabled; first allow the PIN with the vendor's tools",
        );
    }
    let puk = session.puk()?;
    session.client.delete_user_key(slot, &puk)?;
    console::print(format!("slot {} is now empty\n", slot as u8))
}
