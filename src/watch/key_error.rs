/// As many as one export gives.
pub(super) const MAX_KEYS: usize = 100_000;

/// Why text is not a key to watch. No variant holds any of that text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum KeyError {
    #[error("the input is empty; if it comes from `hollowkey export`, that failed first")]
    Empty,
    #[error(
        "this looks like a private key or a seed, which is never needed here; give the account's extended public key"
    )]
    Private,
    #[error("this looks like a mnemonic, which is never needed here; give the account's extended public key")]
    Mnemonic,
    #[error("the key's checksum is wrong, so a character was changed or lost; copy it again")]
    Checksum,
    #[error(
        "this key has no chain code, so nothing derives from it (and 32 bytes of hex may be a private key); give the account's extended public key, which a Cryptnox card exports with --xpub"
    )]
    NoChainCode,
    #[error(
        "this is not a valid public key on its curve (it may be a private key or a seed); copy the extended public key again"
    )]
    NotOnCurve,
    #[error(
        "the key's version bytes are not those of xpub, ypub, zpub, tpub, upub or vpub, so it may be another coin's; if it is Bitcoin's, convert it to one of them"
    )]
    UnknownVersion,
    #[error("there are {0} keys here; give exactly one")]
    NotOne(usize),
    #[error("the JSON is not valid at line {0}; give the whole file, as the wallet saved it")]
    Json(usize),
    #[error("the fields disagree about the key; export it again")]
    Inconsistent,
    #[error(
        "this is not a key in a known form; give an xpub, ypub or zpub, a descriptor, acct_xvk1…, 64 bytes of hex, a wallet's JSON, or the output of `hollowkey export`"
    )]
    Unrecognized,
    #[error(
        "the key has depth 0, as a master key does, but names a parent or an index, which BIP32 forbids; export it again"
    )]
    InvalidMaster,
    #[error(
        "this file holds only the device's master key, below which no wallet has addresses; export it again with its accounts"
    )]
    OnlyMaster,
    #[error(
        "this is one cosigner's key of a multisig wallet, whose addresses need every cosigner's; take them from that wallet"
    )]
    Multisig,
    #[error(
        "this descriptor is of a multisig or another script, and no single key gives its addresses; only pkh, sh(wpkh), wpkh and tr with one compressed key are read, so use `bitcoin-cli deriveaddresses`"
    )]
    OtherScript,
    #[error(
        "this is a P-256 (r1) key, and no address here is made from that curve; export it with --curve k1"
    )]
    OtherCurve,
    #[error("the descriptor's checksum is wrong, so a character was changed or lost; copy it again")]
    DescriptorChecksum,
    #[error(
        "the descriptor or key origin is malformed; copy it again, in the form wpkh([73c5da0a/84h/0h/0h]xpub…/<0;1>/*)"
    )]
    Descriptor,
    #[error(
        "the descriptor has a hardened step after its key, and only the private key can derive that; export the descriptor of the account's key"
    )]
    HardenedStep,
    #[error(
        "there are more than {MAX_KEYS} keys here, which is the limit; give a file with the one that is meant"
    )]
    TooMany,
    #[error(
        "the file lists addresses or keys as its own that its key does not give, so neither can be trusted; export the key from the wallet again"
    )]
    NotItsAddresses,
    #[error(
        "this file is encrypted, and its password is never needed here; open it in its wallet, and export the account's extended public key or descriptor"
    )]
    Encrypted,
    #[error(
        "there are addresses here and no key, and nothing derives from an address; give the account's extended public key or descriptor"
    )]
    OnlyAddresses,
    #[error(
        "this is a pool's KES or BLS key, which signs blocks or votes and has no address; give a payment, stake or account key"
    )]
    NoAddresses,
    #[error(
        "this is a multisig wallet, whose addresses need every cosigner's key, and only those of one key are made here; take them from that wallet"
    )]
    MultisigWallet,
    #[error(
        "the derivation scheme's suffix is not -[legacy], -[p2sh] or -[taproot], so its script is not known; give the key without it, and the script with --as"
    )]
    SchemeSuffix,
    #[error(
        "this is the master public key of a wallet from before Electrum 2.0, which is not a BIP32 key; take the addresses from Electrum"
    )]
    NotBip32,
}
