//! The shape of a transaction's body, with the names of its parts.

use self::Shape::*;

#[derive(Clone, Copy)]
pub enum Shape {
    /// Anything that has no parts with names.
    Plain,
    Lovelace,
    /// Bytes that the device works out itself when it is given a path.
    Derivable,
    AuxiliaryHash,
    /// A byte string that holds CBOR, under tag 24.
    Embedded,
    /// A map with numbers for keys.
    Record(&'static [Field]),
    /// An array whose items differ in kind.
    Tuple(&'static [Part]),
    /// A tuple whose first item says which of these follow.
    Choice(&'static [(i128, &'static [Part])]),
    /// An array of items that have this name.
    List(&'static str, &'static Shape),
    /// A list that may have tag 258.
    Set(&'static str, &'static Shape),
    /// A map whose keys have this name.
    Table(&'static str, &'static Shape),
    /// [`OUTPUT`], or an array of its first fields.
    Output,
    /// A coin, or an array of a coin and [`TOKENS`].
    Amount,
}

pub type Part = (&'static str, Shape);

pub struct Field {
    pub key: i128,
    pub name: &'static str,
    pub shape: Shape,
    pub written: Written,
}

/// When a device writes a field.
#[derive(Clone, Copy)]
pub enum Written {
    Always,
    IfSent,
    /// If this option of ledgerjs is on.
    IfAsked(&'static str),
    Never,
}

const fn field(key: i128, name: &'static str, shape: Shape, written: Written) -> Field {
    Field { key, name, shape, written }
}

pub const BODY: Shape = Record(&[
    field(0, "inputs", Set("input", &INPUT), Written::Always),
    field(1, "outputs", List("output", &Output), Written::Always),
    field(2, "fee", Lovelace, Written::Always),
    field(3, "TTL", Plain, Written::IfSent),
    field(4, "certificates", Set("certificate", &CERTIFICATE), Written::IfSent),
    field(5, "withdrawals", Table(REWARD_ADDRESS, &Lovelace), Written::IfSent),
    field(6, "protocol update", Plain, Written::Never),
    field(7, "auxiliary data hash", AuxiliaryHash, Written::IfSent),
    field(8, "validity start", Plain, Written::IfSent),
    field(9, "mint", TOKENS, Written::IfSent),
    field(11, "script data hash", Plain, Written::IfSent),
    field(13, "collateral inputs", Set("collateral input", &INPUT), Written::IfSent),
    field(14, "required signers", Set("required signer", &Derivable), Written::IfSent),
    field(15, "network id", Plain, Written::IfAsked("includeNetworkId")),
    field(16, "collateral return", Output, Written::IfSent),
    field(17, "total collateral", Lovelace, Written::IfSent),
    field(18, "reference inputs", Set("reference input", &INPUT), Written::IfSent),
    field(19, "votes", Table(VOTER, &Table("action", &VOTE)), Written::IfSent),
    field(20, "proposals", Plain, Written::Never),
    field(21, "treasury amount", Lovelace, Written::IfSent),
    field(22, "donation", Lovelace, Written::IfSent),
]);

pub const OUTPUT: Shape = Record(&[
    field(0, "address", Derivable, Written::Always),
    field(1, "amount", Amount, Written::Always),
    field(2, "datum", Choice(&[(0, &[("hash", Plain)]), (1, &[("content", Embedded)])]), Written::IfSent),
    field(3, "reference script", Embedded, Written::IfSent),
]);

pub const REWARD_ADDRESS: &str = "reward address";
pub const VOTER: &str = "voter";
pub const TOKEN: &str = "token";
pub const TOKENS: Shape = Table("policy", &Table(TOKEN, &Plain));
const INPUT: Shape = Tuple(&[("transaction id", Plain), ("index", Plain)]);
const VOTE: Shape = Tuple(&[("choice", Plain), ANCHOR]);

const CREDENTIAL: Shape = Choice(&[(0, &[("key hash", Derivable)]), (1, &[("script hash", Plain)])]);
const LINK: Shape = Tuple(&[("URL", Plain), ("hash", Plain)]);
const STAKE: Part = ("stake credential", CREDENTIAL);
const COLD: Part = ("cold credential", CREDENTIAL);
const DREP: Part = ("DRep", CREDENTIAL);
const POOL: Part = ("pool", Derivable);
const DEPOSIT: Part = ("deposit", Lovelace);
const ANCHOR: Part = ("anchor", LINK);

const CERTIFICATE: Shape = Choice(&[
    (0, &[STAKE]),
    (1, &[STAKE]),
    (2, &[STAKE, POOL]),
    (3, POOL_REGISTRATION),
    (4, &[POOL, ("epoch", Plain)]),
    (7, &[STAKE, DEPOSIT]),
    (8, &[STAKE, DEPOSIT]),
    (9, &[STAKE, DREP]),
    (10, &[STAKE, POOL, DREP]),
    (11, &[STAKE, POOL, DEPOSIT]),
    (12, &[STAKE, DREP, DEPOSIT]),
    (13, &[STAKE, POOL, DREP, DEPOSIT]),
    (14, &[COLD, ("hot credential", CREDENTIAL)]),
    (15, &[COLD, ANCHOR]),
    (16, &[DREP, DEPOSIT, ANCHOR]),
    (17, &[DREP, DEPOSIT]),
    (18, &[DREP, ANCHOR]),
]);

const POOL_REGISTRATION: &[Part] = &[
    POOL,
    ("VRF key hash", Plain),
    ("pledge", Lovelace),
    ("cost", Lovelace),
    ("margin", Tuple(&[("numerator", Plain), ("denominator", Plain)])),
    ("reward account", Derivable),
    ("owners", Set("owner", &Derivable)),
    ("relays", List("relay", &RELAY)),
    ("metadata", LINK),
];

const RELAY: Shape = Choice(&[
    (0, &[("port", Plain), ("IPv4 address", Plain), ("IPv6 address", Plain)]),
    (1, &[("port", Plain), ("DNS name", Plain)]),
    (2, &[("DNS name", Plain)]),
]);
