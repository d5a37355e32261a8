//! A port that no flag names is Speculos's usual one, or a free one if that is busy.

use std::fmt::Display;
use std::io::ErrorKind;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};

use crate::cli::commands::emulate::ServeArgs;
use crate::cli::failure::Result;
use crate::cli::terminal::console;
use crate::server::{Error, Options, Server};

/// The ids of `ServeArgs`'s flags for the APDU port and the REST port.
const PORTS: [&str; 2] = ["apdu_port", "api_port"];

/// The flags of `emulate`, and which of the ports they left to the default.
pub struct Serving {
    flags: ServeArgs,
    unasked: [bool; 2],
}

impl Serving {
    /// As [`ServeArgs::run`], but `start` may be tried more than once.
    pub fn run<D>(
        &self,
        device: impl Display,
        start: impl FnMut(Options) -> Result<Server<D>, Error>,
    ) -> Result<()> {
        self.flags.run(device, |options| avoid_busy_ports(self.unasked, options, start))
    }
}

/// It tries and tries again, since to look first would race with other instances.
fn avoid_busy_ports<T>(
    unasked: [bool; 2],
    mut options: Options,
    mut start: impl FnMut(Options) -> Result<T, Error>,
) -> Result<T, Error> {
    loop {
        let result = start(options.clone());
        let busy = match &result {
            Err(Error::Listen { port: port @ 1.., source }) if source.kind() == ErrorKind::AddrInUse => *port,
            _ => return result,
        };
        let (name, port) = match unasked {
            [true, _] if options.apdu_port == busy => ("APDU", &mut options.apdu_port),
            [_, true] if options.api_port == busy => ("REST", &mut options.api_port),
            _ => return result,
        };
        console::warn(format_args!("Port {busy} is in use, so the {name} port is a free one"));
        *port = 0;
    }
}

impl clap::Args for Serving {
    fn augment_args(command: Command) -> Command {
        let explain = |flag: Arg| {
            let help = format!(
                "{}, as does the default if it is busy",
                flag.get_help().cloned().unwrap_or_default()
            );
            flag.help(help)
        };
        ServeArgs::augment_args(command)
            .mut_args(|flag| if PORTS.contains(&flag.get_id().as_str()) { explain(flag) } else { flag })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Serving {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let unasked = PORTS.map(|id| matches.value_source(id) == Some(ValueSource::DefaultValue));
        Ok(Self { flags: ServeArgs::from_arg_matches(matches)?, unasked })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|serving| *self = serving)
    }
}

#[test]
fn only_a_port_that_is_busy_and_was_not_asked_for_moves() {
    let ports = |unasked, busy: &[u16]| {
        let bind = |Options { apdu_port, api_port, .. }| match [apdu_port, api_port] {
            ports if let Some(&port) = ports.iter().find(|port| busy.contains(port)) => {
                Err(Error::Listen { port, source: ErrorKind::AddrInUse.into() })
            }
            ports => Ok(ports),
        };
        avoid_busy_ports(unasked, Options { apdu_port: 9999, api_port: 5000, ..Options::default() }, bind)
            .ok()
    };
    assert_eq!(ports([true, true], &[]), Some([9999, 5000]));
    assert_eq!(ports([true, false], &[9999]), Some([0, 5000]));
    assert_eq!(ports([true, true], &[5000]), Some([9999, 0]));
    assert_eq!(ports([true, true], &[9999, 5000]), Some([0, 0]));
    assert_eq!(ports([false, true], &[9999]), None);
    assert_eq!(ports([true, false], &[9999, 5000]), None);
    assert_eq!(ports([true, true], &[9999, 0]), None);
}
