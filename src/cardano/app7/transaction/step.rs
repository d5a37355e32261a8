//! Which message a P1 and a P2 stand for.

use std::fmt;

use crate::cardano::common::transaction::plan::Section;

pub const P1_START: u8 = 0x01;
/// The most bytes of a datum or a script that one message carries.
pub const FULL_CHUNK: u32 = 240;

/// The sections that have messages of their own, by P1.
const SECTIONS: [(u8, Section); 20] = [
    (0x08, Section::AuxiliaryData),
    (0x02, Section::Inputs),
    (0x03, Section::Outputs),
    (0x04, Section::Fee),
    (0x05, Section::Ttl),
    (0x06, Section::Certificates),
    (0x07, Section::Withdrawals),
    (0x09, Section::ValidityStart),
    (0x0b, Section::Mint),
    (0x0c, Section::ScriptDataHash),
    (0x0d, Section::CollateralInputs),
    (0x0e, Section::RequiredSigners),
    (0x12, Section::CollateralReturn),
    (0x10, Section::TotalCollateral),
    (0x11, Section::ReferenceInputs),
    (0x13, Section::Vote),
    (0x15, Section::Treasury),
    (0x16, Section::Donation),
    (0x0a, Section::Confirm),
    (0x0f, Section::Witnesses),
];

pub fn section_of(p1: u8) -> Option<Section> {
    SECTIONS.into_iter().find_map(|(code, section)| (code == p1).then_some(section))
}

pub fn has_messages(section: Section) -> bool {
    SECTIONS.iter().any(|&(_, listed)| listed == section)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// An item that fits in one message, or the message that opens a registration.
    Whole,
    // Outputs and the mint.
    Head,
    Group,
    Token,
    Datum,
    MoreDatum,
    Script,
    MoreScript,
    // A pool's registration.
    PoolCounts,
    PoolKey,
    Vrf,
    Financials,
    RewardAccount,
    Owner,
    Relay,
    Metadata,
    // A vote key's registration.
    Format,
    VoteKey,
    Delegation,
    StakeKey,
    Destination,
    Nonce,
    Purpose,
    Close,
}

impl Step {
    pub fn of(section: Section, p2: u8) -> Option<Self> {
        use Step::*;
        const FIRST_P2: u8 = 0x30;
        let in_order_of_p2: &[Self] = match (section, p2) {
            (Section::Outputs | Section::CollateralReturn, _) => {
                &[Head, Group, Token, Close, Datum, MoreDatum, Script, MoreScript]
            }
            (Section::Mint, _) => &[Head, Group, Token, Close],
            (_, 0) => return Some(Whole),
            (Section::Certificates, _) => {
                &[PoolCounts, PoolKey, Vrf, Financials, RewardAccount, Owner, Relay, Metadata, Close]
            }
            (Section::AuxiliaryData, _) => {
                &[VoteKey, StakeKey, Destination, Nonce, Close, Purpose, Format, Delegation]
            }
            _ => &[],
        };
        in_order_of_p2.get(usize::from(p2.checked_sub(FIRST_P2)?)).copied()
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Whole => "a new item",
            Self::Head => "the head",
            Self::Group => "an asset group",
            Self::Token => "a token",
            Self::Datum => "the datum",
            Self::MoreDatum => "more of the datum",
            Self::Script => "the reference script",
            Self::MoreScript => "more of the reference script",
            Self::PoolCounts => "the counts of owners and relays",
            Self::PoolKey => "the pool key",
            Self::Vrf => "the VRF key hash",
            Self::Financials => "the pledge, cost and margin",
            Self::RewardAccount => "the reward account",
            Self::Owner => "an owner",
            Self::Relay => "a relay",
            Self::Metadata => "the metadata",
            Self::Format => "the registration's format",
            Self::VoteKey => "the vote key",
            Self::Delegation => "a delegation",
            Self::StakeKey => "the stake key",
            Self::Destination => "the payment address",
            Self::Nonce => "the nonce",
            Self::Purpose => "the voting purpose",
            Self::Close => "the closing message",
        })
    }
}
