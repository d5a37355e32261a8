//! The walk through a map: the order of its keys, and those that one side lacks.

use std::collections::BTreeSet;

use super::pairing::Pairing;
use super::schema::{self, Field, Shape, Written};
use super::tree::{Node, SHOWN_BYTES, Value};
use super::walk::{CHECK_THE_PATH, DO_NOT_SEND_IT, SEND_IT, SEND_THE_SAME, Walk};
use crate::ledger::text::displayable;

const LEAVE_OUT_EMPTY: &str = "the device never writes an empty field, so leave it out of the wallet's body";

type Entries<'a> = [(Node<'a>, Node<'a>)];

impl Walk {
    pub fn record(&mut self, fields: &[Field], wallet: &Entries<'_>, device: &Entries<'_>) {
        let field = |key: &Node<'_>| fields.iter().find(|field| Some(field.key) == key.int());
        let name =
            |key: &Node<'_>| field(key).map_or_else(|| format!("key {key}"), |field| field.name.into());
        let shape = |key: &Node<'_>| field(key).map_or(Shape::Plain, |field| field.shape);
        let written = |key: &Node<'_>| field(key).map_or(Written::Never, |field| field.written);

        let pairing = self.pair_keys(wallet, device, name);
        if let Some([first, second]) = pairing.first_swap().map(|two| two.map(|position| &wallet[position].0))
        {
            let order = format!("key {first} ({}) before key {second} ({})", name(first), name(second));
            self.add(order, "the other way round", "write the keys of the wallet's map in ascending order");
        }
        for &(one, other) in &pairing.pairs {
            let ((key, wallet), (device_key, device)) = (&wallet[one], &device[other]);
            self.within(name(key), |walk| {
                walk.within("its key", |walk| walk.node(Shape::Plain, key, device_key));
                walk.node(shape(key), wallet, device);
            });
        }
        for (key, value) in pairing.wallet_only.iter().map(|&position| &wallet[position]) {
            let advice = match written(key) {
                _ if value.is_empty() => LEAVE_OUT_EMPTY.into(),
                Written::Always | Written::IfSent => SEND_IT.into(),
                Written::IfAsked(option) => format!("set ledgerjs's `{option}` to true"),
                Written::Never => {
                    "the app cannot sign this field, so take it out of the wallet's body".into()
                }
            };
            self.within(name(key), |walk| {
                if matches!(shape(key), Shape::Set(..)) && !value.is_empty() {
                    walk.found.add_set(value.is_tagged(), walk.device_tags);
                }
                walk.add(value.untagged(), "has no such field", advice);
            });
        }
        for (key, value) in pairing.device_only.iter().map(|&position| &device[position]) {
            let advice = match written(key) {
                Written::Always => "the device always writes it, so add it to the wallet's body".into(),
                Written::IfAsked(option) => format!("set ledgerjs's `{option}` to false"),
                Written::IfSent | Written::Never => DO_NOT_SEND_IT.into(),
            };
            self.within(name(key), |walk| {
                walk.add("no such field", format_args!("has {}", value.untagged()), advice);
            });
        }
    }

    pub fn table(&mut self, noun: &str, shape: Shape, wallet: &Entries<'_>, device: &Entries<'_>) {
        let name = |key: &Node<'_>| format!("{noun} {}", key_text(noun, key));
        let mut pairing = self.pair_keys(wallet, device, name);
        if let Some([first, second]) = pairing.first_swap().map(|two| two.map(|position| &wallet[position].0))
        {
            let advice =
                "sort them in the wallet's body as the device must: shorter keys first, then bytewise";
            self.add(format_args!("{} before {}", name(first), name(second)), "the other way round", advice);
        }
        for (one, other) in pairing.take_changed() {
            let advice = if matches!(noun, schema::REWARD_ADDRESS | schema::VOTER) {
                CHECK_THE_PATH
            } else {
                SEND_THE_SAME
            };
            self.add(name(&wallet[one].0), name(&device[other].0), advice);
        }
        for &(one, other) in &pairing.pairs {
            let ((key, wallet), (device_key, device)) = (&wallet[one], &device[other]);
            self.within(name(key), |walk| {
                walk.within("its key", |walk| walk.node(Shape::Plain, key, device_key));
                walk.node(shape, wallet, device);
            });
        }
        for (key, value) in pairing.wallet_only.iter().map(|&position| &wallet[position]) {
            let (held, advice) = match value.int() {
                _ if value.is_empty() => (format!("{} with {value}", name(key)), LEAVE_OUT_EMPTY),
                Some(0) if noun == schema::TOKEN => {
                    (format!("{} with an amount of 0", name(key)), "leave it out of the wallet's body")
                }
                _ => (name(key), SEND_IT),
            };
            self.add(held, "does not", advice);
        }
        for (key, _) in pairing.device_only.iter().map(|&position| &device[position]) {
            self.add(format_args!("no {}", name(key)), "has it", DO_NOT_SEND_IT);
        }
    }

    /// A key that the wallet repeats is noted here, and left out.
    fn pair_keys(
        &mut self,
        wallet: &Entries<'_>,
        device: &Entries<'_>,
        name: impl Fn(&Node<'_>) -> String,
    ) -> Pairing {
        let mut pairing = Pairing::of(wallet.iter().map(|(key, _)| key), device.iter().map(|(key, _)| key));
        let mut seen: BTreeSet<_> =
            pairing.pairs.iter().map(|&(position, _)| wallet[position].0.meaning()).collect();
        pairing.wallet_only.retain(|&position| {
            let key = &wallet[position].0;
            let is_new = seen.insert(key.meaning());
            if !is_new {
                let advice = "merge them in the wallet's body, since a map has each key once";
                self.found.add(format_args!("the wallet has {} more than once", name(key)), advice);
            }
            is_new
        });
        pairing
    }
}

/// A token's name is given as text where it is text.
fn key_text(noun: &str, key: &Node<'_>) -> String {
    match &key.value {
        Value::Bytes(name) if noun == schema::TOKEN && name.len() <= SHOWN_BYTES => {
            displayable(name).map_or_else(|| key.to_string(), |text| format!("`{text}`"))
        }
        _ => key.to_string(),
    }
}
