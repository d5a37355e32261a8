//! The items of a transaction. Those that have no bound on their size come in parts.

use std::fmt;
use std::net::{Ipv4Addr, Ipv6Addr};

use crate::cardano::common::address::Credential;
use crate::cardano::common::class::KeyClass;
use crate::cardano::common::destination::Destination;
use crate::cardano::common::fields::Key;
use crate::keys::DerivationPath;

pub enum Item<'a> {
    AuxiliaryHash([u8; 32]),
    Registration(RegistrationPart),
    Input(Input),
    Output(OutputPart<'a>),
    Fee(u64),
    Ttl(u64),
    Certificate(Certificate<'a>),
    Pool(PoolPart<'a>),
    Withdrawal {
        amount: u64,
        credential: Credential,
    },
    ValidityStart(u64),
    Mint(MintPart<'a>),
    ScriptDataHash([u8; 32]),
    CollateralInput(Input),
    RequiredSigner(Key<28>),
    TotalCollateral(u64),
    ReferenceInput(Input),
    /// Its votes follow.
    Voter(Voter),
    Vote(Vote<'a>),
    Treasury(u64),
    Donation(u64),
    Confirm,
    Witness(DerivationPath),
}

/// An output of an earlier transaction, or a governance action.
#[derive(Clone, Copy)]
pub struct Input {
    pub transaction: [u8; 32],
    pub index: u32,
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", hex::encode(self.transaction), self.index)
    }
}

#[derive(Clone, Copy)]
pub struct Anchor<'a> {
    pub hash: [u8; 32],
    pub url: &'a str,
}

/// Of an ordinary output or of the collateral return.
pub enum OutputPart<'a> {
    Head(Output),
    Asset(Asset<'a>),
    DatumHash([u8; 32]),
    /// The first chunk of an inline datum or a reference script.
    Begin {
        blob: Blob,
        total: u32,
        chunk: &'a [u8],
    },
    More {
        blob: Blob,
        chunk: &'a [u8],
    },
    Close,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blob {
    Datum,
    Script,
}

#[derive(Clone)]
pub struct Output {
    pub format: OutputFormat,
    pub destination: Destination,
    pub coin: u64,
    pub groups: u16,
    pub has_datum: bool,
    pub has_script: bool,
}

impl Output {
    pub fn has_datum_or_script(&self) -> bool {
        self.has_datum || self.has_script
    }

    /// A Plutus script could never spend it.
    pub fn lacks_datum(&self) -> bool {
        self.destination.pays_to_script() && !self.has_datum
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputFormat {
    Legacy,
    Babbage,
}

pub enum MintPart<'a> {
    Head { groups: u16 },
    Asset(Asset<'a>),
    Close,
}

pub enum Asset<'a> {
    Group {
        policy: [u8; 28],
        tokens: u16,
    },
    /// The amount is a `u64` in an output and an `i64` in a mint.
    Token {
        name: &'a [u8],
        amount: i128,
    },
}

/// Every certificate but a pool's registration, which comes in [`PoolPart`]s.
pub enum Certificate<'a> {
    /// Each has a deposit in its Conway form.
    RegisterStake(Credential, Option<u64>),
    DeregisterStake(Credential, Option<u64>),
    DelegateStake(Credential, [u8; 28]),
    DelegateVote(Credential, DRep),
    /// Two or all of a delegation of stake, a delegation of votes, and a registration with its deposit.
    Combined {
        stake: Credential,
        pool: Option<[u8; 28]>,
        drep: Option<DRep>,
        deposit: Option<u64>,
    },
    AuthorizeHotKey {
        cold: Credential,
        hot: Credential,
    },
    Resign(Credential, Option<Anchor<'a>>),
    RegisterDRep(Credential, u64, Option<Anchor<'a>>),
    DeregisterDRep(Credential, u64),
    UpdateDRep(Credential, Option<Anchor<'a>>),
    RetirePool {
        path: DerivationPath,
        epoch: u64,
    },
}

impl Certificate<'_> {
    /// Who authorises it, and the class that a path must have there. A retirement has rules of its own.
    pub fn authority(&self) -> Option<(&Credential, KeyClass)> {
        use Certificate::*;
        Some(match self {
            RegisterStake(stake, _)
            | DeregisterStake(stake, _)
            | DelegateStake(stake, _)
            | DelegateVote(stake, _)
            | Combined { stake, .. } => (stake, KeyClass::Stake),
            AuthorizeHotKey { cold, .. } | Resign(cold, _) => (cold, KeyClass::CommitteeCold),
            RegisterDRep(drep, ..) | DeregisterDRep(drep, _) | UpdateDRep(drep, _) => (drep, KeyClass::DRep),
            RetirePool { .. } => return None,
        })
    }

    /// The DRep delegated to, if it is given by path.
    pub fn drep_path(&self) -> Option<&DerivationPath> {
        match self {
            Self::DelegateVote(_, DRep::Credential(Credential::Path(path)))
            | Self::Combined { drep: Some(DRep::Credential(Credential::Path(path))), .. } => Some(path),
            _ => None,
        }
    }
}

pub enum DRep {
    Credential(Credential),
    Abstain,
    NoConfidence,
}

pub enum PoolPart<'a> {
    Open,
    Counts { owners: u16, relays: u16 },
    Key(Key<28>),
    Vrf([u8; 32]),
    Financials { pledge: u64, cost: u64, numerator: u64, denominator: u64 },
    RewardAccount(Key<29>),
    Owner(Key<28>),
    Relay(Relay<'a>),
    Metadata(Option<Anchor<'a>>),
    Close,
}

pub enum Relay<'a> {
    Address {
        port: u16,
        ipv4: Option<Ipv4Addr>,
        ipv6: Option<Ipv6Addr>,
    },
    Host {
        port: u16,
        name: &'a str,
    },
    /// A DNS SRV record.
    Service(&'a str),
}

/// Of a vote key's registration, which is auxiliary data.
pub enum RegistrationPart {
    Open,
    Format { format: RegistrationFormat, delegations: u16 },
    VoteKey(Key<32>),
    Delegation { key: Key<32>, weight: u32 },
    StakeKey(DerivationPath),
    Destination(Destination),
    Nonce(u64),
    Purpose(Option<u64>),
    Close,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RegistrationFormat {
    Cip15,
    Cip36,
}

pub struct Voter {
    pub role: VoterRole,
    pub credential: Credential,
    pub votes: u16,
}

pub struct Vote<'a> {
    pub action: Input,
    pub choice: Choice,
    pub anchor: Option<Anchor<'a>>,
}

/// The numbers are those of the body, for a voter that is a key. One more is a script.
#[derive(Clone, Copy)]
pub enum VoterRole {
    Committee = 0,
    DRep = 2,
    Pool = 4,
}

impl VoterRole {
    /// The class of a path that votes in this role.
    pub fn class(self) -> KeyClass {
        match self {
            Self::Committee => KeyClass::CommitteeHot,
            Self::DRep => KeyClass::DRep,
            Self::Pool => KeyClass::PoolCold,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Choice {
    No = 0,
    Yes = 1,
    Abstain = 2,
}
