//! Keys in the forms that other Cardano tools read.

use super::address::cbor;
use super::class::KeyClass;
use crate::keys::DerivationPath;
use crate::keys::ed25519::ExtendedKey;
use crate::keys::text::bech32;

impl KeyClass {
    /// A key of this class as CIP-5 text, with its chain code where CIP-5 has a prefix for that.
    /// `None` for Byron keys and vote accounts, which have no prefix at all.
    pub fn encode(self, key: &ExtendedKey) -> Option<String> {
        let prefix = match self {
            Self::Account => "acct_xvk",
            Self::Payment => "addr_xvk",
            Self::Stake => "stake_xvk",
            Self::DRep | Self::MultisigDRep => "drep_xvk",
            Self::CommitteeCold => "cc_cold_xvk",
            Self::CommitteeHot => "cc_hot_xvk",
            Self::MultisigAccount => "acct_shared_xvk",
            Self::MultisigPayment => "addr_shared_xvk",
            Self::MultisigStake => "stake_shared_xvk",
            Self::PoolCold => "pool_xvk",
            Self::Mint => return Some(bech32("policy_vk", key.public_key())),
            Self::Vote => return Some(bech32("cvote_vk", key.public_key())),
            Self::ByronAccount | Self::ByronPayment | Self::VoteAccount => return None,
        };
        Some(bech32(prefix, &key.to_bytes()))
    }
}

/// A file that cardano-cli or cardano-hw-cli reads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyFile {
    /// The file's name, made from the key's class and path.
    pub name: String,
    role: Role,
    path: DerivationPath,
    naming: Naming,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Verification,
    HardwareSigning,
    Counter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Naming {
    stem: &'static str,
    label: &'static str,
    suffix: &'static str,
    signing: &'static str,
    verification: &'static str,
}

/// The files for the key at `path`: `.vkey`, `.hwsfile`, and `.counter` for a pool cold key.
/// `None` for an account, which has no file form, and for a path that the app denies.
pub fn cardano_cli_files(path: &DerivationPath) -> Option<Vec<KeyFile>> {
    let class = KeyClass::of(path).ok()?;
    let naming = naming(class)?;
    let mut roles = vec![(Role::Verification, "vkey"), (Role::HardwareSigning, "hwsfile")];
    if class == KeyClass::PoolCold {
        roles.push((Role::Counter, "counter"));
    }
    let stem = format!("{}-{}", naming.stem, path.spelled('H').replace('/', "-"));
    let file =
        |(role, extension)| KeyFile { name: format!("{stem}.{extension}"), role, path: path.clone(), naming };
    Some(roles.into_iter().map(file).collect())
}

fn naming(class: KeyClass) -> Option<Naming> {
    use KeyClass::*;
    const SHELLEY: &str = "Shelley_ed25519";
    const PLAIN: &str = "_ed25519";
    #[rustfmt::skip]
    let (stem, label, suffix, signing, verification) = match class {
        Payment => ("payment", "Payment", SHELLEY, "Payment Hardware", "Payment"),
        ByronPayment => ("byron", "Payment", "Byron_ed25519_bip32", "Payment Hardware", "Payment"),
        Stake => ("stake", "Stake", SHELLEY, "Stake Hardware", "Stake"),
        MultisigPayment => ("multisig-payment", "Payment", SHELLEY, "Script Payment Hardware", "Script Payment"),
        MultisigStake => ("multisig-stake", "Stake", SHELLEY, "Script Stake Hardware", "Script Stake"),
        Mint => ("mint", "Payment", SHELLEY, "Mint Hardware", "Mint"),
        PoolCold => ("cold", "StakePool", PLAIN, "Stake Pool Hardware", "Stake Pool Operator"),
        Vote => ("vote", "CIP36Vote", PLAIN, "CIP36 Vote Hardware", "CIP36 Vote"),
        DRep => ("drep", "DRep", PLAIN, "Hardware Delegate Representative", "Delegate Representative"),
        MultisigDRep => ("multisig-drep", "DRep", PLAIN,
            "Hardware Delegate Representative", "Delegate Representative"),
        CommitteeCold => ("committee-cold", "ConstitutionalCommitteeCold", PLAIN,
            "Hardware Constitutional Committee Cold", "Constitutional Committee Cold"),
        CommitteeHot => ("committee-hot", "ConstitutionalCommitteeHot", PLAIN,
            "Hardware Constitutional Committee Hot", "Constitutional Committee Hot"),
        Account | ByronAccount | MultisigAccount | VoteAccount => return None,
    };
    Some(Naming { stem, label, suffix, signing, verification })
}

impl KeyFile {
    /// The file's text for `key`, laid out as cardano-hw-cli does: four spaces, no final newline.
    pub fn contents(&self, key: &ExtendedKey) -> String {
        let Naming { label, suffix, signing, verification, .. } = self.naming;
        let fields = match self.role {
            Role::Verification => vec![
                ("type", format!("{label}VerificationKey{suffix}")),
                ("description", format!("Hardware {verification} Verification Key")),
                ("cborHex", hex::encode(cbor(|e| e.bytes(key.public_key())))),
            ],
            Role::HardwareSigning => vec![
                ("type", format!("{label}HWSigningFile{suffix}")),
                ("description", format!("{signing} Signing File")),
                ("path", self.path.spelled('H')),
                ("cborXPubKeyHex", hex::encode(cbor(|e| e.bytes(&key.to_bytes())))),
            ],
            Role::Counter => vec![
                ("type", "NodeOperationalCertificateIssueCounter".into()),
                ("description", "Next certificate issue number: 0".into()),
                ("cborHex", hex::encode(cbor(|e| e.array(2)?.u8(0)?.bytes(key.public_key())))),
            ],
        };
        let lines: Vec<_> =
            fields.iter().map(|(name, value)| format!("    \"{name}\": \"{value}\"")).collect();
        format!("{{\n{}\n}}", lines.join(",\n"))
    }
}
