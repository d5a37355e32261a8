//! Which of the cards in the readers is meant.

use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use super::choice::{Patience, only_one};
use crate::apdu::TransportError;
use crate::cli::terminal::console;
use crate::cryptnox::{self, Client};
use crate::keys::text::quoted;
use crate::transport::pcsc::{self, Pcsc, Reader};

/// Longer than a card takes to power up.
const A_GLANCE: Duration = Duration::from_secs(2);
const BUSY: &str = "another program is using the card";
const NO_CARD: &str = "there is no Cryptnox card in the reader; put it in";

/// `None` is an empty reader.
type Opened = Result<Option<Pcsc>, TransportError>;

/// A reader that is not known to be empty.
enum Sight {
    Card(Pcsc),
    /// Another program has a transaction. The card comes through here when that ends.
    Busy(Receiver<Opened>),
    Failed(TransportError),
}

/// The one reader that may hold a Cryptnox card. A reader that could not be looked at counts as
/// one that may: passing over it could give another wallet's key, and spend a PIN try on that card.
pub fn choose_card(name: Option<&str>, patience: Patience) -> Result<Pcsc, TransportError> {
    let readers = readers_called(name)?;
    let seen: Vec<_> = readers.iter().filter_map(|reader| Some((reader, glance(reader)?))).collect();
    let is_alone = seen.len() == 1;
    let (mut candidates, mut choices) = (Vec::new(), Vec::new());
    for (reader, mut sight) in seen {
        let Some(remark) = (if is_alone { Some(String::new()) } else { sight.describe() }) else { continue };
        choices.push(format!("--device \"pcsc:{}\"  ({remark})", reader.name()));
        candidates.push(sight);
    }
    only_one(candidates, choices, NO_CARD.into())?.into_card(patience)
}

/// The reader with exactly this name, or else all that have it in theirs.
fn readers_called(name: Option<&str>) -> Result<Vec<Reader>, TransportError> {
    let mut readers = pcsc::readers()?;
    let is_exact = readers.iter().any(|reader| Some(&*reader.name()) == name);
    readers.retain(|reader| {
        name.is_none_or(|name| if is_exact { reader.name() == name } else { reader.name().contains(name) })
    });
    if !readers.is_empty() {
        return Ok(readers);
    }
    Err(TransportError::NotFound(match name {
        Some(name) => format!("no card reader is called {}; see `hollowkey devices`", quoted(name)),
        None => "no card reader is attached; plug one in".into(),
    }))
}

/// PC/SC cannot be asked whether a transaction is open, nor be told to stop waiting for one to end,
/// so a thread does the waiting.
fn glance(reader: &Reader) -> Option<Sight> {
    let ((sender, opened), reader) = (channel(), reader.clone());
    if let Err(error) = thread::Builder::new().spawn(move || drop(sender.send(reader.open()))) {
        return Some(Sight::Failed(TransportError::NotFound(format!("cannot look at the reader: {error}"))));
    }
    match opened.recv_timeout(A_GLANCE) {
        Ok(Ok(card)) => card.map(Sight::Card),
        Ok(Err(error)) => Some(Sight::Failed(error)),
        Err(_) => Some(Sight::Busy(opened)),
    }
}

impl Sight {
    /// What tells it from the others. `None` if the card itself says that it is of another kind.
    fn describe(&mut self) -> Option<String> {
        let cause = match self {
            Self::Card(card) => match Client::connect(card) {
                Ok(card) => {
                    return Some(format!(
                        "serial number {}",
                        card.serial_number().unwrap_or("unknown".into())
                    ));
                }
                Err(cryptnox::Error::WrongCard) => return None,
                Err(error) => error.to_string(),
            },
            Self::Busy(_) => BUSY.into(),
            Self::Failed(error) => error.to_string(),
        };
        Some(format!("could not be looked at: {cause}"))
    }

    fn into_card(self, patience: Patience) -> Result<Pcsc, TransportError> {
        match (self, patience) {
            (Self::Card(card), _) => Ok(card),
            (Self::Failed(error), _) => Err(error),
            (Self::Busy(_), Patience::Glance) => {
                Err(TransportError::NotFound(format!("{BUSY}; let it finish")))
            }
            (Self::Busy(opened), Patience::Unlimited) => {
                console::note(format_args!("waiting: {BUSY}"));
                opened.recv().unwrap_or(Ok(None))?.ok_or_else(|| TransportError::NotFound(NO_CARD.into()))
            }
        }
    }
}
