//! What must be said about a key's addresses: where the input is at odds with itself, and what in it
//! was neither understood nor checked.

use crate::watch::claim::{Claim, Class, Coin, Custom, Script};
use crate::watch::found::{Found, Reading};
use crate::watch::purpose::{Purpose, Usage, usage_of};
use crate::watch::{Kind, Network};

const COMPARE: &str = "compare the first address with the wallet";

#[derive(Default)]
pub struct Doubts {
    pub warnings: Vec<String>,
    pub note: Option<String>,
}

/// Something that the input says and the result does not follow.
struct Dissent {
    words: String,
    /// The input's own address or its wallet's custom shows this one to mean nothing.
    is_explained: bool,
}

pub fn of(found: &Found, purpose: &Purpose, asked: Option<Kind>) -> Doubts {
    let (Usage::Addresses(kind) | Usage::Guess(kind)) = purpose.usage else { return Doubts::default() };
    let (result, is_settled) = (Outcome { kind, network: purpose.network }, found.evidence.is_settled());
    let (explained, open): (Vec<_>, Vec<_>) = result.dissents(found, asked).partition(|own| own.is_explained);
    let listed = |dissents: &[Dissent]| {
        let words: Vec<_> = dissents.iter().map(|dissent| &dissent.words[..]).collect();
        (!words.is_empty()).then(|| words.join(", and "))
    };
    let basis = match is_settled {
        true => format!("the input's own address shows {kind} on {}", purpose.network),
        false => format!("the key was taken for {kind} on {}", purpose.network),
    };
    let of_dissent = listed(&open).map(|open| match is_settled {
        true => format!("{basis}, which was followed, but {open}; {COMPARE}"),
        false => format!("{basis}, but {open}; {COMPARE}, and choose with --as or --network if it differs"),
    });
    Doubts {
        warnings: of_dissent.into_iter().chain(unchecked(found, asked)).collect(),
        note: listed(&explained).map(|explained| format!("{basis}, though {explained}")),
    }
}

fn unchecked(found: &Found, asked: Option<Kind>) -> Option<String> {
    let evidence = &found.evidence;
    Some(match (&evidence.stray, &found.facts.unread) {
        (Some(stray), _) if evidence.is_settled() => format!(
            "the key gives some of the addresses that the input lists as its own, but not {}; the file may have been changed, so {COMPARE}",
            stray.name
        ),
        _ if evidence.is_settled() => return None,
        (Some(stray), _) => format!(
            "the input has {}, which this key does not give; if that is the wallet's own, these addresses are not, so {COMPARE}",
            stray.name
        ),
        _ if !evidence.readings.is_empty() && asked.is_none() => format!(
            "nothing says what this key is for, so the kind was taken from an address that it gives, though not one listed as a wallet's; {COMPARE}, and choose with --as if it differs"
        ),
        (None, Some(field)) => format!(
            "this layout is of no known wallet and lists no address to check against, so a field that was not read{} may name another coin or network; {COMPARE}",
            if field.is_empty() { String::new() } else { format!(", such as `{field}`,") }
        ),
        (None, None) => return None,
    })
}

/// What the key's wallet is taken to have.
#[derive(Clone, Copy)]
struct Outcome {
    kind: Kind,
    network: Network,
}

impl Outcome {
    fn dissents(self, found: &Found, asked: Option<Kind>) -> impl Iterator<Item = Dissent> {
        let (facts, is_settled) = (&found.facts, found.evidence.is_settled());
        let stated = [
            facts.script.map(Claim::Script),
            facts.network.map(Claim::Network),
            facts.coin.map(Claim::Coin),
            facts.class.map(Claim::Class),
            facts.is_multisig.then_some(Claim::Multisig),
        ];
        let said =
            stated.into_iter().flatten().chain(facts.overruled.iter().cloned()).filter_map(move |claim| {
                let is_implied = matches!(claim, Claim::Script(Script::Implied(_)));
                let verb = if is_implied { "a prefix or a name stands for" } else { "the input also says" };
                Some(Dissent {
                    words: format!("{verb} {}", self.against(&claim)?),
                    is_explained: is_settled && is_implied,
                })
            });
        let mentions = facts.mentioned.iter().filter(move |claim| !is_settled && !facts.answers(claim));
        let mentions =
            mentions.filter_map(move |claim| Some(format!("its text mentions {}", self.against(claim)?)));

        // Several kinds of address are listed, and nothing else chooses between them.
        let is_open = asked.is_none() && matches!(Purpose::as_stated(found).usage, Usage::Guess(_));
        let other = found.evidence.readings.iter().find_map(|reading| match *reading {
            Reading::Address(Kind::Reward, _) => None,
            Reading::Address(kind, _) => self.against(&Claim::Script(Script::Named(kind))),
            Reading::OtherCoin(coin) => self.against(&Claim::Coin(coin)),
        });
        let other = other.filter(|_| is_open).map(|other| format!("it also lists addresses for {other}"));
        let open = mentions.chain(other).map(|words| Dissent { words, is_explained: false });
        said.chain(self.against_path(found)).chain(open)
    }

    /// What `claim` speaks of, if that is not this.
    fn against(self, claim: &Claim) -> Option<String> {
        match *claim {
            Claim::Script(script) => (script.kind() != self.kind).then(|| script.kind().to_string()),
            Claim::Network(network) => {
                let is_cardanos_test = self.kind.is_cardano() && network == Network::Regtest;
                (network.together_with(self.network).is_none() && !is_cardanos_test)
                    .then(|| network.to_string())
            }
            Claim::Coin(coin) => {
                (coin != Coin::of_kind(self.kind)).then(|| coin.name().unwrap_or("another coin").into())
            }
            Claim::Class(Class::Cardano(class)) => match (usage_of(class).0, self.kind) {
                (Usage::Addresses(Kind::Base), Kind::Enterprise) => None,
                (Usage::Addresses(own), kind) => (own != kind).then(|| format!("a key for {own} addresses")),
                _ => Some("a key with no addresses of its own".into()),
            },
            Claim::Class(Class::WithoutAddresses(name)) => Some(name.into()),
            Claim::Multisig => Some("multisig".into()),
            Claim::Path(ref path) => Some(path.to_string()),
            Claim::Class(_) | Claim::Custom(_) | Claim::Emulated => None,
        }
    }

    fn against_path(self, found: &Found) -> Option<Dissent> {
        let (facts, is_settled) = (&found.facts, found.evidence.is_settled());
        let path = facts.known_origin().filter(|_| !found.is_cardano())?;
        let own = Purpose::of_path(path);
        let ignores_path = matches!(facts.custom, Some(Custom::Electrum | Custom::Sparrow));
        let (what, is_explained) = match own.usage {
            Usage::Addresses(kind) if kind != self.kind => (kind.to_string(), is_settled || ignores_path),
            Usage::Addresses(Kind::Eth | Kind::Fio) => return None,
            // Wasabi and others have used coin type 0' on test networks.
            Usage::Addresses(_) => {
                let is_customary = facts.is_network_named && facts.custom == Some(Custom::NativeSegwit);
                (self.against(&Claim::Network(own.network))?, is_settled || ignores_path || is_customary)
            }
            Usage::Cosigner => ("a multisig".into(), false),
            Usage::OtherCoin(coin) => (coin.name().unwrap_or("another coin").into(), false),
            _ => return None,
        };
        Some(Dissent { words: format!("the path {path} stands for {what}"), is_explained })
    }
}

/// For a key of which nothing is said.
pub fn assumption(found: &Found, network: Network) -> String {
    match found.is_cardano() {
        true => format!(
            "nothing says what this key is for, so it was taken for a Shelley account, with base addresses on {network}; --as (byron, enterprise, reward, key) and --network change that"
        ),
        false if found.lacks_chain_code() => format!(
            "nothing says what this key is for, so it was taken for the key of one p2pkh address on {network}; --as and --network change that, and an account is exported with --xpub"
        ),
        false => format!(
            "nothing says what this key is for, so p2pkh (legacy Bitcoin) addresses on {network} were assumed; --as (p2wpkh, p2sh-p2wpkh, p2tr, eth, fio) and --network change that"
        ),
    }
}
