use std::fmt;

use super::slip10::PublicNode;
use super::text::base58check;

/// A secp256k1 extended public key. It displays as BIP32's `xpub…` string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Xpub {
    /// How many steps the key is below the master.
    pub depth: u8,
    /// The fingerprint of the parent key.
    pub parent_fingerprint: [u8; 4],
    /// The last index of the key's path.
    pub index: u32,
    /// The key and chain code.
    pub node: PublicNode,
}

impl Xpub {
    pub(crate) const MAINNET_VERSION: u32 = 0x0488_b21e;
    pub(crate) const TESTNET_VERSION: u32 = 0x0435_87cf;

    /// The string with other version bytes, such as those of `tpub` or `zpub`.
    pub fn encode_as(&self, version: u32) -> String {
        let fields: [&[u8]; 6] = [
            &version.to_be_bytes(),
            &[self.depth],
            &self.parent_fingerprint,
            &self.index.to_be_bytes(),
            &self.node.chain_code,
            &self.node.key.compressed(),
        ];
        base58check(&fields.concat())
    }
}

impl fmt::Display for Xpub {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.encode_as(Self::MAINNET_VERSION))
    }
}
