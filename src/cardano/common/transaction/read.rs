//! The fields that both apps lay out alike. Where only a length or a path is read differently, the app
//! passes its own reader.

use super::item::{
    Anchor, Choice, DRep, Input, OutputFormat, PoolPart, RegistrationFormat, Relay, Vote, VoterRole,
};
use super::plan::Mode;
use crate::cardano::common::address::{Address, Credential};
use crate::cardano::common::destination::Destination;
use crate::cardano::common::fields::{clean_text, flag, optional};
use crate::cardano::common::wire::{AddressRequest, ReadPath};
use crate::ledger::fields::unknown;
use crate::ledger::text::displayable;
use crate::ledger::{Fields, Stop, require};

const ALL_LOVELACE: u64 = 45_000_000_000_000_000;
const MAX_DENOMINATOR: u64 = 1_000_000_000_000_000;
const LONGEST_TEXT: usize = 128;
/// Of a token.
pub const LONGEST_NAME: usize = 32;

/// How an app finds the end of a run of bytes.
type Take = for<'a> fn(&mut Fields<'a>) -> Result<&'a [u8], Stop>;

/// The one option that there is.
pub fn tags_sets(data: &mut Fields<'_>) -> Result<bool, Stop> {
    let options = data.u64("the options")?;
    require!(
        options <= 1,
        bad_data,
        "the options are {options:#x}, and only the lowest bit has a meaning";
        "send 0, or 1 to tag the sets"
    );
    Ok(options == 1)
}

pub fn mode(code: u8) -> Result<Mode, Stop> {
    Ok(match code {
        3 => Mode::Ordinary,
        4 => Mode::PoolOwner,
        5 => Mode::PoolOperator,
        6 => Mode::Multisig,
        7 => Mode::Plutus,
        code => {
            return Err(unknown("the signing mode", code).remedy(
                "send 03 (ordinary), 04 (pool owner), 05 (pool operator), 06 (multisig) or 07 (Plutus)",
            ));
        }
    })
}

pub fn coin(data: &mut Fields<'_>, name: &str) -> Result<u64, Stop> {
    let lovelace = data.u64(name)?;
    require!(
        lovelace < ALL_LOVELACE,
        bad_data,
        "{name} is {lovelace} lovelace, which is all the ADA there is, or more";
        "send less than {ALL_LOVELACE} lovelace"
    );
    Ok(lovelace)
}

pub fn input(data: &mut Fields<'_>) -> Result<Input, Stop> {
    Ok(Input { transaction: data.array("the transaction id")?, index: data.u32("the index")? })
}

pub fn output_format(data: &mut Fields<'_>) -> Result<OutputFormat, Stop> {
    match data.u8("the format")? {
        0 => Ok(OutputFormat::Legacy),
        1 => Ok(OutputFormat::Babbage),
        code => Err(unknown("the format", code).remedy("send 00 (legacy) or 01 (Babbage)")),
    }
}

pub fn destination(data: &mut Fields<'_>, foreign: Take, read_path: ReadPath) -> Result<Destination, Stop> {
    match data.u8("the kind of destination")? {
        1 => Ok(Destination::Foreign(Address(foreign(data)?.into()))),
        2 => Ok(Destination::Own(AddressRequest::read(data, read_path)?)),
        code => Err(unknown("the kind of destination", code).remedy("send 01 (bytes) or 02 (by path)")),
    }
}

pub fn url(bytes: &[u8]) -> Result<&str, Stop> {
    let length = bytes.len();
    require!(
        length <= LONGEST_TEXT,
        bad_data,
        "the URL has {length} bytes, and {LONGEST_TEXT} is the most";
        "use a URL of {LONGEST_TEXT} bytes at most"
    );
    let url = displayable(bytes).filter(|url| !url.contains(' '));
    url.ok_or_else(|| {
        Stop::bad_data("the URL has a space, or is not printable ASCII").remedy("percent-encode the URL")
    })
}

pub fn drep(data: &mut Fields<'_>, read_path: ReadPath) -> Result<DRep, Stop> {
    Ok(match data.u8("the kind of DRep")? {
        0x00 => DRep::Credential(Credential::KeyHash(data.array("the DRep's key hash")?)),
        0x64 => DRep::Credential(Credential::Path(read_path(data, "the DRep's path")?)),
        0x01 => DRep::Credential(Credential::Script(data.array("the DRep's script hash")?)),
        0x02 => DRep::Abstain,
        0x03 => DRep::NoConfidence,
        code => {
            return Err(unknown("the kind of DRep", code).remedy(
                "send 00 (a key hash), 01 (a script hash), 02 (abstain), 03 (no confidence) or 64 (a path)",
            ));
        }
    })
}

pub fn financials<'a>(data: &mut Fields<'_>) -> Result<PoolPart<'a>, Stop> {
    let (pledge, cost) = (coin(data, "the pledge")?, coin(data, "the cost")?);
    let (numerator, denominator) = (data.u64("the margin")?, data.u64("the margin")?);
    let is_fraction = (numerator.max(1)..=MAX_DENOMINATOR).contains(&denominator);
    require!(
        is_fraction,
        bad_data,
        "the margin {numerator}/{denominator} is over 1, or its denominator not 1 to 10^15";
        "give a fraction from 0 to 1 whose denominator is 10^15 at most"
    );
    Ok(PoolPart::Financials { pledge, cost, numerator, denominator })
}

/// `name` takes the bytes of a DNS name.
pub fn relay<'a>(data: &mut Fields<'a>, name: Take) -> Result<Relay<'a>, Stop> {
    let port = |data: &mut Fields<'a>| {
        require!(flag(data, "the port's flag")?, bad_data, "the relay has no port"; "give the relay a port");
        data.u16("the port")
    };
    match data.u8("the kind of relay")? {
        0 => {
            let port = port(data)?;
            let ipv4 =
                optional(data, "the IPv4 flag", |data| data.array::<4>("the IPv4 address"))?.map(Into::into);
            let ipv6 =
                optional(data, "the IPv6 flag", |data| data.array::<16>("the IPv6 address"))?.map(Into::into);
            require!(
                ipv4.is_some() || ipv6.is_some(),
                bad_data,
                "the relay has no address";
                "give the relay an IPv4 or an IPv6 address"
            );
            Ok(Relay::Address { port, ipv4, ipv6 })
        }
        1 => Ok(Relay::Host { port: port(data)?, name: dns_name(name(data)?)? }),
        2 => Ok(Relay::Service(dns_name(name(data)?)?)),
        code => Err(unknown("the kind of relay", code)
            .remedy("send 00 (IP addresses), 01 (a host name) or 02 (an SRV name)")),
    }
}

fn dns_name(bytes: &[u8]) -> Result<&str, Stop> {
    require!(
        bytes.len() <= LONGEST_TEXT,
        bad_data,
        "the DNS name has over {LONGEST_TEXT} bytes";
        "use a name of {LONGEST_TEXT} bytes at most"
    );
    clean_text(bytes, "the DNS name")
}

pub fn voter(data: &mut Fields<'_>, read_path: ReadPath) -> Result<(VoterRole, Credential), Stop> {
    let code = data.u8("the kind of voter")?;
    let role = match code {
        0x00 | 0x01 | 0x64 => VoterRole::Committee,
        0x02 | 0x03 | 0x66 => VoterRole::DRep,
        0x04 | 0x68 => VoterRole::Pool,
        _ => {
            return Err(unknown("the kind of voter", code)
                .remedy("send the ledger's kind, 00 to 04, or for a path 64, 66 or 68"));
        }
    };
    let voter = match code {
        0x64.. => Credential::Path(read_path(data, "the voter's path")?),
        0x01 | 0x03 => Credential::Script(data.array("the voter's script hash")?),
        _ => Credential::KeyHash(data.array("the voter's key hash")?),
    };
    Ok((role, voter))
}

pub fn vote<'a>(
    data: &mut Fields<'a>,
    anchor: fn(&mut Fields<'a>) -> Result<Option<Anchor<'a>>, Stop>,
) -> Result<Vote<'a>, Stop> {
    let action = input(data)?;
    let choice = match data.u8("the choice")? {
        0 => Choice::No,
        1 => Choice::Yes,
        2 => Choice::Abstain,
        code => return Err(unknown("the choice", code).remedy("send 00 (no), 01 (yes) or 02 (abstain)")),
    };
    Ok(Vote { action, choice, anchor: anchor(data)? })
}

/// With the number of delegations.
pub fn registration_format<'a>(
    data: &mut Fields<'a>,
    count: fn(&mut Fields<'a>, &str) -> Result<u16, Stop>,
) -> Result<(RegistrationFormat, u16), Stop> {
    let format = match data.u8("the format")? {
        1 => RegistrationFormat::Cip15,
        2 => RegistrationFormat::Cip36,
        code => return Err(unknown("the format", code).remedy("send 01 (CIP-15) or 02 (CIP-36)")),
    };
    let delegations = count(data, "the number of delegations")?;
    require!(
        format == RegistrationFormat::Cip36 || delegations == 0,
        bad_data,
        "CIP-15 has no delegations";
        "use the CIP-36 format"
    );
    Ok((format, delegations))
}
