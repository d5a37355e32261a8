//! The flags that give a virtual device its seed.

use zeroize::Zeroizing;

use crate::cli::failure::Result;
use crate::cli::terminal::console;
use crate::keys::{Seed, TEST_MNEMONIC};

#[derive(clap::Args)]
pub struct SeedArgs {
    /// The virtual device's BIP39 mnemonic, or `hex:` and a seed; also HOLLOWKEY_SEED [default:
    /// "abandon" eleven times, then "about"]
    #[arg(long, value_name = "S", global = true, value_parser = Self::secret)]
    seed: Option<Zeroizing<String>>,

    /// The BIP39 passphrase that goes with the mnemonic
    #[arg(long, value_name = "P", global = true, allow_hyphen_values = true, value_parser = Self::secret)]
    passphrase: Option<Zeroizing<String>>,
}

impl SeedArgs {
    /// Parses an argument that must be zeroized.
    pub fn secret(text: &str) -> Result<Zeroizing<String>, std::convert::Infallible> {
        Ok(Zeroizing::new(text.into()))
    }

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
