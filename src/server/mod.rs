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
pub(crate) mod browser;
mod card;
mod error;
pub(crate) mod framing;
mod guard;
mod history;
mod hub;
mod json;
mod ledger;
mod listen;
mod options;
mod rest;

use std::fmt;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use axum::Router;
use axum::serve::ListenerExt;
pub use card::StateFile;
use futures_util::future::BoxFuture;

pub use self::error::Error;
pub use self::hub::Stopper;
use self::hub::{Hosted, Hub};
pub(crate) use self::ledger::Automation;
pub use self::options::Options;
use crate::cryptnox::Card;
use crate::ledger::Device;

/// What a served card has beyond its ports.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct CardOptions {
    /// The `HOST:PORT` of a vpcd reader to sit in.
    pub vpcd: Option<String>,
    /// Where to keep the card's memory.
    pub state_file: Option<StateFile>,
}

type Steer<D> = dyn Fn(&mut dyn FnMut(&mut D)) + Send + Sync;

/// A device being served on a thread of its own. Dropping this stops it.
pub struct Server<D> {
    ports: rest::Ports,
    steer: Box<Steer<D>>,
    stopper: Stopper,
    #[cfg(feature = "cli")]
    runtime: tokio::runtime::Handle,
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

    /// Returns once the browser's pages will find the device.
    #[cfg(feature = "cli")]
    pub(crate) fn ledger_in_browser(
        device: Device,
        request: browser::Request,
        options: Options,
    ) -> Result<Self, Error> {
        let hub = Hub::new(ledger::LedgerHost::new(device, Automation::default()), &options);
        let server = start(&hub, ledger::routes(), None, &options)?;
        server
            .runtime
            .block_on(browser::attach(hub, request))
            .map_err(|error| Error::Browser(error.to_string()))?;
        Ok(server)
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
    #[cfg(feature = "cli")]
    let handle = runtime.handle().clone();
    let run = move || {
        let failure = runtime.block_on(served.stopped());
        runtime.block_on(served.read(|host| host.farewell()));
        // A name lookup that hangs must not hold up the end.
        runtime.shutdown_background();
        failure
    };
    Ok(Server {
        ports,
        steer: Box::new(move |action| steered.with(|host| action(host.device()))),
        stopper: hub.stopper(),
        #[cfg(feature = "cli")]
        runtime: handle,
        thread: Some(
            thread::Builder::new().name("hollowkey-server".into()).spawn(run).map_err(Error::Start)?,
        ),
    })
}
