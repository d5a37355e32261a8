//! What happens around each exchange with a Ledger: the trace and the recording.

use crate::apdu::{Reply, Transport, TransportError};
use crate::cardano::Upload;
use crate::cli::recording::Step;
use crate::cli::terminal::console;
use crate::cli::wallet::Wallet;

pub struct Tap<T> {
    transport: T,
    wallet: Wallet,
    trace: bool,
    upload: Upload,
    /// `Some` while recording.
    pub steps: Option<Vec<Step>>,
}

impl<T> Tap<T> {
    pub fn new(transport: T, wallet: Wallet, trace: bool) -> Self {
        Self { transport, wallet, trace, upload: Upload::default(), steps: None }
    }
}

impl<T: Transport> Transport for Tap<T> {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        if self.trace {
            console::note(format_args!(
                "=> {}  # {}",
                hex::encode(command),
                self.wallet.narrate(command, None).command
            ));
            self.upload.follow(command).iter().for_each(|item| console::note(format_args!("   # {item}")));
        }
        let reply = self.transport.exchange(command)?;
        if self.trace {
            console::note(format_args!(
                "<= {}  # {}",
                hex::encode(reply.to_bytes()),
                self.wallet.narrate(command, Some(&reply)).reply
            ));
        }
        if let Some(steps) = &mut self.steps {
            steps.push(Step::new(command, &reply));
        }
        Ok(reply)
    }
}
