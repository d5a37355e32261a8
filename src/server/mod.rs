//! A virtual device on the network, where Speculos's clients and pcscd expect one.
//!
//! ```
//! use hollowkey::server::{Options, Server};
//! use hollowkey::transport::Tcp;
//! use hollowkey::{Seed, cardano, ledger};
//!
//! let server = Server::ledger(ledger::Device::new(cardano::app(&Seed::for_tests())), Options::default())?;
//! server.with(|device| device.lock());
//! let transport = Tcp::connect(&format!("localhost:{}", server.apdu_port()))?;
//! assert!(matches!(cardano::Client::connect(transport), Err(ledger::Error::Locked)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod apdu_port;
mod card;
pub(crate) mod framing;
mod guard;
mod history;
mod hub;
mod json;
mod ledger;
mod listen;
mod rest;

use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::{fmt, io};

use axum::Router;
use axum::serve::ListenerExt;
pub use card::StateFile;
use futures_util::future::BoxFuture;
use tokio::sync::watch;

use self::hub::{Hosted, Hub};
pub(crate) use self::ledger::Automation;
use crate::cryptnox::{Card, StateError};
use crate::ledger::Device;

type Log = dyn Fn(&str) + Send + Sync;

/// Where and how to serve. The default is loopback, on free ports, with no log.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// `None` is loopback, over both IPv4 and IPv6.
    pub listen: Option<IpAddr>,
    /// 0 picks a free port.
    pub apdu_port: u16,
    /// 0 picks a free port.
    pub api_port: u16,
    /// Other web pages that may use the REST port, such as `http://localhost:3000`, or `*`.
    pub allowed_origins: Vec<String>,
    /// Other names by which the REST port may be reached, or `*`.
    pub allowed_hosts: Vec<String>,
    /// Told of resets, dropped commands and the like. It must not block.
    pub log: Option<Arc<Log>>,
    /// Also logs each exchange, in words.
    pub trace: bool,
}

/// What a served card has beyond its ports.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct CardOptions {
    /// The `HOST:PORT` of a vpcd reader to sit in.
    pub vpcd: Option<String>,
    /// Where to keep the card's memory.
    pub state_file: Option<StateFile>,
}

/// Why a server did not start, or stopped by itself.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A port could not be opened.
    #[error(
        "cannot listen on port {port}: {source}; stop what is using it, or choose another address or port (0 picks a free one)"
    )]
    Listen {
        /// The port that was asked for.
        port: u16,
        /// The system's reason.
        source: io::Error,
    },
    /// Another process has the state file.
    #[error("{0} is in use by another emulator; stop that one, or name another file")]
    StateInUse(PathBuf),
    /// The state file is not one that can be read, and was left as it is.
    #[error("{0} was left untouched: {1}")]
    StateRefused(PathBuf, StateError),
    /// The state file could not be read or written.
    #[error("cannot keep the card's state in {0}: {1}; check the folder, its permissions and its free space")]
    StateIo(PathBuf, io::Error),
    /// The system gave no thread or poller.
    #[error("cannot start the server: {0}")]
    Start(io::Error),
}

/// Stops a [`Server`] from another thread.
#[derive(Clone, Debug)]
pub struct Stopper(watch::Sender<bool>);

impl Stopper {
    /// Closes the ports and every connection.
    pub fn stop(&self) {
        self.0.send_replace(true);
    }
}

type Steer<D> = dyn Fn(&mut dyn FnMut(&mut D)) + Send + Sync;

/// A device being served on a thread of its own. Dropping this stops it.
pub struct Server<D> {
    ports: rest::Ports,
    steer: Box<Steer<D>>,
    stopper: Stopper,
    thread: Option<JoinHandle<Option<Error>>>,
}

impl Server<Device> {
    /// Serves a Ledger as Speculos would, with the controls and the page besides.
    pub fn ledger(device: Device, options: Options) -> Result<Self, Error> {
        Self::automated_ledger(device, Automation::default(), options)
    }

    /// The rules see the first screen too.
    pub(crate) fn automated_ledger(
        device: Device,
        rules: Automation,
        options: Options,
    ) -> Result<Self, Error> {
        let hub = Hub::new(ledger::LedgerHost::new(device, rules), &options);
        start(&hub, ledger::routes(), None, &options)
    }
}

impl Server<Card> {
    /// Serves a card.
    pub fn card(
        card: Card,
        CardOptions { vpcd, state_file }: CardOptions,
        options: Options,
    ) -> Result<Self, Error> {
        let hub = Hub::new(card::CardHost::new(card, state_file, vpcd.is_some()), &options);
        let reader = vpcd
            .map(|address| Box::pin(card::stay_in_reader(hub.clone(), address)) as BoxFuture<'static, ()>);
        start(&hub, card::routes(), reader, &options)
    }
}

impl<D> Server<D> {
    /// The port that takes APDUs over TCP.
    pub fn apdu_port(&self) -> u16 {
        self.ports.apdu_port
    }

    /// The port of the REST routes and the page.
    pub fn api_port(&self) -> u16 {
        self.ports.api_port
    }

    /// Inspects or steers the device.
    pub fn with<R>(&self, action: impl FnOnce(&mut D) -> R) -> R {
        let (mut action, mut result) = (Some(action), None);
        (self.steer)(&mut |device| result = action.take().map(|action| action(device)));
        result.expect("the hub runs the action once")
    }

    /// A handle that stops this server.
    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    /// Blocks until the server is stopped, or stops by itself.
    pub fn wait(mut self) -> Result<(), Error> {
        match self.thread.take().map(JoinHandle::join) {
            Some(Err(panic)) => std::panic::resume_unwind(panic),
            Some(Ok(Some(failure))) => Err(failure),
            _ => Ok(()),
        }
    }
}

impl<D> Drop for Server<D> {
    fn drop(&mut self) {
        self.stopper.stop();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

impl<D> fmt::Debug for Server<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Server").field(&self.ports).finish()
    }
}

fn start<H: Hosted>(
    hub: &Arc<Hub<H>>,
    routes: Router<Arc<Hub<H>>>,
    extra_task: Option<BoxFuture<'static, ()>>,
    options: &Options,
) -> Result<Server<H::Device>, Error> {
    // One thread is enough for a device that does one thing at a time, and it starts at once.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(Error::Start)?;
    let ports = {
        let _context = runtime.enter();
        let (apdu_port, apdu_listeners) = listen::bind(options.listen, options.apdu_port)?;
        let (api_port, api_listeners) = listen::bind(options.listen, options.api_port)?;
        let ports = rest::Ports { apdu_port, api_port };
        let router = rest::router(hub.clone(), routes, ports, options);
        for listener in apdu_listeners {
            runtime.spawn(apdu_port::accept(listener, hub.clone()));
        }
        for listener in api_listeners {
            let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
            runtime.spawn(axum::serve(listener, router.clone()).into_future());
        }
        extra_task.map(|task| runtime.spawn(task));
        ports
    };

    let (served, steered) = (hub.clone(), hub.clone());
    let run = move || {
        let failure = runtime.block_on(served.stopped());
        // A name lookup that hangs must not hold up the end.
        runtime.shutdown_background();
        failure
    };
    Ok(Server {
        ports,
        steer: Box::new(move |action| steered.with(|host| action(host.device()))),
        stopper: hub.stopper(),
        thread: Some(
            thread::Builder::new().name("hollowkey-server".into()).spawn(run).map_err(Error::Start)?,
        ),
    })
}
