//! CBOR as a tree that remembers how each item was written.

use std::borrow::Cow;
use std::fmt;

use minicbor::Decoder;
use minicbor::data::Type;

/// A transaction's body nests 8 deep at most, since datums and scripts are byte strings in it.
pub const MAX_DEPTH: usize = 64;
pub const SET: u64 = 258;
/// The longest string that is given in full. Any address that a device makes is shorter.
pub const SHOWN_BYTES: usize = 64;
const BREAK: u8 = 0xff;

#[derive(Clone)]
pub struct Node<'a> {
    pub raw: &'a [u8],
    pub value: Value<'a>,
}

#[derive(Clone)]
pub enum Value<'a> {
    Int(i128),
    Bytes(Cow<'a, [u8]>),
    Text(String),
    Array(Vec<Node<'a>>),
    Map(Vec<(Node<'a>, Node<'a>)>),
    Tag(u64, Box<Node<'a>>),
    Null,
    /// A float or a simple value, which no body has.
    Other,
}

/// How an item's number or length is written.
pub enum Head<'a> {
    Shortest,
    Padded(&'a [u8]),
    Indefinite,
}

pub enum Fault {
    Unfinished,
    TooDeep,
    /// At this offset.
    Invalid(usize),
    /// From this offset.
    Trailing(usize),
}

impl Fault {
    pub fn of(error: &minicbor::decode::Error, offset: usize) -> Self {
        if error.is_end_of_input() { Self::Unfinished } else { Self::Invalid(offset) }
    }
}

impl<'a> Node<'a> {
    /// The next item.
    pub fn read(input: &mut Decoder<'a>) -> Result<Self, Fault> {
        Self::read_within(input, MAX_DEPTH)
    }

    /// The one item that fills `bytes`.
    pub fn whole(bytes: &'a [u8]) -> Result<Self, Fault> {
        let node = Self::read(&mut Decoder::new(bytes))?;
        if node.raw.len() == bytes.len() { Ok(node) } else { Err(Fault::Trailing(node.raw.len())) }
    }

    fn read_within(input: &mut Decoder<'a>, depth: usize) -> Result<Self, Fault> {
        let (start, depth) = (input.position(), depth.checked_sub(1).ok_or(Fault::TooDeep)?);
        let fault = |error| Fault::of(&error, start);
        let inner = |input: &mut Decoder<'a>| Self::read_within(input, depth);
        let value = match input.datatype().map_err(fault)? {
            Type::Bytes => Value::Bytes(input.bytes().map_err(fault)?.into()),
            Type::BytesIndef => {
                let chunks = input.bytes_iter().and_then(Iterator::collect::<Result<Vec<_>, _>>);
                Value::Bytes(chunks.map_err(fault)?.concat().into())
            }
            Type::String | Type::StringIndef => {
                Value::Text(input.str_iter().and_then(Iterator::collect).map_err(fault)?)
            }
            Type::Array | Type::ArrayIndef => {
                let length = input.array().map_err(fault)?;
                Value::Array(items(input, length, inner)?)
            }
            Type::Map | Type::MapIndef => {
                let length = input.map().map_err(fault)?;
                Value::Map(items(input, length, |input| Ok((inner(input)?, inner(input)?)))?)
            }
            Type::Tag => Value::Tag(input.tag().map_err(fault)?.as_u64(), inner(input)?.into()),
            Type::Null => input.null().map(|()| Value::Null).map_err(fault)?,
            Type::Bool | Type::Undefined | Type::Simple | Type::F16 | Type::F32 | Type::F64 => {
                input.skip().map(|()| Value::Other).map_err(fault)?
            }
            _ => Value::Int(input.int().map_err(fault)?.into()),
        };
        Ok(Self { raw: input.input().get(start..input.position()).ok_or(Fault::Unfinished)?, value })
    }

    /// An item that neither side wrote, to stand in a comparison.
    pub fn implied(value: Value<'a>) -> Self {
        Self { raw: &[], value }
    }

    pub fn head(&self) -> Head<'a> {
        let (width, least) = match (self.raw.first().map(|first| first & 0x1f), &self.value) {
            (_, Value::Other) => return Head::Shortest,
            (Some(24), _) => (1, 24),
            (Some(25), _) => (2, 1 << 8),
            (Some(26), _) => (4, 1 << 16),
            (Some(27), _) => (8, 1 << 32),
            (Some(31), _) => return Head::Indefinite,
            _ => return Head::Shortest,
        };
        let number = self.raw[1..=width].iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
        if number < least { Head::Padded(&self.raw[..=width]) } else { Head::Shortest }
    }

    /// The item under tag 258, or else this one.
    pub fn untagged(&self) -> &Self {
        match &self.value {
            Value::Tag(SET, set) => set,
            _ => self,
        }
    }

    pub fn is_tagged(&self) -> bool {
        matches!(self.value, Value::Tag(SET, _))
    }

    pub fn int(&self) -> Option<i128> {
        if let Value::Int(number) = self.value { Some(number) } else { None }
    }

    /// Whether it is null, or holds no item, or only maps that hold none.
    pub fn is_empty(&self) -> bool {
        match &self.untagged().value {
            Value::Null => true,
            Value::Array(items) => items.is_empty(),
            Value::Map(entries) => {
                entries.iter().all(|(_, value)| matches!(value.value, Value::Map(_)) && value.is_empty())
            }
            _ => false,
        }
    }

    /// Every byte string in it, in order.
    #[cfg(feature = "cli")]
    pub fn strings(&self) -> Vec<&[u8]> {
        match &self.value {
            Value::Bytes(bytes) => vec![bytes],
            Value::Array(items) => items.iter().flat_map(Self::strings).collect(),
            Value::Map(entries) => {
                entries.iter().flat_map(|(key, value)| [key, value]).flat_map(Self::strings).collect()
            }
            Value::Tag(_, item) => item.strings(),
            _ => Vec::new(),
        }
    }

    /// Equal for two items that mean the same, however they are written.
    pub fn meaning(&self) -> Meaning<'_> {
        match &self.value {
            Value::Int(number) => Meaning::Int(*number),
            Value::Bytes(bytes) => Meaning::Bytes(bytes),
            Value::Text(text) => Meaning::Text(text),
            Value::Array(items) => Meaning::Array(items.iter().map(Self::meaning).collect()),
            Value::Map(entries) => {
                let mut entries: Vec<_> =
                    entries.iter().map(|(key, value)| (key.meaning(), value.meaning())).collect();
                entries.sort();
                Meaning::Map(entries)
            }
            Value::Tag(SET, set) => set.meaning(),
            Value::Tag(tag, item) => Meaning::Tag(*tag, item.meaning().into()),
            Value::Null | Value::Other => Meaning::Simple(self.raw),
        }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning<'a> {
    Int(i128),
    Bytes(&'a [u8]),
    Text(&'a str),
    Array(Vec<Self>),
    Map(Vec<(Self, Self)>),
    Tag(u64, Box<Self>),
    Simple(&'a [u8]),
}

/// Nothing is reserved ahead, since the length may be a lie.
fn items<'a, T>(
    input: &mut Decoder<'a>,
    length: Option<u64>,
    read: impl Fn(&mut Decoder<'a>) -> Result<T, Fault>,
) -> Result<Vec<T>, Fault> {
    let mut items = Vec::new();
    while length != Some(items.len() as u64) {
        if length.is_none() && input.input().get(input.position()) == Some(&BREAK) {
            input.set_position(input.position() + 1);
            break;
        }
        items.push(read(input)?);
    }
    Ok(items)
}

/// In a line at most, and harmless to a terminal.
impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_flat = |item: &Self| !matches!(item.value, Value::Array(_) | Value::Map(_) | Value::Tag(..));
        match &self.value {
            Value::Int(number) => write!(f, "{number}"),
            Value::Bytes(bytes) if bytes.is_empty() => f.write_str("an empty byte string"),
            Value::Bytes(bytes) if bytes.len() <= SHOWN_BYTES => f.write_str(&hex::encode(bytes)),
            Value::Bytes(bytes) => write!(f, "{}… ({} bytes)", hex::encode(&bytes[..16]), bytes.len()),
            Value::Text(text) => {
                let shown: String = text.chars().take(2 * SHOWN_BYTES).collect();
                write!(f, "{shown:?}{}", if shown.len() < text.len() { "…" } else { "" })
            }
            Value::Array(items) if items.is_empty() => f.write_str("an empty array"),
            Value::Array(items) if items.len() <= 3 && items.iter().all(is_flat) => {
                write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Value::Array(items) => write!(f, "an array of {}", items.len()),
            Value::Map(entries) if entries.is_empty() => f.write_str("an empty map"),
            Value::Map(_) if self.is_empty() => f.write_str("a map of empty maps"),
            Value::Map(entries) => write!(f, "a map of {}", entries.len()),
            Value::Tag(tag, item) if is_flat(item) => write!(f, "{item} under tag {tag}"),
            Value::Tag(tag, _) => write!(f, "an item under tag {tag}"),
            Value::Null => f.write_str("null"),
            Value::Other => write!(f, "the CBOR {}", hex::encode(self.raw)),
        }
    }
}
