//! Reads the two sides of a comparison, or says why one cannot be read.

use minicbor::Decoder;

use super::tree::{Fault, MAX_DEPTH, Node, Value};

/// The chain takes transactions of up to 16 KiB.
const MAX_KIBIBYTES: usize = 512;

/// Why two bodies could not be compared.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CompareError {
    /// The device's side is empty.
    #[error("the device has hashed no transaction; have it sign one, then compare")]
    NothingHashed,
    /// The device's side is not a whole body, as when its call was refused halfway.
    #[error("the device has not hashed a whole transaction; get it as far as the confirmation, then compare")]
    PartlyHashed,
    /// The wallet's side is neither a body nor a transaction, for this reason.
    #[error("the wallet's transaction {0}; give the CBOR of its body, or of all of it")]
    Unreadable(String),
}

pub enum Hashed<'a> {
    Body(Node<'a>),
    /// App 7 wrote a reference script after this legacy output, where it breaks the CBOR.
    StrayScript {
        output: u64,
    },
}

pub fn hashed(bytes: &[u8]) -> Result<Hashed<'_>, CompareError> {
    if bytes.is_empty() {
        return Err(CompareError::NothingHashed);
    }
    if let Ok(Some(output)) = stray_script(bytes) {
        return Ok(Hashed::StrayScript { output });
    }
    let body = Node::whole(bytes).ok().filter(|body| matches!(body.value, Value::Map(_)));
    body.map(Hashed::Body).ok_or(CompareError::PartlyHashed)
}

fn stray_script(body: &[u8]) -> Result<Option<u64>, minicbor::decode::Error> {
    const KEY_3_AND_TAG_24: &[u8] = &[3, 0xd8, 24];
    let mut input = Decoder::new(body);
    input.map()?;
    // The inputs with their key, and the key of the outputs.
    (0..3).try_for_each(|_| input.skip())?;
    for output in 1..=input.array()?.unwrap_or_default() {
        input.skip()?;
        if body.get(input.position()..).is_some_and(|rest| rest.starts_with(KEY_3_AND_TAG_24)) {
            return Ok(Some(output));
        }
    }
    Ok(None)
}

/// The body, from itself or from a whole transaction.
pub fn wallet(bytes: &[u8]) -> Result<Node<'_>, CompareError> {
    let problem = match (bytes.len(), first_part(bytes)) {
        (_, Some(Ok(body @ Node { value: Value::Map(_), .. }))) => return Ok(body),
        (0, _) => "is empty".into(),
        (32, _) => "has 32 bytes, like a hash".into(),
        (_, None) => format!("is over the limit of {MAX_KIBIBYTES} KiB"),
        (_, Some(Ok(Node { value: Value::Bytes(_) | Value::Tag(..), .. }))) => {
            "is wrapped in a byte string or a tag".into()
        }
        (_, Some(Ok(_))) => "is CBOR, but neither a map nor an array that starts with one".into(),
        (length, Some(Err(Fault::Unfinished))) => format!("is CBOR that is cut short after {length} bytes"),
        (_, Some(Err(Fault::TooDeep))) => format!("is nested more than {MAX_DEPTH} deep"),
        (_, Some(Err(Fault::Invalid(offset)))) => format!("is not valid CBOR at offset {offset}"),
        (_, Some(Err(Fault::Trailing(offset)))) => format!("goes on after its CBOR ends, at offset {offset}"),
    };
    Err(CompareError::Unreadable(problem))
}

/// The first item of an array, or else all there is. `None` if that is too long to read.
///
/// Witnesses and metadata are only skipped, since they are not hashed and may nest to any depth.
fn first_part(bytes: &[u8]) -> Option<Result<Node<'_>, Fault>> {
    (bytes.len() <= MAX_KIBIBYTES << 10).then(|| {
        let mut input = Decoder::new(bytes);
        if matches!(input.array(), Err(_) | Ok(Some(0))) {
            return Node::whole(bytes);
        }
        let first = Node::read(&mut input)?;
        input.set_position(0);
        input.skip().map_err(|error| Fault::of(&error, input.position()))?;
        if input.position() < bytes.len() { Err(Fault::Trailing(input.position())) } else { Ok(first) }
    })
}
