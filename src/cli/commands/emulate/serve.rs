//! Where a virtual device listens, and how long it runs.

use std::fmt::Display;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::{io, thread};

use serde_json::json;

use super::log::Log;
use crate::cli::failure::Result;
use crate::cli::terminal::{console, interrupt};
use crate::server::{self, Options, Server, Stopper};

#[derive(clap::Args)]
pub struct ServeArgs {
    /// The port for APDUs over TCP; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 9999)]
    apdu_port: u16,

    /// The port for REST and the page; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 5000)]
    api_port: u16,

    /// The IP address to listen on; localhost is both 127.0.0.1 and ::1
    #[arg(long, value_name = "ADDR", default_value = "localhost", value_parser = listen_address)]
    listen: std::option::Option<IpAddr>,

    /// Let a web page of this origin use the REST port; * allows any
    #[arg(long, value_name = "ORIGIN")]
    allow_origin: Vec<String>,

    /// Let the REST port be reached by this host name; * allows any
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,

    /// Print each exchange in words on stderr, with PINs, PUKs and seeds hidden
    #[arg(long)]
    trace: bool,

    /// Stop when standard input closes, so as never to outlive the program that started it
    #[arg(long)]
    until_stdin_closes: bool,
}

fn listen_address(text: &str) -> Result<Option<IpAddr>, &'static str> {
    match text {
        "localhost" => Ok(None),
        _ => text
            .trim_matches(['[', ']'])
            .parse()
            .map(Some)
            .map_err(|_| "write an IP address with no port, such as 127.0.0.1 or 0.0.0.0"),
    }
}

impl ServeArgs {
    /// Starts a server, says where it is, and waits for its end.
    pub fn run<D>(
        &self,
        device: impl Display,
        start: impl FnOnce(Options) -> Result<Server<D>, server::Error>,
    ) -> Result<()> {
        let server = start(self.options())?;
        let stopper = server.stopper();
        interrupt::on_signal(move || stopper.stop())?;
        if self.until_stdin_closes {
            stop_when_stdin_closes(server.stopper()).map_err(server::Error::Start)?;
        }

        let host =
            self.listen.filter(|address| !address.is_unspecified()).unwrap_or(Ipv4Addr::LOCALHOST.into());
        let [apdu, api] = [server.apdu_port(), server.api_port()].map(|port| SocketAddr::new(host, port));
        console::note(format_args!(
            "emulating {device} with test keys only: APDUs at tcp://{apdu}, REST and a page at http://{api}"
        ));
        if self.listen.is_some_and(|address| !address.is_loopback()) {
            console::warn("listening beyond this machine: anyone who can reach the ports can use the device");
        }
        console::print(format!("{}\n", json!({ "apdu_port": apdu.port(), "api_port": api.port() })))?;
        Ok(server.wait()?)
    }

    fn options(&self) -> Options {
        let log = Log::default();
        Options {
            listen: self.listen,
            apdu_port: self.apdu_port,
            api_port: self.api_port,
            allowed_origins: self.allow_origin.clone(),
            allowed_hosts: self.allow_host.clone(),
            log: Some(Arc::new(move |line| log.write(line))),
            trace: self.trace,
        }
    }
}

fn stop_when_stdin_closes(stopper: Stopper) -> io::Result<()> {
    let watch = move || {
        let _an_error_is_an_end_too = io::copy(&mut io::stdin(), &mut io::sink());
        stopper.stop();
    };
    thread::Builder::new().spawn(watch).map(drop)
}
