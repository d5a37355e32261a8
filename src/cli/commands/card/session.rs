//! A card in the user's hands: its origin, the ways to unlock it, and its current key.

use std::path::PathBuf;
use std::str::FromStr;

use super::key_file::PrivateKey;
use crate::cli::device::{Connection, DeviceArgs, DeviceSpec};
use crate::cli::failure::{Exit, Failure, Result};
use crate::cli::shell::argument;
use crate::cli::terminal::{console, interrupt, prompt};
use crate::cli::wallet::Wallet;
use crate::cryptnox::{
    Client, ClientOptions, Error, FormError, KeySource, LastTry, Origin, PairingKey, Pin, Puk, TEST_PIN,
    TEST_PUK, UserKeySlot,
};
use crate::keys::DerivationPath;
use crate::keys::slip10::Curve;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Cryptnox")]
pub struct CardArgs {
    /// Refuse a card whose certificate is not the vendor's
    #[arg(long, global = true)]
    require_genuine: bool,

    /// Send the PIN without asking, even if one more wrong try would block the card
    #[arg(long, global = true)]
    use_last_try: bool,

    /// Unlock the card with this user key in place of the PIN: a PEM file with a P-256 or RSA-2048
    /// private key; - for stdin
    // A key pasted here starts with hyphens, and the error for an unknown flag would print it.
    #[arg(long, value_name = "FILE", global = true, allow_hyphen_values = true)]
    pub user_key: Option<PathBuf>,
}

impl CardArgs {
    pub fn flags(&self) -> [(&'static str, bool); 3] {
        [
            ("--require-genuine", self.require_genuine),
            ("--use-last-try", self.use_last_try),
            ("--user-key", self.user_key.is_some()),
        ]
    }
}

/// How much of a curve's tree a command needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The master key, or the current one wherever it is.
    OneKey,
    Tree,
}

pub struct Session {
    pub client: Client<Connection>,
    pub origin: Origin,
    device: DeviceSpec,
    args: CardArgs,
    user_key: Option<PrivateKey>,
}

impl Session {
    /// Connects, and says what is known of the card's origin before any secret can go to it.
    pub fn open(device: &DeviceArgs, args: &CardArgs) -> Result<Self> {
        let user_key = args.user_key.as_deref().map(PrivateKey::read).transpose()?;
        let mut options = ClientOptions::default().interrupt_on(interrupt::flag());
        if device.trace {
            options = options.observe(|exchange| {
                console::note(format_args!("=> {}\n<= {}", exchange.command, exchange.reply))
            });
        }
        let client = Client::connect_with(device.connect(Wallet::Cryptnox)?, options)?;
        let session = Self {
            origin: client.origin(),
            client,
            device: device.spec(Wallet::Cryptnox)?,
            args: args.clone(),
            user_key,
        };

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

    /// Opens the channel, and fails if the card lacks the keys that are wanted. No secret is needed to tell.
    pub fn open_keys(&mut self, curve: Curve, reach: Reach) -> Result<()> {
        self.client.require_key()?;
        self.open_channel()?;
        let problem = match (self.client.details()?.key_source, curve, reach) {
            (Some(KeySource::KeyPair), Curve::R1, _) | (Some(KeySource::KeyPair), _, Reach::Tree) => format!(
                "the card holds a single k1 key, so only `m` exists, with no xpub and no read without the PIN; export it with `{}`",
                self.command("export cryptnox m")
            ),
            (Some(KeySource::ExtendedKey), Curve::R1, _) => {
                "the card was given a k1 extended key and no seed, so it has no r1 keys; leave out --curve r1"
                    .into()
            }
            _ => return Ok(()),
        };
        Err(Failure::new(Exit::Refused, problem))
    }

    pub fn require_xpub_export(&self) -> Result<()> {
        if self.client.info().xpub_allowed {
            return Ok(());
        }
        let advice = format!("To turn it on, which needs the PUK, {}", self.advise_change("card allow xpub"));
        Err(Failure::new(Exit::Refused, "the card does not allow xpub export").advise(advice))
    }

    /// Proves the user's right in the open channel, by the user key if one was given and else by the PIN.
    pub fn authenticate(&mut self) -> Result<()> {
        let Some(key) = &self.user_key else { return self.verify_pin() };
        let public = key.public();
        let mut slots = public.slots(self.client.info().version).to_vec();
        slots.retain(|&slot| self.is_filled(slot));
        // The card does not show its keys before it is unlocked, and a failed challenge costs nothing.
        for &slot in &slots {
            match self.client.authenticate(slot, |challenge| key.sign(challenge)) {
                Err(Error::ChallengeFailed) => {}
                settled => return Ok(settled?),
            }
        }
        let kind = public.kind();
        let problem = match slots[..] {
            [] => format!(
                "the card has no {kind} user key; store this one with `{}`",
                self.command(&format!("card user-key add {}", self.user_key_file().unwrap_or_default()))
            ),
            _ => format!("the card did not accept this {kind} user key; give the one that it has stored"),
        };
        Err(Failure::new(Exit::WrongCode, problem).advise("No PIN try was used."))
    }

    pub fn is_filled(&self, slot: UserKeySlot) -> bool {
        self.client.info().user_key_slots.contains(&(slot as u8))
    }

    /// One try at most.
    fn verify_pin(&mut self) -> Result<()> {
        let tries = self.client.pin_tries().map_err(|error| match error {
            Error::PinDisabled => {
                Failure::from(error).advise("Give the user key's PEM file with --user-key FILE.")
            }
            _ => error.into(),
        })?;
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
        let pin: Pin = self.secret("PIN", &format!("PIN (tries left: {tries}): "), TEST_PIN)?;
        Ok(self.client.verify_pin(&pin, last_try)?)
    }

    pub fn puk(&self) -> Result<Puk> {
        self.secret("PUK", "PUK: ", TEST_PUK)
    }

    fn secret<T: FromStr<Err = FormError>>(&self, name: &str, prompt: &str, preset: &str) -> Result<T> {
        let variable = format!("HOLLOWKEY_{name}");
        if let Some(text) = console::variable(&variable) {
            return parse(&text, &variable);
        }
        // Only the card in this process is known to have it. On a served one, a guess could cost a try.
        if self.device == DeviceSpec::Emulator {
            return parse(preset, "the virtual card's");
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
        let user_key = self.user_key_file().map(|file| format!(" --user-key {file}"));
        format!(
            "To make the card sign with the key it had before, run:\n  {}{}",
            self.command(&format!("card derive {} --curve {curve}", argument(path))),
            user_key.unwrap_or_default()
        )
    }

    fn user_key_file(&self) -> Option<String> {
        self.args.user_key.as_ref().map(|file| argument(file.display()))
    }

    /// A command for the user to paste. It names the device, since without one it would go to a real card.
    pub fn command(&self, arguments: &str) -> String {
        format!("hollowkey {arguments} --device {}", argument(&self.device))
    }

    /// The end of a sentence that tells the user to change this card.
    pub fn advise_change(&self, arguments: &str) -> String {
        match self.device {
            DeviceSpec::Emulator => format!(
                "serve a card with `hollowkey emulate cryptnox` and give it `{arguments}`: that of --device emulator is new for each command."
            ),
            _ => format!("run:\n  {}", self.command(arguments)),
        }
    }
}

fn parse<T: FromStr<Err = FormError>>(text: &str, source: &str) -> Result<T> {
    text.parse().map_err(|form| {
        Failure::input(format!("{form}, and {source} is not; it was not sent, so no try was used"))
    })
}
