use crate::keys::{DerivationPath, HARDENED};
use crate::ledger::{Refusal, Version};

const BYRON: u32 = 44 | HARDENED;
const VOTE: u32 = 1694 | HARDENED;
const SHELLEY: u32 = 1852 | HARDENED;
const POOL: u32 = 1853 | HARDENED;
const MULTISIG: u32 = 1854 | HARDENED;
const MINT: u32 = 1855 | HARDENED;
const COIN: u32 = 1815 | HARDENED;

const USUAL_ACCOUNTS: u32 = 100;
const USUAL_INDICES: u32 = 1_000_000;

/// The kinds of key that the app gives out. It denies every other path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KeyClass {
    /// `1852'/1815'/a'`
    Account,
    /// `1852'/1815'/a'/0/i`, or role 1 for change
    Payment,
    /// `1852'/1815'/a'/2/i`
    Stake,
    /// `1852'/1815'/a'/3/i`
    DRep,
    /// `1852'/1815'/a'/4/i`
    CommitteeCold,
    /// `1852'/1815'/a'/5/i`
    CommitteeHot,
    /// `44'/1815'/a'`
    ByronAccount,
    /// `44'/1815'/a'/0/i`, or role 1 for change
    ByronPayment,
    /// `1854'/1815'/a'`
    MultisigAccount,
    /// `1854'/1815'/a'/0/i`
    MultisigPayment,
    /// `1854'/1815'/a'/2/i`
    MultisigStake,
    /// `1694'/1815'/a'`
    VoteAccount,
    /// `1694'/1815'/a'/0/i`
    Vote,
    /// `1855'/1815'/a'`
    Mint,
    /// `1853'/1815'/0'/a'`
    PoolCold,
    /// `1854'/1815'/a'/3/i`, from app 8.0.4
    MultisigDRep,
}

impl KeyClass {
    /// The class of `path`, or why every version of the app denies it.
    pub fn of(path: &[u32]) -> Result<Self, Refusal> {
        Self::by_lowest_byte(path).ok_or_else(|| refusal(path))
    }

    /// The class of `path` when a payment role is judged by its lowest byte, so that 256 and 0' pass.
    pub(crate) fn by_lowest_byte(path: &[u32]) -> Option<Self> {
        Self::exactly(path).or_else(|| {
            let [purpose, coin, account, role, index] = *path else { return None };
            Self::exactly(&[purpose, coin, account, role & 0xff, index])
                .filter(|class| matches!(class, Self::Payment | Self::ByronPayment | Self::MultisigPayment))
        })
    }

    pub(crate) fn exactly(path: &[u32]) -> Option<Self> {
        let [purpose, COIN, HARDENED..=u32::MAX, ..] = *path else { return None };
        Some(match (purpose, &path[3..]) {
            (SHELLEY, []) => Self::Account,
            (SHELLEY, [0 | 1, _]) => Self::Payment,
            (SHELLEY, [2, ..HARDENED]) => Self::Stake,
            (SHELLEY, [3, ..HARDENED]) => Self::DRep,
            (SHELLEY, [4, ..HARDENED]) => Self::CommitteeCold,
            (SHELLEY, [5, ..HARDENED]) => Self::CommitteeHot,
            (BYRON, []) => Self::ByronAccount,
            (BYRON, [0 | 1, _]) => Self::ByronPayment,
            (MULTISIG, []) => Self::MultisigAccount,
            (MULTISIG, [0, ..HARDENED]) => Self::MultisigPayment,
            (MULTISIG, [2, ..HARDENED]) => Self::MultisigStake,
            (MULTISIG, [3, ..HARDENED]) => Self::MultisigDRep,
            (VOTE, []) => Self::VoteAccount,
            (VOTE, [0, ..HARDENED]) => Self::Vote,
            (MINT, []) => Self::Mint,
            (POOL, [HARDENED..=u32::MAX]) if path[2] == HARDENED => Self::PoolCold,
            _ => return None,
        })
    }

    /// Whether `path`, which is of this class, is within the limits that draw no warning.
    pub(crate) fn is_usual(self, path: &[u32]) -> bool {
        match (self, &path[2..]) {
            (Self::Mint | Self::PoolCold, &[.., number]) => number - HARDENED <= USUAL_INDICES,
            (_, &[account, ..]) if account - HARDENED > USUAL_ACCOUNTS => false,
            (Self::DRep | Self::MultisigDRep | Self::CommitteeCold | Self::CommitteeHot, &[.., index]) => {
                index == 0
            }
            (_, &[_, _, index]) => index <= USUAL_INDICES,
            _ => true,
        }
    }

    /// The first key of this class, in the account of `near` if it has one.
    pub(crate) fn example(self, near: &[u32]) -> DerivationPath {
        let account = near.get(2).map_or(HARDENED, |account| account | HARDENED);
        let (purpose, tail): (_, &[u32]) = match self {
            Self::Account => (SHELLEY, &[]),
            Self::Payment => (SHELLEY, &[0, 0]),
            Self::Stake => (SHELLEY, &[2, 0]),
            Self::DRep => (SHELLEY, &[3, 0]),
            Self::CommitteeCold => (SHELLEY, &[4, 0]),
            Self::CommitteeHot => (SHELLEY, &[5, 0]),
            Self::ByronAccount => (BYRON, &[]),
            Self::ByronPayment => (BYRON, &[0, 0]),
            Self::MultisigAccount => (MULTISIG, &[]),
            Self::MultisigPayment => (MULTISIG, &[0, 0]),
            Self::MultisigStake => (MULTISIG, &[2, 0]),
            Self::MultisigDRep => (MULTISIG, &[3, 0]),
            Self::VoteAccount => (VOTE, &[]),
            Self::Vote => (VOTE, &[0, 0]),
            Self::Mint => (MINT, &[]),
            Self::PoolCold => return [POOL, COIN, HARDENED, HARDENED].into(),
        };
        DerivationPath::from([purpose, COIN, account]).join(tail)
    }

    /// The first version of the app that gives out `path`, which is of this class.
    pub(crate) fn first_version(self, path: &[u32]) -> Version {
        let (major, minor) = match self {
            Self::Stake if path.last() != Some(&0) => (6, 1),
            Self::Account | Self::Payment | Self::Stake | Self::ByronAccount | Self::ByronPayment => (2, 0),
            Self::PoolCold => (2, 4),
            Self::MultisigAccount | Self::MultisigPayment | Self::MultisigStake | Self::Mint => (3, 0),
            Self::VoteAccount | Self::Vote => (6, 0),
            Self::DRep | Self::CommitteeCold | Self::CommitteeHot => (7, 0),
            Self::MultisigDRep => return Version::new(8, 0, 4),
        };
        Version::new(major, minor, 0)
    }
}

/// For a multisig DRep key.
pub(crate) fn refusal_before_app_8(path: &[u32]) -> Refusal {
    let (shape, nearest) = repair(&[path[0], path[1], path[2], 0, path[4]]);
    let reason = "the role of a multisig key must be 0 or 2; role 3 needs the app 8.0.4 or later";
    Refusal { path: path.into(), reason, shape, nearest }
}

/// Explains a denied path by repairing it and naming the first thing that had to change.
pub(crate) fn refusal(path: &[u32]) -> Refusal {
    let (shape, nearest) = repair(path);
    let changed = path.iter().zip(nearest.iter()).position(|(asked, allowed)| asked != allowed);
    let reason = match (changed, nearest[0]) {
        (Some(0), _) => "the purpose must be 1852', 44', 1853', 1854', 1855' or 1694'",
        (Some(1), _) => "the coin type must be 1815'",
        (Some(2), POOL) => "the third index of a pool cold key must be 0'",
        (Some(2), _) => "the third index must be hardened",
        (Some(3), POOL) => "the number of a pool cold key must be hardened",
        (Some(3), SHELLEY) => "the role must be 0 to 5, not hardened",
        (Some(3), BYRON) => "the role of a Byron key must be 0 or 1",
        (Some(3), MULTISIG) => "the role of a multisig key must be 0 or 2, or 3 from app 8.0.4",
        (Some(3), _) => "the role of a vote key must be 0",
        (Some(_), _) => "the last index must not be hardened",
        (None, POOL) => "a pool cold key has 4 indices",
        (None, MINT) => "a minting key has 3 indices",
        (None, _) => "an account has 3 indices and a key has 5",
    };
    Refusal { path: path.into(), reason, shape, nearest }
}

fn repair(path: &[u32]) -> (&'static str, DerivationPath) {
    let at = |position| path.get(position).copied().unwrap_or(0);
    let purpose = at(0) | HARDENED;
    let account = at(2) | HARDENED;
    let (purpose, roles, account_shape, key_shape): (_, &[u32], _, _) = match purpose {
        POOL => {
            let number = if path.len() > 3 { at(3) | HARDENED } else { account };
            return ("m/1853'/1815'/0'/number'", [POOL, COIN, HARDENED, number].into());
        }
        MINT => return ("m/1855'/1815'/number'", [MINT, COIN, account].into()),
        BYRON => (BYRON, &[0, 1], "m/44'/1815'/account'", "m/44'/1815'/account'/role/index"),
        MULTISIG => (MULTISIG, &[0, 2], "m/1854'/1815'/account'", "m/1854'/1815'/account'/role/index"),
        VOTE => (VOTE, &[0], "m/1694'/1815'/account'", "m/1694'/1815'/account'/0/index"),
        _ => (SHELLEY, &[0, 1, 2, 3, 4, 5], "m/1852'/1815'/account'", "m/1852'/1815'/account'/role/index"),
    };
    if path.len() <= 3 {
        return (account_shape, [purpose, COIN, account].into());
    }
    // The multisig DRep role is never offered, since only some versions have it. It is kept if given.
    let is_kept = |role: &u32| roles.contains(role) || (purpose, at(3)) == (MULTISIG, 3);
    let role = Some(at(3) & !HARDENED).filter(is_kept).unwrap_or(0);
    (key_shape, [purpose, COIN, account, role, at(4) & !HARDENED].into())
}
