//! JSON of any shape, read without building it, so that memory does not grow with its values.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::is_blank;

/// Arrays have no events of their own: each item comes under the array's name.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    Open,
    Close,
    /// A string, or `true` or `false`.
    Text(&'a str),
    Number(u64),
    /// `null`, or a number that is negative or has a fraction.
    Other,
}

/// Tells `listen` of every value in `text`, with its field's name. Values may follow each other,
/// with or without commas. The error is the line on which the text stops being JSON.
pub fn walk(text: &str, listen: &mut dyn FnMut(&str, Event<'_>)) -> Result<(), usize> {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c| is_blank(c) || c == ',');
        let line_of =
            |error: serde_json::Error| text[..text.len() - rest.len()].matches('\n').count() + error.line();
        let mut values = serde_json::Deserializer::from_str(rest).into_iter::<IgnoredAny>();
        let Some(checked) = values.next() else { return Ok(()) };
        checked.map_err(line_of)?;
        let (value, after) = rest.split_at(values.byte_offset());
        let walker = Walker { name: "", listen };
        walker.deserialize(&mut serde_json::Deserializer::from_str(value)).map_err(line_of)?;
        rest = after;
    }
}

struct Walker<'a> {
    name: &'a str,
    listen: &'a mut dyn FnMut(&str, Event<'_>),
}

impl Walker<'_> {
    fn tell<E>(&mut self, event: Event<'_>) -> Result<(), E> {
        (self.listen)(self.name, event);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Walker<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Walker<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> Result<(), A::Error> {
        self.tell(Event::Open)?;
        while let Some(name) = fields.next_key::<String>()? {
            fields.next_value_seed(Walker { name: &name, listen: self.listen })?;
        }
        self.tell(Event::Close)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(Walker { name: self.name, listen: self.listen })?.is_some() {}
        Ok(())
    }

    fn visit_str<E>(mut self, text: &str) -> Result<(), E> {
        self.tell(Event::Text(text))
    }

    fn visit_bool<E>(mut self, value: bool) -> Result<(), E> {
        self.tell(Event::Text(if value { "true" } else { "false" }))
    }

    fn visit_u64<E>(mut self, number: u64) -> Result<(), E> {
        self.tell(Event::Number(number))
    }

    fn visit_i64<E>(mut self, _: i64) -> Result<(), E> {
        self.tell(Event::Other)
    }

    fn visit_f64<E>(mut self, _: f64) -> Result<(), E> {
        self.tell(Event::Other)
    }

    fn visit_unit<E>(mut self) -> Result<(), E> {
        self.tell(Event::Other)
    }
}
