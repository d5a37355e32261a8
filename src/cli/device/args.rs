//! The flags of every command that talks to a device.

use super::choice::Patience;
use super::connection::Connection;
use super::seed::SeedArgs;
use super::spec::DeviceSpec;
use crate::apdu::{InProcess, Transport};
use crate::cli::failure::{Failure, Result, refuse_flags};
use crate::cli::wallet::Wallet;
use crate::cryptnox::{Card, system_entropy};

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
