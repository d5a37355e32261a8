//! The wallets whose files are known, so that a field that is not read is known to be harmless.

use std::ops::BitOrAssign;

use crate::watch::claim::Custom;

/// Two fields that an object of that wallet's has, and no other would.
#[rustfmt::skip]
const LAYOUTS: [([&str; 2], Option<Custom>); 33] = [
    // Bitcoin Core and HWI
    (["desc", "timestamp"], None),
    (["desc", "active"], None),
    (["descriptors", "walletname"], None),
    // BTCPay
    (["accountderivation", "accountkeysettings"], None),
    (["derivationscheme", "enabled"], None),
    (["derivationscheme", "accountkeypath"], None),
    (["paymentmethodid", "config"], None),
    // Caravan
    (["extendedpublickeys", "quorum"], None),
    // Coldcard
    (["xfp", "chain"], None),
    (["xfp", "p2wshderiv"], None),
    // Electrum, and a change appended to its file
    (["keystore", "wallettype"], None),
    (["keystore", "seedversion"], None),
    (["keystore", "useencryption"], None),
    (["masterpublickeys", "seedversion"], Some(Custom::Electrum)),
    (["x1", "wallettype"], None),
    (["op", "path"], None),
    // Ledger Live
    (["freshaddresspath", "id"], None),
    // Sparrow
    (["keystores", "policytype"], Some(Custom::Sparrow)),
    // Specter
    (["descriptor", "blockheight"], None),
    (["recvdescriptor", "changedescriptor"], None),
    // Trezor Connect and Suite
    (["descriptor", "availablebalance"], None),
    (["descriptor", "details"], None),
    (["descriptor", "legacyxpub"], None),
    (["descriptor", "networktype"], None),
    (["serializedpath", "xpub"], None),
    (["serializedpath", "publickey"], None),
    // Trust Wallet
    (["activeaccounts", "crypto"], None),
    // Wasabi
    (["extpubkey", "masterfingerprint"], None),
    (["extpubkey", "hdpubkeys"], None),
    (["extpubkey", "blockchainstate"], None),
    // cardano-cli, cardano-hw-cli and cardano-address
    (["cborhex", "type"], None),
    (["cborxpubkeyhex", "type"], None),
    (["extendedkey", "keytype"], None),
];

/// Two bits for each layout, set for those of its fields that were seen.
#[derive(Clone, Copy, Default)]
pub struct Marks(u128);

impl Marks {
    pub fn of(plain_name: &str) -> Self {
        let names = LAYOUTS.iter().flat_map(|(names, _)| names);
        Self(names.enumerate().map(|(bit, &name)| u128::from(name == plain_name) << bit).sum())
    }

    /// `Some` for a known layout, with its wallet's custom if that has one.
    pub fn layout(self) -> Option<Option<Custom>> {
        let mut rows = LAYOUTS.iter().enumerate().filter(|_| self.0 != 0);
        rows.find(|(row, _)| self.0 >> (2 * row) & 3 == 3).map(|(_, layout)| layout.1)
    }
}

impl BitOrAssign for Marks {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// The custom that holds for a key in or under this field.
pub fn custom_of_field(name: &str, plain_name: &str) -> Option<Custom> {
    match plain_name {
        "keystore" => Some(Custom::Electrum),
        "descriptor" => Some(Custom::Specter),
        "accountderivation" | "derivationscheme" | "derivationstrategy" => Some(Custom::NativeSegwit),
        // In any other spelling it is anyone's name for an xpub.
        _ => matches!(name, "ExtPubKey" | "TaprootExtPubKey").then_some(Custom::NativeSegwit),
    }
}
