//! `--device`: which device, and how to get hold of it.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use zeroize::Zeroizing;

use super::connection::Connection;
use super::console::{self, A_MOMENT};
use super::failure::{Failure, Result, refuse_flags};
use super::wallet::Wallet;
use crate::apdu::{InProcess, Transport, TransportError};
use crate::cryptnox::{self, Card, system_entropy};
use crate::keys::text::quoted;
use crate::keys::{Seed, TEST_MNEMONIC};
use crate::transport::hid::{self, UsbLedger};
use crate::transport::pcsc::{self, Pcsc, Reader};
use crate::transport::{DeviceLock, Http, Tcp};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeviceSpec {
    Usb(Option<String>),
    Pcsc(Option<String>),
    Tcp(String),
    Http(String),
    Emulator,
}

impl FromStr for DeviceSpec {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let (scheme, detail) =
            text.split_once(':').map_or((text, None), |(scheme, detail)| (scheme, Some(detail)));
        let address = detail
            .and_then(|detail| detail.strip_prefix("//"))
            .and_then(|address| host_and_port(address.trim_end_matches('/')).ok());
        let name = detail.filter(|detail| !detail.is_empty()).map(String::from);
        match (scheme.to_lowercase().as_str(), address) {
            ("usb", _) => Ok(Self::Usb(name)),
            ("pcsc", _) => Ok(Self::Pcsc(name)),
            ("tcp", Some(address)) => Ok(Self::Tcp(address)),
            ("http", Some(address)) => Ok(Self::Http(address)),
            ("emulator", _) if detail.is_none() => Ok(Self::Emulator),
            _ => Err("write usb[:PATH], pcsc[:READER], tcp://HOST:PORT, http://HOST:PORT or emulator"),
        }
    }
}

pub fn host_and_port(text: &str) -> Result<String, &'static str> {
    let is_host = |host: &str| {
        !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || ".-_[]:%".contains(c))
    };
    let valid =
        text.rsplit_once(':').is_some_and(|(host, port)| is_host(host) && port.parse::<u16>().is_ok());
    valid.then(|| text.into()).ok_or("write HOST:PORT")
}

impl fmt::Display for DeviceSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usb(None) => write!(f, "usb"),
            Self::Usb(Some(path)) => write!(f, "usb:{path}"),
            Self::Pcsc(None) => write!(f, "pcsc"),
            Self::Pcsc(Some(reader)) => write!(f, "pcsc:{reader}"),
            Self::Tcp(address) => write!(f, "tcp://{address}"),
            Self::Http(address) => write!(f, "http://{address}"),
            Self::Emulator => write!(f, "emulator"),
        }
    }
}

fn secret(text: &str) -> Result<Zeroizing<String>, std::convert::Infallible> {
    Ok(Zeroizing::new(text.into()))
}

#[derive(clap::Args)]
pub struct SeedArgs {
    /// The virtual device's BIP39 mnemonic, or `hex:` and a seed; also HOLLOWKEY_SEED [default:
    /// "abandon" eleven times, then "about"]
    #[arg(long, value_name = "S", global = true, value_parser = secret)]
    seed: Option<Zeroizing<String>>,

    /// The BIP39 passphrase that goes with the mnemonic
    #[arg(long, value_name = "P", global = true, allow_hyphen_values = true, value_parser = secret)]
    passphrase: Option<Zeroizing<String>>,
}

impl SeedArgs {
    pub fn flags(&self) -> [(&'static str, bool); 2] {
        [("--seed", self.seed.is_some()), ("--passphrase", self.passphrase.is_some())]
    }

    pub fn are_given(&self) -> bool {
        self.flags().iter().any(|(_, given)| *given)
    }

    pub fn seed(&self) -> Result<Seed> {
        let text = self.seed.clone().or_else(|| console::variable("HOLLOWKEY_SEED"));
        let passphrase = self.passphrase.as_ref().map_or("", |passphrase| passphrase);
        Ok(Seed::parse(text.as_ref().map_or(TEST_MNEMONIC, |text| text), passphrase)?)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Device")]
pub struct DeviceArgs {
    /// usb[:PATH], pcsc[:READER], tcp://HOST:PORT, http://HOST:PORT, or emulator (in process; it
    /// approves every review) [default: the real device]
    #[arg(long, global = true)]
    #[allow(rustdoc::broken_intra_doc_links, rustdoc::bare_urls)]
    pub device: Option<DeviceSpec>,

    #[command(flatten)]
    pub seed: SeedArgs,

    /// Print each exchange in words on stderr, with PINs, PUKs and seeds hidden
    #[arg(long, global = true)]
    pub trace: bool,
}

impl DeviceArgs {
    /// The device to use for `wallet`. It never falls back to an emulator.
    pub fn spec(&self, wallet: Wallet) -> Result<DeviceSpec> {
        let real = if wallet.is_on_ledger() { DeviceSpec::Usb(None) } else { DeviceSpec::Pcsc(None) };
        let spec = self.device.clone().unwrap_or(real.clone());
        if spec != DeviceSpec::Emulator {
            refuse_flags(
                &self.seed.flags(),
                "is only for --device emulator, since any other device has its own seed",
            )?;
        }
        if !spec.is_emulated() && std::mem::discriminant(&spec) != std::mem::discriminant(&real) {
            return Err(Failure::input(format!(
                "{} is not reached over {spec}; use --device {real}",
                wallet.name()
            )));
        }
        Ok(spec)
    }

    pub fn connect(&self, wallet: Wallet) -> Result<Connection> {
        let transport: Box<dyn Transport> = match self.spec(wallet)? {
            DeviceSpec::Emulator if wallet.is_on_ledger() => {
                Box::new(InProcess::new(wallet.virtual_ledger(&self.seed.seed()?, None)?))
            }
            DeviceSpec::Emulator => {
                Box::new(InProcess::new(Card::with_seed(&self.seed.seed()?, system_entropy)))
            }
            spec => {
                let connection = spec.connect(Patience::Unlimited).map_err(|error| spec.explain(error))?;
                return Ok(if wallet.is_on_ledger() { connection.explaining_waits() } else { connection });
            }
        };
        Ok(Connection::new(transport, None))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patience {
    /// Wait for other processes and for the user.
    Unlimited,
    /// Only look: fail if the device is busy.
    Glance,
}

impl DeviceSpec {
    pub fn is_emulated(&self) -> bool {
        !matches!(self, Self::Usb(_) | Self::Pcsc(_))
    }

    /// Connects to a device outside this process.
    pub fn connect(&self, patience: Patience) -> Result<Connection, TransportError> {
        let timeout = (patience == Patience::Glance).then_some(Duration::from_secs(3));
        let (lock, transport): (_, Box<dyn Transport>) = match self {
            Self::Usb(path) => {
                let ledger = choose_ledger(hid::list()?, path.as_deref())?;
                (self.lock(&ledger.path(), patience)?, Box::new(ledger.open()?.with_timeout(timeout)))
            }
            Self::Tcp(address) => (
                self.lock(&Tcp::lock_name(address)?, patience)?,
                Box::new(Tcp::connect(address)?.with_timeout(timeout)),
            ),
            Self::Http(address) => {
                let http = Http::connect(address)?.with_timeout(timeout);
                (self.lock(&http.lock_name(), patience)?, Box::new(http))
            }
            Self::Pcsc(name) => {
                let waiting = || console::note("waiting: another program is using the card");
                (None, Box::new(console::when_slow(2 * A_MOMENT, waiting, || choose_card(name.as_deref()))?))
            }
            Self::Emulator => {
                return Err(TransportError::NotFound(
                    "the in-process emulator exists only during a command".into(),
                ));
            }
        };
        Ok(Connection::new(transport, lock))
    }

    fn lock(&self, name: &str, patience: Patience) -> Result<Option<DeviceLock>, TransportError> {
        let busy = format!("another hollowkey process is using {self}");
        let lock = match patience {
            Patience::Unlimited => DeviceLock::acquire(name, || {
                console::note(format_args!("waiting: {busy}, and two at once would mix their commands"))
            })
            .map(Some),
            Patience::Glance => DeviceLock::try_acquire(name),
        };
        match lock {
            Ok(None) => Err(TransportError::NotFound(format!("{busy}; let it finish"))),
            lock => lock.map_err(|error| {
                TransportError::PermissionDenied(format!(
                    "cannot take the device's lock: {error}; make that file readable, or its folder writable"
                ))
            }),
        }
    }

    fn explain(&self, error: TransportError) -> Failure {
        match error {
            TransportError::NotFound(_) if !self.is_emulated() => Failure::from(error)
                .advise("To try it with test keys and no hardware, add --device emulator."),
            _ => error.into(),
        }
    }
}

pub const NO_LEDGER: &str = "no Ledger is attached; plug it in with a data cable, unlock it and open the app";

fn choose_ledger(mut ledgers: Vec<UsbLedger>, path: Option<&str>) -> Result<UsbLedger, TransportError> {
    ledgers.retain(|ledger| path.is_none_or(|path| path == ledger.path()));
    let choices = ledgers
        .iter()
        .map(|ledger| format!("--device usb:{}  (Ledger {})", ledger.path(), ledger.model()))
        .collect();
    let none = path.map_or(NO_LEDGER.into(), |path| {
        format!("there is no Ledger at {}; see `hollowkey devices`", quoted(path))
    });
    only_one(ledgers, choices, none)
}

/// With several cards in their readers, the Cryptnox card is meant, if there is just one.
fn choose_card(name: Option<&str>) -> Result<Pcsc, TransportError> {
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

/// A guess between two wallets could export the wrong one's keys.
fn only_one<T>(found: Vec<T>, choices: Vec<String>, none: String) -> Result<T, TransportError> {
    match <[T; 1]>::try_from(found) {
        Ok([one]) => Ok(one),
        Err(found) if found.is_empty() => Err(TransportError::NotFound(none)),
        Err(_) => Err(TransportError::NotFound(format!(
            "several devices are attached; choose one:\n  {}",
            choices.join("\n  ")
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn several_devices_are_listed_and_never_guessed_between() {
        let choose = |found: Vec<u8>| {
            only_one(found, vec!["first".into(), "second".into()], "none".into())
                .map_err(|error| error.to_string())
        };
        assert_eq!(choose(vec![7]), Ok(7));
        assert_eq!(choose(vec![]), Err("none".into()));
        assert!(choose(vec![7, 8]).unwrap_err().ends_with("first\n  second"));
    }
}
