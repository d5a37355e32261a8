//! Output descriptors of one key, BIP380's key expressions with no script around them, and BTCPay's
//! derivation schemes.

use std::ops::{Range, RangeInclusive};

use zeroize::Zeroizing;

use super::encoded::{self, LONGEST_KEY};
use crate::keys::text::{from_hex, is_blank};
use crate::keys::{DerivationPath, HARDENED};
use crate::watch::claim::{Claim, Script};
use crate::watch::descriptor::{SCRIPTS, checksum};
use crate::watch::facts::{Branch, Reach};
use crate::watch::found::Found;
use crate::watch::{KeyError, Kind, Network};

/// What is listed for a `*` when the file gives no range: BIP44's gap limit.
const FIRST_INDICES: RangeInclusive<u32> = 0..=19;
/// In one `<0;1>`.
const MAX_ALTERNATIVES: usize = 8;

/// Where the first descriptor in `text` is, whatever its script. One that is never closed runs to
/// the end, so that no key inside a script is ever read by itself.
pub fn find(text: &str) -> Option<Range<usize>> {
    let mut from = 0;
    loop {
        let open = from + text[from..].find('(')?;
        let start = text[..open].trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '_').len();
        if start == open {
            from = open + 1;
            continue;
        }
        let mut depth = 0_usize;
        let closes = |byte| {
            depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
            depth == 0
        };
        let end = text[open..].bytes().position(closes).map_or(text.len(), |length| open + length + 1);
        if encoded::has_long_run(&text[open..end]) {
            let is_checksum = |c: char| c.is_ascii_alphanumeric() || c == '#';
            let rest = if text[end..].starts_with('#') {
                text[end..].trim_start_matches(is_checksum)
            } else {
                &text[end..]
            };
            // A script whose name was cut off from its bracket is still around this one.
            let start = text[..start].trim_end().strip_suffix('(').map_or(start, str::len);
            return Some(start..text.len() - rest.len());
        }
        from = end;
    }
}

/// A descriptor, a key expression or a bare key.
pub fn read_any(text: &str) -> Result<Found, KeyError> {
    match find(text) {
        Some(span) if span == (0..text.len()) => read(text),
        Some(_) => Err(KeyError::Unrecognized),
        None => key_expression(text),
    }
}

pub fn read(text: &str) -> Result<Found, KeyError> {
    if text.len() > LONGEST_KEY {
        return Err(KeyError::OtherScript);
    }
    let text = Zeroizing::new(text.replace(is_blank, ""));
    let (body, given) = text.split_once('#').map_or((&text[..], None), |(body, given)| (body, Some(given)));
    let (kind, inner) = SCRIPTS
        .into_iter()
        .find_map(|(kind, open, close)| Some((kind, body.strip_prefix(open)?.strip_suffix(close)?)))
        .filter(|(_, inner)| !inner.contains(['(', ')']) && !has_several_arguments(inner))
        .ok_or(match body.matches('(').count() == body.matches(')').count() || body.starts_with('(') {
            true => KeyError::OtherScript,
            false => KeyError::Descriptor,
        })?;
    let key = parse_expression(inner, |key| key_in_script(key, kind));
    if given.is_some_and(|given| Some(given) != checksum(body).as_deref())
        && !matches!(key, Err(KeyError::Private))
    {
        return Err(KeyError::DescriptorChecksum);
    }

    let mut found =
        key.map_err(|error| if error == KeyError::Unrecognized { KeyError::Descriptor } else { error })?;
    let facts = &mut found.facts;
    if facts.is_multisig {
        return Err(KeyError::Multisig);
    }
    facts.hear(&Claim::Script(Script::Described(kind)), Reach::Beside);
    // Here an xpub does mean the main network, whatever its coin type.
    facts.network = facts.network.or(facts.position.map(|_| Network::Mainnet));
    facts.is_curve_known = true;
    Ok(found)
}

/// The comma of Specter's `{0,1}` parts no arguments.
fn has_several_arguments(inner: &str) -> bool {
    inner.split("/{").next().is_some_and(|key| key.contains(','))
        || inner.split_once('}').is_some_and(|(_, rest)| rest.contains(','))
}

fn key_in_script(text: &str, kind: Kind) -> Result<Found, KeyError> {
    let found = match from_hex(text) {
        Some(x) if x.len() == 32 && kind == Kind::P2tr => {
            encoded::from_parts(&[&[2], &x[..]].concat(), None)?
        }
        Some(point) if point.len() == 65 => return Err(KeyError::OtherScript),
        _ => encoded::read(text)?,
    };
    if found.is_cardano() { Err(KeyError::Descriptor) } else { Ok(found) }
}

/// `[fingerprint/origin]key/steps`, in which only the key must be there, or one of BTCPay's
/// `key-[script]` and `2-of-key-key`.
pub fn key_expression(text: &str) -> Result<Found, KeyError> {
    let is_quorum =
        |(count, keys): (&str, &str)| count.parse::<u8>().is_ok() && keys.get(1..4) == Some("pub");
    if text.starts_with(|c: char| c.is_ascii_digit()) && text.split_once("-of-").is_some_and(is_quorum) {
        let is_private = encoded::long_runs(text).any(|key| key.get(1..4) == Some("prv"));
        return Err(if is_private { KeyError::Private } else { KeyError::MultisigWallet });
    }
    if text.len() > LONGEST_KEY {
        return Err(KeyError::Unrecognized);
    }
    let suffixed = text.strip_suffix(']').and_then(|text| text.split_once("-["));
    let mut found = parse_expression(suffixed.map_or(text, |(key, _)| key), encoded::read)?;
    let kind = match &suffixed.map_or(String::new(), |(_, suffix)| suffix.to_ascii_lowercase())[..] {
        "" => return Ok(found),
        "legacy" => Kind::P2pkh,
        "p2sh" => Kind::P2shP2wpkh,
        "taproot" => Kind::P2tr,
        _ => return Err(KeyError::SchemeSuffix),
    };
    found.facts.hear(&Claim::Script(Script::Named(kind)), Reach::Beside);
    Ok(found)
}

fn parse_expression(
    text: &str,
    read_key: impl Fn(&str) -> Result<Found, KeyError>,
) -> Result<Found, KeyError> {
    let (origin, rest) = match text.strip_prefix('[').and_then(|text| text.split_once(']')) {
        Some((origin, rest)) => (Some(origin), rest),
        None => (None, text),
    };
    let (key, steps) = rest.split_once('/').map_or((rest, None), |(key, steps)| (key, Some(steps)));
    let mut found = read_key(key)?;
    found.facts.origin = origin.map(parse_origin).transpose()?;
    if let Some(steps) = steps {
        if found.lacks_chain_code() {
            return Err(KeyError::Descriptor);
        }
        found.facts.branches = parse_branches(steps)?;
    }
    Ok(found)
}

fn parse_origin(text: &str) -> Result<DerivationPath, KeyError> {
    let (fingerprint, path) = text.split_once('/').unwrap_or((text, "m"));
    let is_fingerprint = fingerprint.len() == 8 && fingerprint.bytes().all(|digit| digit.is_ascii_hexdigit());
    path.parse().ok().filter(|_| is_fingerprint || fingerprint == "m").ok_or(KeyError::Descriptor)
}

fn parse_branches(text: &str) -> Result<Vec<Branch>, KeyError> {
    let (steps, wildcard) = match text.split_once('*') {
        None => (text, None),
        // BIP388's short form.
        Some(("", "*")) => ("<0;1>", Some(FIRST_INDICES)),
        Some((steps, "")) if steps.is_empty() || steps.ends_with('/') => (steps, Some(FIRST_INDICES)),
        Some((_, "'" | "h" | "H")) => return Err(KeyError::HardenedStep),
        Some(_) => return Err(KeyError::Descriptor),
    };
    let branch = |steps: &str| {
        let steps: DerivationPath = format!("m/{steps}").parse().map_err(|_| KeyError::Descriptor)?;
        match steps.iter().any(|&index| index >= HARDENED) {
            true => Err(KeyError::HardenedStep),
            false => Ok(Branch { steps, wildcard: wildcard.clone() }),
        }
    };
    let Some((before, rest)) = steps.split_once(['<', '{']) else { return Ok(vec![branch(steps)?]) };
    let (choices, after) = rest.split_once(['>', '}']).ok_or(KeyError::Descriptor)?;
    let choices: Vec<_> = choices.split([';', ',']).collect();
    let is_whole_step =
        (before.is_empty() || before.ends_with('/')) && (after.is_empty() || after.starts_with('/'));
    let is_index = |choice: &&str| !choice.is_empty() && !choice.contains('/');
    if !is_whole_step || !(2..=MAX_ALTERNATIVES).contains(&choices.len()) || !choices.iter().all(is_index) {
        return Err(KeyError::Descriptor);
    }
    choices.iter().map(|choice| branch(&format!("{before}{choice}{after}"))).collect()
}
