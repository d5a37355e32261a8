//! A card in the user's hands: its origin, the PIN and PUK prompts, and its current key.

use std::str::FromStr;

use crate::cli::device::{Connection, DeviceArgs, DeviceSpec};
use crate::cli::failure::{Exit, Failure, Result};
use crate::cli::terminal::{console, interrupt, prompt};
use crate::cli::wallet::Wallet;
use crate::cryptnox::{Client, ClientOptions, Error, FormError, LastTry, Origin, PairingKey, Pin, Puk};
use crate::keys::DerivationPath;
use crate::keys::slip10::Curve;

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Cryptnox")]
pub struct CardArgs {
    /// Refuse a card whose certificate is not the vendor's
    #[arg(long, global = true)]
    require_genuine: bool,

    /// Send the PIN without asking, even if one more wrong try would block the card
    #[arg(long, global = true)]
    use_last_try: bool,
}

impl CardArgs {
    pub fn flags(self) -> [(&'static str, bool); 2] {
        [("--require-genuine", self.require_genuine), ("--use-last-try", self.use_last_try)]
    }
}

pub struct Session {
    pub client: Client<Connection>,
    pub origin: Origin,
    device: DeviceSpec,
    args: CardArgs,
}

impl Session {
    /// Connects, and says what is known of the card's origin before any secret can go to it.
    pub fn open(device: &DeviceArgs, &args: &CardArgs) -> Result<Self> {
        let mut options = ClientOptions::default().interrupt_on(interrupt::flag());
        if device.trace {
            options = options.observe(|exchange| {
                console::note(format_args!("=> {}\n<= {}", exchange.command, exchange.reply))
            });
        }
        let client = Client::connect_with(device.connect(Wallet::Cryptnox)?, options)?;
        let session = Self { origin: client.origin(), client, device: device.spec(Wallet::Cryptnox)?, args };

        if args.require_genuine && session.origin != Origin::Genuine {
            let problem = format!(
                "the card is not genuine (origin: {}), so no PIN or PUK was sent to it; use another card, or leave out --require-genuine",
                session.origin
            );
            return Err(Failure::new(Exit::NoDevice, problem));
        }
        if session.is_emulated() {
            console::warn_of_test_keys();
        }
        if session.origin == Origin::Unverified {
            console::warn(
                "this card is unverified: the vendor's keys do not vouch for it, so it may not be genuine and could keep a PIN given to it",
            );
        }
        Ok(session)
    }

    pub fn is_emulated(&self) -> bool {
        self.device.is_emulated() || self.origin == Origin::Emulator
    }

    pub fn open_channel(&mut self) -> Result<()> {
        let key: Option<PairingKey> = console::variable("HOLLOWKEY_PAIRING_KEY")
            .map(|text| parse(&text, "HOLLOWKEY_PAIRING_KEY"))
            .transpose()?;
        self.client.open_channel(&key.unwrap_or_default()).map_err(|error| match error {
            Error::WrongPairingKey => Failure::from(error).advise("Put it in HOLLOWKEY_PAIRING_KEY, in hex."),
            _ => error.into(),
        })
    }

    /// Opens the channel and verifies the PIN.
    pub fn unlock(&mut self) -> Result<()> {
        self.client.require_key()?;
        self.open_channel()?;
        self.verify_pin()
    }

    /// Verifies the PIN in the open channel, with one try at most.
    pub fn verify_pin(&mut self) -> Result<()> {
        let tries = self.client.pin_tries()?;
        let last_try = match tries {
            0 => return Err(Error::PinBlocked.into()),
            1 if self.args.use_last_try
                || prompt::confirm("This is the last PIN try: a wrong PIN blocks the card. Go on?") =>
            {
                LastTry::Use
            }
            1 => {
                return Err(
                    Failure::from(Error::LastTry).advise("If you are sure of the PIN, add --use-last-try.")
                );
            }
            _ => LastTry::Keep,
        };
        let pin: Pin = self.secret("PIN", &format!("PIN (tries left: {tries}): "))?;
        Ok(self.client.verify_pin(&pin, last_try)?)
    }

    /// Opens the channel and gets the PUK from the user.
    pub fn puk(&mut self) -> Result<Puk> {
        self.client.require_key()?;
        self.open_channel()?;
        self.secret("PUK", "PUK: ")
    }

    fn secret<T: FromStr<Err = FormError>>(&self, name: &str, prompt: &str) -> Result<T> {
        let variable = format!("HOLLOWKEY_{name}");
        if let Some(text) = console::variable(&variable) {
            return parse(&text, &variable);
        }
        let hint = if self.origin != Origin::Emulator {
            ""
        } else {
            "; `hollowkey emulate --help` gives the virtual card's"
        };
        let missing = || {
            Failure::input(format!(
                "the card needs its {name}, and there is no terminal to ask on; set {variable}{hint}"
            ))
        };
        parse(&prompt::ask_hidden(prompt).ok_or_else(missing)?, "what was typed")
    }

    /// Runs `action`, which moves the current key and puts it back. If the key is left astray, the
    /// user is given the command that puts it back.
    pub fn moving_key<R>(
        &mut self,
        curve: Curve,
        action: impl FnOnce(&mut Client<Connection>) -> Result<R, Error>,
    ) -> Result<R> {
        let home = self.client.current_path(curve)?;
        let advice = self.restoring_advice(curve, &home);
        interrupt::carefully(advice.clone(), || {
            action(&mut self.client).map_err(|error| match error {
                Error::NotRestored { .. } => Failure::from(error).advise(advice),
                _ => error.into(),
            })
        })
    }

    fn restoring_advice(&self, curve: Curve, path: &DerivationPath) -> String {
        let device = self.device.to_string().replace('\'', r"'\''");
        format!(
            "To make the card sign with the key it had before, run:\n  hollowkey card derive \"{path}\" --curve {curve} --device '{device}'"
        )
    }
}

fn parse<T: FromStr<Err = FormError>>(text: &str, source: &str) -> Result<T> {
    text.parse().map_err(|form| {
        Failure::input(format!("{form}, and {source} is not; it was not sent, so no try was used"))
    })
}
