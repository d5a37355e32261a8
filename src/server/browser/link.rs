//! One attachment from its start to its end. It joins the browser's socket to the hub.

use std::future::pending;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, OptionFuture};
use serde_json::json;
use tokio::time::{Instant, sleep_until, timeout};

use super::address::Address;
use super::bus::{Bus, Sender, Task};
use super::connect::connect;
use super::devtools::{DevTools, Gone};
use super::error::{AttachError, PATIENCE, excerpt};
use super::injection;
use super::protocol::{Incoming, Reply};
use crate::server::hub::{Delivery, Hosted, Hub};

/// The least time between `disconnect` and `connect`. Ledger's device kit misses a return that comes at once.
const ENUMERATION: Duration = Duration::from_millis(250);
/// How long open contexts are waited for, on coming and on leaving. One that shows a dialog never answers.
const SETTLING: Duration = Duration::from_secs(5);

pub(super) struct Link<H> {
    hub: Arc<Hub<H>>,
    devtools: DevTools,
    bus: Bus,
    running: Option<(Sender, BoxFuture<'static, Delivery>)>,
    cable: BoxFuture<'static, ()>,
    unplugged_at: Option<Instant>,
    reboots_seen: u64,
}

impl<H: Hosted> Link<H> {
    /// Connects, and gives the browser's name and version too. Nothing in the browser changes yet.
    pub async fn open(
        hub: Arc<Hub<H>>,
        address: Address,
        granted: bool,
    ) -> Result<(Self, String), AttachError> {
        let opening = async {
            let devtools = DevTools::over(connect(address).await?).await;
            let (is_plugged_in, reboots_seen) = hub.read(|host| (host.is_attached(), host.reboots()));
            let (bus, cable) = (Bus::new(granted, is_plugged_in), next_change(hub.clone(), is_plugged_in));
            let mut link =
                Self { hub, devtools, bus, running: None, cable, unplugged_at: None, reboots_seen };
            let id = link.devtools.outbox.send(None, "Browser.getVersion", json!({}));
            let product = link.reply_to(id).await?.result.product;
            Ok((link, excerpt(&product.ok_or_else(|| AttachError::no_browser("it gives no version"))?)))
        };
        timeout(PATIENCE, opening).await.map_err(|_| AttachError::Silent)?
    }

    /// Ends once later contexts will have the device, and open ones have it or have had their time.
    pub async fn enter(&mut self) -> Result<(), AttachError> {
        let announcing = async {
            let id = self.devtools.outbox.send(None, "Target.getTargets", json!({}));
            let existing = self.reply_to(id).await?.result.target_infos;
            self.bus.targets.note_shared(existing);
            let id = injection::watch_browser(&mut self.devtools.outbox);
            self.reply_to(id).await
        };
        timeout(PATIENCE, announcing).await.map_err(|_| AttachError::Silent)??;
        self.settle().await.map_err(hung_up)
    }

    async fn reply_to(&mut self, id: i32) -> Result<Reply, AttachError> {
        loop {
            match self.step().await.map_err(hung_up)?.filter(|reply| reply.id == id) {
                Some(Reply { error: Some(refusal), .. }) => {
                    return Err(AttachError::no_browser(format!("it says `{}`", refusal.message)));
                }
                Some(reply) => return Ok(reply),
                None => {}
            }
        }
    }

    async fn settle(&mut self) -> Result<(), Gone> {
        let settling = async {
            while !self.devtools.outbox.is_settled() {
                self.step().await?;
            }
            Ok(())
        };
        timeout(SETTLING, settling).await.unwrap_or(Ok(()))
    }

    /// Serves the browser until it goes.
    pub async fn serve(&mut self) -> Gone {
        loop {
            if let Err(gone) = self.step().await {
                return gone;
            }
        }
    }

    /// To open contexts it is an unplugging.
    pub async fn leave(mut self) {
        self.unplug();
        self.cable = pending().boxed();
        self.bus.targets.leave(&mut self.devtools.outbox);
        let _gone_already = self.settle().await;
    }

    /// Acts on the next thing to happen, and gives it if it is a reply. Cancelling this loses nothing.
    async fn step(&mut self) -> Result<Option<Reply>, Gone> {
        self.devtools.flush().await?;
        let (is_plugged_in, is_idle) = (self.bus.is_plugged_in(), self.running.is_none());
        let (hub, reboots_seen) = (self.hub.clone(), self.reboots_seen);
        let running = OptionFuture::from(self.running.as_mut().map(|(_, exchange)| exchange));
        let reset_by_another = hub.until(|host| (host.reboots() != reboots_seen).then_some(()));
        // The device goes first, so that a page which asks after a control has returned sees its effect.
        tokio::select! {
            biased;
            Some(delivery) = running => self.deliver(delivery),
            () = &mut self.cable => if is_plugged_in { self.unplug() } else { self.plug().await },
            () = reset_by_another, if is_plugged_in && is_idle => self.unplug(),
            incoming = self.devtools.next() => match incoming? {
                Incoming::Reply(reply) => return Ok(Some(reply)),
                Incoming::Event(from, event) => {
                    match self.bus.handle_event(from, event, &mut self.devtools.outbox) {
                        Some(Task::Run(sender, command)) => self.run(sender, command),
                        Some(Task::Log(line)) => self.hub.log(&line),
                        None => {}
                    }
                    // As with a connection that ends, its review then gives way to the next command.
                    self.running.take_if(|(sender, _)| !self.bus.is_waiting(sender));
                }
            },
        }
        Ok(None)
    }

    fn run(&mut self, sender: Sender, command: Vec<u8>) {
        if self.running.is_none() {
            let hub = self.hub.clone();
            self.running = Some((sender, async move { hub.exchange(&command).await }.boxed()));
        } else if let Some(reply) = self.hub.reply_while_busy(&command) {
            self.bus.reply(&sender, &reply, &mut self.devtools.outbox);
        } else if let Some(line) = self.bus.drop_early_command(&sender) {
            self.hub.log(&line);
        }
    }

    fn deliver(&mut self, delivery: Delivery) {
        let Some((sender, _)) = self.running.take() else { return };
        match delivery {
            Delivery::Reply(reply) => {
                self.bus.reply(&sender, &reply, &mut self.devtools.outbox);
                if self.hub.read(H::poll_hang_up) {
                    self.unplug();
                }
            }
            Delivery::Silence => {}
            Delivery::Disconnect => self.unplug(),
        }
    }

    /// If the cable is in fact still in, as after a reset, the device comes back by itself.
    fn unplug(&mut self) {
        self.running = None;
        self.bus.unplug(&mut self.devtools.outbox);
        self.unplugged_at = Some(Instant::now());
        self.cable = next_change(self.hub.clone(), false);
    }

    /// Pages are not heard during the wait, so none that asks after `plug` has returned finds an empty list.
    async fn plug(&mut self) {
        self.cable = next_change(self.hub.clone(), false);
        OptionFuture::from(self.unplugged_at.map(|then| sleep_until(then + ENUMERATION))).await;
        if let Some(reboots) = self.hub.read(|host| host.is_attached().then(|| host.reboots())) {
            self.reboots_seen = reboots;
            self.bus.plug(&mut self.devtools.outbox);
            self.cable = next_change(self.hub.clone(), true);
        }
    }
}

/// Ends when the cable is no longer as the browser believes.
fn next_change<H: Hosted>(hub: Arc<Hub<H>>, is_plugged_in: bool) -> BoxFuture<'static, ()> {
    Box::pin(async move {
        if is_plugged_in {
            hub.detached().await
        } else {
            hub.until(|host| host.is_attached().then_some(())).await
        }
    })
}

fn hung_up(Gone: Gone) -> AttachError {
    AttachError::no_browser("it closed the connection")
}
