//! Speculos's flags that mean nothing here: its windows, its debugger, QEMU and the vendor's keys.

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, Error};

const SWITCHES: [(&str, Option<char>); 9] = [
    ("--debug", Some('d')),
    ("--load-nvram", None),
    ("--ontop", None),
    ("--pki-prod", Some('p')),
    ("--progressive", None),
    ("--save-nvram", None),
    ("--sound", Some('S')),
    // Its long form is our own `--trace`.
    ("-t", Some('t')),
    ("--verbose", Some('v')),
];
const WITH_VALUES: [(&str, Option<char>); 19] = [
    ("--apiLevel", Some('a')),
    ("--attestation-key", None),
    ("--automation-port", None),
    ("--button-port", None),
    ("--color", None),
    ("--deterministic-rng", None),
    ("--display", None),
    ("--finger-port", None),
    ("--keymap", None),
    ("--library", Some('l')),
    ("--log-level", None),
    ("--sdk", Some('k')),
    ("--transport", Some('T')),
    ("--usb", Some('u')),
    ("--user-private-key", None),
    ("--vnc-password", None),
    ("--vnc-port", None),
    ("--xy", None),
    ("--zoom", None),
];

/// The names of those that were given. Their values, which may be keys, are not kept.
pub struct Ignored(pub Vec<&'static str>);

impl clap::Args for Ignored {
    fn augment_args(command: Command) -> Command {
        let hidden = |(name, short): (&'static str, Option<char>)| {
            Arg::new(name).long(name.strip_prefix("--")).short(short).hide(true)
        };
        command
            .args(SWITCHES.map(|flag| hidden(flag).action(ArgAction::SetTrue)))
            .args(WITH_VALUES.map(|flag| hidden(flag).value_name("VALUE")))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Ignored {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let names = WITH_VALUES.into_iter().chain(SWITCHES).map(|(name, _)| name);
        Ok(Self(names.filter(|name| matches.value_source(name) == Some(ValueSource::CommandLine)).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|ignored| *self = ignored)
    }
}
