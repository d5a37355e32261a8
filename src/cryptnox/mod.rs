//! The Cryptnox Basic wallet card, applet 1.6.1: a [`Client`] for real or virtual cards, and the
//! virtual [`Card`].
//!
//! ```
//! use hollowkey::cryptnox::{Card, Client, LastTry, PairingKey, Pin, TEST_PIN, system_entropy};
//! use hollowkey::{InProcess, Seed};
//!
//! let card = InProcess::new(Card::with_seed(&Seed::for_tests(), system_entropy));
//! let mut client = Client::connect(card)?;
//! client.open_channel(&PairingKey::default())?;
//! client.verify_pin(&TEST_PIN.parse::<Pin>()?, LastTry::Keep)?;
//! let xpubs = client.xpubs(&["m/44'/0'/0'".parse()?])?;
//! assert!(xpubs[0].to_string().starts_with("xpub6BosfCnifzxcFwrSzQiqu2DBVTshkCXacvNsWGYJVVhh"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod card;
mod certificate;
mod channel;
mod client;
mod entropy;
mod narrate;
mod secrets;
pub mod status;
#[cfg(any(test, fuzzing))]
pub(crate) mod testing;
mod wire;

pub use card::{Card, CardState, StateError, TEST_PIN, TEST_PUK};
pub use certificate::Origin;
pub use client::{
    Client, ClientOptions, Details, Error, LastTry, check_path, check_pinless_path, check_xpub_path,
};
pub use narrate::narrate;
pub use secrets::{FormError, PairingKey, Pin, Puk};
pub use wire::{CardInfo, Export, KeySource, Start, UserKeySlot};

pub use crate::entropy::system_entropy;
