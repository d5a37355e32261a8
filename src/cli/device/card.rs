//! Which of the cards in the readers is meant.

use super::choice::{Patience, only_one};
use crate::apdu::TransportError;
use crate::cli::terminal::console::{self, A_MOMENT};
use crate::cryptnox;
use crate::keys::text::quoted;
use crate::transport::pcsc::{self, Pcsc, Reader};

pub fn choose_card(name: Option<&str>, _: Patience) -> Result<Pcsc, TransportError> {
    let waiting = || console::note("waiting: another program is using the card");
    console::when_slow(2 * A_MOMENT, waiting, || find_card(name))
}

/// With several cards in their readers, the Cryptnox card is meant, if there is just one.
fn find_card(name: Option<&str>) -> Result<Pcsc, TransportError> {
    let mut readers = pcsc::readers()?;
    let is_exact = readers.iter().any(|reader| Some(&*reader.name()) == name);
    readers.retain(|reader| {
        name.is_none_or(|name| if is_exact { reader.name() == name } else { reader.name().contains(name) })
    });
    let none = match (readers.is_empty(), name) {
        (true, Some(name)) => format!("no card reader is called {}; see `hollowkey devices`", quoted(name)),
        (true, None) => "no card reader is attached; plug one in".into(),
        (false, _) => "there is no Cryptnox card in the reader; put it in".into(),
    };

    let attempts: Vec<_> = readers.iter().map(|reader| (reader, reader.open())).collect();
    let first_error = attempts.iter().find_map(|(_, attempt)| attempt.as_ref().err().cloned());
    let mut cards: Vec<(&Reader, Pcsc)> =
        attempts.into_iter().filter_map(|(reader, attempt)| Some((reader, attempt.ok()??))).collect();
    if cards.len() > 1 {
        cards.retain_mut(|(_, card)| cryptnox::Client::connect(card).is_ok());
    }
    if let (true, Some(error)) = (cards.is_empty(), first_error) {
        return Err(error);
    }
    let choices = cards.iter().map(|(reader, _)| format!("--device \"pcsc:{}\"", reader.name())).collect();
    only_one(cards, choices, none).map(|(_, card)| card)
}
