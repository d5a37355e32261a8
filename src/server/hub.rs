//! One device, shared by every connection.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::future::BoxFuture;
use serde_json::Value;
use tokio::sync::watch;

use super::error::Error;
use super::history::{History, Words};
use super::options::{Log, Options};
use crate::apdu::{OUTLIVED, Outcome, Reply, VirtualDevice, with_remedy};

/// How long a review waits before the log says how to answer it.
const PATIENCE: Duration = Duration::from_secs(2);

/// A virtual device with what its server keeps beside it.
pub(super) trait Hosted: Send + 'static {
    type Device: VirtualDevice;

    fn device(&mut self) -> &mut Self::Device;
    /// Gives the device a command. No other is being waited for.
    fn begin(&mut self, command: &[u8]) -> (Words, Option<Outcome>);
    /// Acts on whatever the device has just done.
    fn settle(&mut self, log: &dyn Fn(&str)) -> Verdict;
    /// Whether the device is plugged in, or the card is in its reader.
    fn is_attached(&self) -> bool;
    fn state(&self) -> Value;

    /// The reply to a command that comes while another waits for the user, if the device gives one.
    fn reply_while_busy(&self, _command: &[u8]) -> Option<Reply> {
        None
    }

    /// Whether the connection that the last reply goes to must then be cut.
    fn poll_hang_up(&mut self) -> bool {
        false
    }

    /// Tells one wait for the user from the next.
    fn open_review(&self) -> Option<u64> {
        None
    }

    /// What the device is waiting for, and how to give it.
    fn reminder(&self) -> Option<String> {
        None
    }

    /// The connection whose command waits for the user has ended.
    fn handle_host_left(&mut self) {}

    /// How often the firmware has reset, whoever caused it.
    fn reboots(&self) -> u64 {
        0
    }

    /// What must still be done once the server has been stopped.
    fn farewell(&self) -> BoxFuture<'static, ()> {
        Box::pin(async {})
    }
}

/// Stops a [`Server`](super::Server) from another thread.
#[derive(Clone, Debug)]
pub struct Stopper(watch::Sender<bool>);

impl Stopper {
    /// Closes the ports and every connection.
    pub fn stop(&self) {
        self.0.send_replace(true);
    }
}

pub(super) enum Verdict {
    GoOn,
    Stop(Option<Error>),
}

/// What a connection is to do with its command's outcome.
pub(super) enum Delivery {
    Reply(Reply),
    Silence,
    Disconnect,
}

pub(super) struct Hub<H> {
    host: Mutex<H>,
    history: Mutex<History>,
    /// Held from command to outcome, first come first served.
    turn: tokio::sync::Mutex<()>,
    changed: watch::Sender<()>,
    attached: watch::Sender<bool>,
    stop: watch::Sender<bool>,
    failure: Mutex<Option<Error>>,
    log: Option<Arc<Log>>,
    trace: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<H: Hosted> Hub<H> {
    pub fn new(host: H, options: &Options) -> Arc<Self> {
        let hub = Self {
            attached: watch::Sender::new(host.is_attached()),
            host: Mutex::new(host),
            history: Mutex::default(),
            turn: tokio::sync::Mutex::new(()),
            changed: watch::Sender::new(()),
            stop: watch::Sender::new(false),
            failure: Mutex::new(None),
            log: options.log.clone(),
            trace: options.trace,
        };
        hub.with(|_| ());
        Arc::new(hub)
    }

    /// Acts on the device. Its screen and its state file are up to date when this returns.
    pub fn with<R>(&self, action: impl FnOnce(&mut H) -> R) -> R {
        let mut host = lock(&self.host);
        let result = action(&mut host);
        if let Verdict::Stop(failure) = host.settle(&|line| self.log(line)) {
            failure.map(|failure| lock(&self.failure).replace(failure));
            self.stopper().stop();
        }
        self.attached
            .send_if_modified(|attached| std::mem::replace(attached, host.is_attached()) != *attached);
        self.changed.send_replace(());
        result
    }

    /// Looks at the device, and wakes nobody.
    pub fn read<R>(&self, look: impl FnOnce(&mut H) -> R) -> R {
        look(&mut lock(&self.host))
    }

    /// Waits until `look` finds something.
    pub async fn until<R>(&self, mut look: impl FnMut(&mut H) -> Option<R>) -> R {
        let mut changed = self.changed.subscribe();
        loop {
            if let Some(found) = self.read(&mut look) {
                return found;
            }
            let _ = changed.changed().await;
        }
    }

    /// Runs one command in its turn. Dropping the future gives the turn up, and the reply is then
    /// given to nobody.
    pub async fn exchange(&self, command: &[u8]) -> Delivery {
        if let Some(reply) = self.reply_while_busy(command) {
            return Delivery::Reply(reply);
        }
        let epoch = self.read(|host| host.device().epoch());
        let is_outlived = |host: &mut H| host.device().epoch() != epoch;
        let outcome = {
            let _turn = self.turn.lock().await;
            let Some((words, outcome)) = self.with(|host| (!is_outlived(host)).then(|| host.begin(command)))
            else {
                self.log(&format!("dropped a command: {OUTLIVED}"));
                return Delivery::Disconnect;
            };
            self.history().push(words);
            let _unless_concluded = Abandoned(self);
            let outcome = match outcome {
                Some(outcome) => outcome,
                None => self.wait_for_user().await,
            };
            let (cause, remedy) = self.read(|host| {
                let device = host.device();
                (device.cause().map(String::from), device.remedy().map(String::from))
            });
            self.conclude(outcome.clone(), cause, remedy);
            outcome
        };
        match outcome {
            Outcome::Reply(reply) => Delivery::Reply(reply),
            Outcome::Late(reply, delay) => {
                let cut = self.until(|host| is_outlived(host).then_some(()));
                tokio::time::timeout(delay, cut)
                    .await
                    .map_or(Delivery::Reply(reply), |()| Delivery::Disconnect)
            }
            Outcome::Silence(_) => Delivery::Silence,
            Outcome::Disconnect(_) => Delivery::Disconnect,
        }
    }

    async fn wait_for_user(&self) -> Outcome {
        loop {
            let review = self.read(|host| host.open_review());
            let moved_on = || {
                self.until(|host| {
                    let outcome = host.device().poll_outcome();
                    (outcome.is_some() || host.open_review() != review).then_some(outcome)
                })
            };
            let outcome = match tokio::time::timeout(PATIENCE, moved_on()).await {
                Ok(outcome) => outcome,
                Err(_) => {
                    self.read(|host| host.reminder()).inspect(|reminder| self.log(reminder));
                    moved_on().await
                }
            };
            if let Some(outcome) = outcome {
                return outcome;
            }
        }
    }

    /// A review whose client has left holds no turn, and gives way to the next command.
    pub fn reply_while_busy(&self, command: &[u8]) -> Option<Reply> {
        self.turn.try_lock().err().and_then(|_| self.read(|host| host.reply_while_busy(command)))
    }

    fn conclude(&self, outcome: Outcome, cause: Option<String>, remedy: Option<String>) {
        if let Some(exchange) = self.history().open_exchange() {
            (exchange.outcome, exchange.cause, exchange.remedy) = (Some(outcome), cause, remedy);
            if self.trace {
                let narration = exchange.narration();
                let reply = with_remedy(&narration.reply, exchange.remedy.as_deref());
                self.log(&format!("=> {}\n<= {reply}", narration.command));
            }
        }
    }

    /// Ends when the device is not attached, or has been detached since this was first polled.
    pub async fn detached(&self) {
        let mut attached = self.attached.subscribe();
        if *attached.borrow_and_update() {
            let _ = attached.changed().await;
        }
    }

    pub async fn stopped(&self) -> Option<Error> {
        let _ = self.stop.subscribe().wait_for(|&stop| stop).await;
        lock(&self.failure).take()
    }

    pub fn stopper(&self) -> Stopper {
        Stopper(self.stop.clone())
    }

    pub fn history(&self) -> MutexGuard<'_, History> {
        lock(&self.history)
    }

    pub fn log(&self, line: &str) {
        if let Some(log) = &self.log {
            log(line);
        }
    }
}

/// Closes the open exchange in the history if its future is dropped.
struct Abandoned<'a, H: Hosted>(&'a Hub<H>);

impl<H: Hosted> Drop for Abandoned<'_, H> {
    fn drop(&mut self) {
        self.0.read(H::handle_host_left);
        self.0.conclude(Outcome::Disconnect("the connection ended during the review"), None, None);
    }
}
