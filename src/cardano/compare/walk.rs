//! Walks the wallet's tree beside the device's, and notes each difference with what to do about it.
//!
//! A device writes definite lengths, shortest forms and sorted maps, and keeps lists as they are sent.
//! So the first three are mended in the wallet, and the rest in what it sends.

use std::fmt::Display;
use std::mem::discriminant;

use super::findings::Findings;
use super::pairing::Pairing;
use super::schema::{self, Part, Shape};
use super::tree::{Head, Node, Value};

pub const SEND_THE_SAME: &str = "send the device the value that is in the wallet's body";
pub const CHECK_THE_PATH: &str = "send the device the value that is in the wallet's body, and if that goes as a \
                              path, check the path and that both sides have the same seed";
pub const SEND_IT: &str = "send it to the device too, or take it out of the wallet's body";
pub const DO_NOT_SEND_IT: &str = "do not send it to the device, or add it to the wallet's body";

pub fn differences(wallet: &Node<'_>, device: &Node<'_>) -> Findings {
    let mut walk = Walk { found: Findings::default(), device_tags: false };
    if let Value::Map(fields) = &device.value {
        walk.device_tags = fields.first().is_some_and(|(_, inputs)| inputs.is_tagged());
    }
    walk.node(schema::BODY, wallet, device);
    walk.found
}

pub struct Walk {
    pub found: Findings,
    pub device_tags: bool,
}

impl Walk {
    pub fn within(&mut self, name: impl Display, visit: impl FnOnce(&mut Self)) {
        self.found.place.push(name.to_string());
        visit(self);
        self.found.place.pop();
    }

    /// `output 2` stands in place of `outputs`.
    pub fn instead(&mut self, name: impl Display, visit: impl FnOnce(&mut Self)) {
        let whole = self.found.place.pop();
        self.within(name, visit);
        self.found.place.extend(whole);
    }

    pub fn add(&mut self, wallet: impl Display, device: impl Display, advice: impl Display) {
        self.found.add(format_args!("the wallet has {wallet}, and the device {device}"), advice);
    }

    pub fn node(&mut self, shape: Shape, wallet: &Node<'_>, device: &Node<'_>) {
        use Value::{Array, Int, Map, Tag};
        self.head(wallet);
        match (shape, &wallet.value, &device.value) {
            (Shape::Set(name, item), ..) => {
                self.found.add_set(wallet.is_tagged(), device.is_tagged());
                if wallet.is_tagged() {
                    self.head(wallet.untagged());
                }
                match (&wallet.untagged().value, &device.untagged().value) {
                    (Array(wallet), Array(device)) => self.list(name, *item, wallet, device),
                    _ => self.value(shape, wallet.untagged(), device.untagged()),
                }
            }
            (_, Tag(one, wallet), Tag(other, device)) if one == other => self.node(shape, wallet, device),
            (_, Tag(tag, wallet), _) if is_alike(wallet, device) => {
                self.add(
                    format_args!("tag {tag}"),
                    "has none",
                    "the device never tags this, so take the tag off",
                );
                self.node(shape, wallet, device);
            }
            (_, _, Tag(tag, device)) if is_alike(wallet, device) => {
                self.add(
                    format_args!("no tag {tag}"),
                    "has it",
                    "the device always tags this, so add the tag",
                );
                self.node(shape, &Node::implied(wallet.value.clone()), device);
            }
            (Shape::Output, Map(_) | Array(_), Map(_) | Array(_)) => self.output(wallet, device),
            (Shape::Amount, Int(_) | Array(_), Int(_) | Array(_)) => self.amount(wallet, device),
            (Shape::Record(fields), Map(wallet), Map(device)) => self.record(fields, wallet, device),
            (Shape::Table(name, value), Map(wallet), Map(device)) => self.table(name, *value, wallet, device),
            (Shape::List(name, item), Array(wallet), Array(device)) => self.list(name, *item, wallet, device),
            (Shape::Choice(_), Array(one), Array(other)) if kind(one) != kind(other) => {
                let named = |items| kind(items).map_or("no type".into(), |kind| format!("type {kind}"));
                self.add(named(one), named(other), "send the device the type that is in the wallet's body");
            }
            (_, Array(one), Array(other)) if one.len() == other.len() => {
                for (position, (wallet, device)) in one.iter().zip(other).enumerate() {
                    match part(shape, kind(other), position) {
                        Some((name, shape)) => self.within(name, |walk| walk.node(shape, wallet, device)),
                        None => self.node(Shape::Plain, wallet, device),
                    }
                }
            }
            _ => self.value(shape, wallet, device),
        }
    }

    fn head(&mut self, wallet: &Node<'_>) {
        match wallet.head() {
            Head::Shortest => {}
            Head::Indefinite => {
                self.add(
                    "an indefinite length",
                    "a definite one",
                    "write definite lengths in the wallet's body",
                );
            }
            Head::Padded(head) => {
                let what = match wallet.value {
                    Value::Int(number) => number.to_string(),
                    Value::Tag(..) => "the tag".into(),
                    _ => "the length".into(),
                };
                let advice = "write every integer and length of the wallet's body in its shortest form";
                self.add(format_args!("{what} padded to {}", hex::encode(head)), "has no padding", advice);
            }
        }
    }

    fn value(&mut self, shape: Shape, wallet: &Node<'_>, device: &Node<'_>) {
        if wallet.meaning() == device.meaning() {
            return;
        }
        match (shape, &wallet.value, &device.value) {
            (Shape::Lovelace, Value::Int(_), _) => {
                self.add(format_args!("{wallet} lovelace"), device, SEND_THE_SAME)
            }
            (Shape::Derivable, ..) => self.add(wallet, device, CHECK_THE_PATH),
            (Shape::AuxiliaryHash, ..) => {
                let advice = "send the device the wallet's hash, or for a vote key registration put the hash \
                              that the device returns into the wallet's body";
                self.add(wallet, device, advice);
            }
            (Shape::Embedded, Value::Bytes(one), Value::Bytes(other)) => {
                let is_same_data = matches!(
                    (Node::whole(one), Node::whole(other)),
                    (Ok(one), Ok(other)) if one.meaning() == other.meaning()
                );
                let advice = match is_same_data {
                    true => {
                        "these are the same items encoded in two ways, so send the device the wallet's own bytes"
                    }
                    false => SEND_THE_SAME,
                };
                let [wallet, device] = excerpts(one, other);
                self.add(wallet, device, advice);
            }
            (_, Value::Bytes(_), Value::Bytes(_))
            | (_, Value::Int(_), Value::Int(_))
            | (_, Value::Text(_), Value::Text(_))
            | (_, Value::Null, _)
            | (_, _, Value::Null) => self.add(wallet, device, SEND_THE_SAME),
            _ => self.add(wallet, device, "write it in the wallet's body in the device's form"),
        }
    }

    fn output(&mut self, wallet: &Node<'_>, device: &Node<'_>) {
        const ARRAY: &str = "a legacy array";
        const MAP: &str = "a Babbage map";
        match (&wallet.value, &device.value) {
            (Value::Map(_), Value::Array(_)) => {
                self.add(MAP, ARRAY, "send it as a map, with `format: MAP_BABBAGE` in ledgerjs");
            }
            (Value::Array(_), Value::Map(_)) => {
                self.add(ARRAY, MAP, "send it as an array, with `format: ARRAY_LEGACY` in ledgerjs");
            }
            _ => {}
        }
        self.node(schema::OUTPUT, &as_map(wallet), &as_map(device));
    }

    fn amount(&mut self, wallet: &Node<'_>, device: &Node<'_>) {
        let (Some((coin, tokens)), Some((device_coin, device_tokens))) = (split(wallet), split(device))
        else {
            return self.value(Shape::Amount, wallet, device);
        };
        self.node(Shape::Lovelace, &coin, &device_coin);
        let none = Node::implied(Value::Map(Vec::new()));
        self.instead("tokens", |walk| match (tokens, device_tokens) {
            (Some(tokens), None) if tokens.is_empty() => {
                let advice = "write an amount that has no tokens as a bare coin in the wallet's body";
                walk.add(format_args!("a coin with {tokens}"), "a bare coin", advice);
            }
            _ => walk.node(schema::TOKENS, tokens.unwrap_or(&none), device_tokens.unwrap_or(&none)),
        });
    }

    fn list(&mut self, noun: &str, shape: Shape, wallet: &[Node<'_>], device: &[Node<'_>]) {
        let name = |position: usize| format!("{noun} {}", position + 1);
        let mut pairing = Pairing::of(wallet.iter(), device.iter());
        let changed = pairing.take_changed();
        pairing.pairs.extend(changed);
        pairing.pairs.sort_unstable();

        if wallet.len() != device.len() {
            let (whose, items, extra, advice) = match wallet.len() > device.len() {
                true => ("the wallet's", wallet, pairing.wallet_only[0], SEND_IT),
                false => ("the device's", device, pairing.device_only[0], DO_NOT_SEND_IT),
            };
            let unmatched =
                format!("{}, with no match for {whose} {} ({})", device.len(), name(extra), items[extra]);
            self.add(wallet.len(), unmatched, advice);
        } else if let Some(&(one, other)) = pairing.pairs.iter().find(|(one, other)| one != other) {
            self.found.add(
                format_args!("the wallet's {} is the device's {}", name(one), name(other)),
                "the device does not sort these, so send them in the order of the wallet's body",
            );
        }
        for &(one, other) in &pairing.pairs {
            self.instead(name(one), |walk| walk.node(shape, &wallet[one], &device[other]));
        }
    }
}

fn is_alike(one: &Node<'_>, other: &Node<'_>) -> bool {
    discriminant(&one.value) == discriminant(&other.value)
}

fn kind(items: &[Node<'_>]) -> Option<i128> {
    items.first()?.int()
}

fn part(shape: Shape, kind: Option<i128>, position: usize) -> Option<Part> {
    match (shape, position.checked_sub(1)) {
        (Shape::Tuple(parts), _) => parts.get(position).copied(),
        (Shape::Choice(_), None) => Some(("type", Shape::Plain)),
        (Shape::Choice(kinds), Some(position)) => {
            kinds.iter().find(|&&(known, _)| Some(known) == kind)?.1.get(position).copied()
        }
        _ => None,
    }
}

/// An output of either format as a Babbage map.
fn as_map<'a>(output: &Node<'a>) -> Node<'a> {
    let Value::Array(items) = &output.value else { return Node::implied(output.value.clone()) };
    let number = |number| Node::implied(Value::Int(number));
    let entries = (0..).zip(items).map(|(key, item)| match key {
        2 if !item.is_empty() => (number(key), Node::implied(Value::Array(vec![number(0), item.clone()]))),
        _ => (number(key), item.clone()),
    });
    Node::implied(Value::Map(entries.collect()))
}

/// An amount's coin and tokens.
fn split<'n, 'a>(amount: &'n Node<'a>) -> Option<(Node<'a>, Option<&'n Node<'a>>)> {
    match &amount.value {
        Value::Array(items) => items.as_array().map(|[coin, tokens]| (coin.clone(), Some(tokens))),
        coin => Some((Node::implied(coin.clone()), None)),
    }
}

/// Each string from where the two part.
pub fn excerpts(one: &[u8], other: &[u8]) -> [String; 2] {
    let offset = one.iter().zip(other).take_while(|(one, other)| one == other).count();
    [one, other].map(|bytes| match &bytes[offset..] {
        [] => format!("{offset} bytes"),
        rest => format!("{} at offset {offset} of {}", hex::encode(&rest[..rest.len().min(8)]), bytes.len()),
    })
}
