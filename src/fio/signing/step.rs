//! One command of a signing call, parsed.

use super::value::Check;
use crate::apdu::Command;
use crate::fio::key::name_in;
use crate::fio::wire::{PeerKey, parse, read_path, read_peer_key};
use crate::keys::DerivationPath;
use crate::ledger::fields::bytes;
use crate::ledger::text::displayable;
use crate::ledger::{ByteOrder, Fields, Stop, require};

pub const P1_BEGIN: u8 = 0x01;
pub const P1_LITERAL: u8 = 0x02;
pub const P1_NOTICE: u8 = 0x03;
pub const P1_VALUE: u8 = 0x04;
pub const P1_OPEN: u8 = 0x05;
pub const P1_CLOSE: u8 = 0x06;
pub const P1_STORE: u8 = 0x07;
pub const P1_START_ENCRYPTING: u8 = 0x08;
pub const P1_STOP_ENCRYPTING: u8 = 0x09;
pub const P1_SIGN: u8 = 0x10;

const REGISTER_SIZES: [usize; 3] = [8, 8, 64];
const LONGEST_VALUE: usize = 220;
const CHAINS: [(&str, &str); 2] = [
    ("Mainnet", "21dcae42c0182200e93f954a074011f9048a7624c6fe81d3c9541a614a88bd1c"),
    ("Testnet", "b20901380af44ef59c5918439a1f9a41d83669020319a80574b804a5f95cbd7e"),
];

/// What the allow-list sees of a step: all but its variable part.
#[derive(Clone, PartialEq, Eq)]
pub struct Outline {
    pub p1: u8,
    pub p2: u8,
    pub fixed: Vec<u8>,
}

pub enum Step<'a> {
    Begin { chain: &'static str, chain_id: [u8; 32], path: DerivationPath },
    Literal(&'a [u8]),
    Notice { title: &'a str, body: &'a str },
    Value(Value<'a>),
    Open { check: Check, length: &'a [u8] },
    Close,
    Store { register: usize, bytes: &'a [u8] },
    StartEncrypting(PeerKey),
    StopEncrypting,
    Sign,
}

/// Its codes are checked as it runs, since some of them reset the device and their order matters.
pub struct Value<'a> {
    pub bytes: &'a [u8],
    pub check: Check,
    pub comparison: u8,
    pub display: u8,
    pub title: &'a [u8],
}

/// The outline and the variable part. Anything after them is ignored.
pub fn split(command: Command<'_>) -> Result<(Outline, &[u8]), Stop> {
    let mut data = Fields::new(command.data, ByteOrder::Little);
    let [fixed, variable] = data.array("the lengths of the two parts")?;
    let outline =
        Outline { p1: command.p1, p2: command.p2, fixed: data.take(fixed.into(), "the fixed part")?.into() };
    Ok((outline, data.take(variable.into(), "the variable part")?))
}

impl<'a> Step<'a> {
    pub fn parse(&Outline { p1, p2, ref fixed }: &'a Outline, variable: &'a [u8]) -> Result<Self, Stop> {
        let is_known = matches!((p1, p2), (P1_STORE, 1..=3) | (P1_BEGIN..=P1_CLOSE | P1_START_ENCRYPTING..=P1_STOP_ENCRYPTING | P1_SIGN, 0));
        require!(is_known, bad_parameters, "no step has P1 {p1:02X} and P2 {p2:02X}");
        let has_fixed = matches!(p1, P1_LITERAL | P1_NOTICE | P1_VALUE | P1_OPEN);
        let has_variable = matches!(p1, P1_BEGIN | P1_VALUE | P1_OPEN | P1_STORE | P1_START_ENCRYPTING);
        require!(has_fixed || fixed.is_empty(), bad_data, "it takes no fixed part");
        require!(
            has_variable || variable.is_empty(),
            bad_data,
            "it takes no variable part";
            "send it with none"
        );

        Ok(match p1 {
            P1_BEGIN => parse(variable, begin)?,
            P1_LITERAL => Self::Literal(at_most(219, fixed, "the literal")?),
            P1_NOTICE => parse(fixed, |data| {
                Ok(Self::Notice { title: text(data, 18, "the title")?, body: text(data, 218, "the body")? })
            })?,
            P1_VALUE => Self::Value(parse(fixed, |data| value(data, variable))?),
            P1_OPEN => Self::Open {
                check: parse(fixed, Check::read)?,
                length: at_most(LONGEST_VALUE, variable, "the length")?,
            },
            P1_CLOSE => Self::Close,
            P1_STORE => {
                let register = usize::from(p2 - 1);
                Self::Store {
                    register,
                    bytes: at_most(REGISTER_SIZES[register], variable, "the register's content")
                        .map_err(|stop| stop.remedy("store the actor's name, in its 8 bytes"))?,
                }
            }
            P1_START_ENCRYPTING => Self::StartEncrypting(parse(variable, read_peer_key)?),
            P1_STOP_ENCRYPTING => Self::StopEncrypting,
            _ => Self::Sign,
        })
    }
}

fn at_most<'a>(limit: usize, part: &'a [u8], name: &str) -> Result<&'a [u8], Stop> {
    require!(part.len() <= limit, bad_data, "{name} has {}, and {limit} is the most", bytes(part.len()));
    Ok(part)
}

fn text<'a>(data: &mut Fields<'a>, limit: usize, name: &str) -> Result<&'a str, Stop> {
    displayable(at_most(limit, data.prefixed(name)?, name)?)
        .ok_or_else(|| Stop::bad_data(format_args!("{name} is not printable ASCII")))
}

fn begin<'a>(data: &mut Fields<'a>) -> Result<Step<'a>, Stop> {
    let chain_id = data.array("the chain id")?;
    let known = CHAINS.into_iter().find(|&(_, id)| id == hex::encode(chain_id));
    let (chain, _) = known.ok_or_else(|| {
        let [(_, mainnet), (_, testnet)] = CHAINS;
        Stop::bad_data("the chain id is neither FIO's mainnet nor its testnet")
            .remedy(format_args!("send {mainnet} for mainnet, or {testnet}"))
    })?;
    Ok(Step::Begin { chain, chain_id, path: read_path(data)? })
}

fn value<'a>(fixed: &mut Fields<'a>, variable: &'a [u8]) -> Result<Value<'a>, Stop> {
    let (check, handling) = (Check::read(fixed)?, fixed.u8("the comparison and display")?);
    Ok(Value {
        title: at_most(19, fixed.prefixed("the title")?, "the title")?,
        bytes: at_most(LONGEST_VALUE, variable, "the value").map_err(|stop| stop.remedy(check.shorten()))?,
        check,
        comparison: handling >> 4,
        display: handling & 0xf,
    })
}

/// In a few words, whether or not it parses.
impl std::fmt::Display for Outline {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.p1, Step::parse(self, &[])) {
            (_, Ok(Step::Literal([names @ .., 1])))
                if let Some((Some(contract), Some(action))) = names
                    .split_at_checked(8)
                    .map(|(contract, action)| (name_in(contract), name_in(action))) =>
            {
                write!(f, "the action `{action}` of `{contract}`")
            }
            (_, Ok(Step::Literal(bytes))) => write!(f, "the literal {}", hex::encode(bytes)),
            (_, Ok(Step::Notice { title, body })) => {
                write!(f, "the notice `{}`", format!("{title} {body}").trim_end())
            }
            (_, Ok(Step::Value(Value { title: [], .. }))) => f.write_str("a hidden value"),
            (_, Ok(Step::Value(value))) => write!(f, "the value `{}`", crate::apdu::printable(value.title)),
            (P1_BEGIN, _) => f.write_str("the beginning"),
            (P1_LITERAL, _) => f.write_str("a literal"),
            (P1_NOTICE, _) => f.write_str("a notice"),
            (P1_VALUE, _) => f.write_str("a value"),
            (P1_OPEN, _) => f.write_str("the opening of a section"),
            (P1_CLOSE, _) => f.write_str("the closing of a section"),
            (P1_STORE, _) => write!(f, "a store in register {}", self.p2),
            (P1_START_ENCRYPTING, _) => f.write_str("the start of encryption"),
            (P1_STOP_ENCRYPTING, _) => f.write_str("the end of encryption"),
            (P1_SIGN, _) => f.write_str("the signature"),
            _ => f.write_str("an unknown step"),
        }
    }
}
