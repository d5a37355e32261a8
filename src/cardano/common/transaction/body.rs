//! The body as it is written and hashed, section by section and item by item.

use blake2::{Blake2b256, Digest};

use super::encode::{self, Memory, set};
use super::item::Item;
use super::plan::{Plan, Section};
use crate::cardano::common::cbor::Cbor;
use crate::cardano::common::keys::Keys;
use crate::ledger::{Stop, Turn};

pub struct Body {
    plan: Plan,
    hash: Blake2b256,
    /// It comes first, and is written after the withdrawals.
    pub auxiliary_hash: [u8; 32],
    memory: Memory,
}

impl Body {
    pub fn new(plan: &Plan, turn: &mut Turn<'_>) -> Self {
        let mut body =
            Self { plan: *plan, hash: Blake2b256::new(), auxiliary_hash: [0; 32], memory: Memory::default() };
        body.write(Cbor::new().map(plan.sections().filter_map(Section::body_key).count() as u64), turn);
        body
    }

    /// The transaction's id, once the body is whole.
    pub fn id(&self) -> [u8; 32] {
        self.hash.clone().finalize().into()
    }

    /// Writes the section's key, and whatever comes before its items.
    pub fn begin(&mut self, section: Section, turn: &mut Turn<'_>) {
        use Section::*;
        let plan = &self.plan;
        let Some(key) = section.body_key() else { return };
        let (mut cbor, count) = (Cbor::new(), plan.count(section));
        cbor.uint(key);
        match section {
            Inputs | Certificates | CollateralInputs | RequiredSigners | ReferenceInputs => {
                set(&mut cbor, plan, count)
            }
            Outputs => cbor.array(count.into()),
            Withdrawals | Vote => cbor.map(count.into()),
            AuxiliaryHash => cbor.bytes(&self.auxiliary_hash),
            NetworkId => cbor.uint(plan.network.id.into()),
            _ => &mut cbor,
        };
        self.write(&cbor, turn);
    }

    pub fn add(&mut self, item: &Item<'_>, keys: &mut Keys, turn: &mut Turn<'_>) -> Result<(), Stop> {
        if let Item::AuxiliaryHash(hash) = *item {
            self.auxiliary_hash = hash;
        }
        let cbor = encode::item(item, &self.plan, &mut self.memory, keys)?;
        self.write(&cbor, turn);
        Ok(())
    }

    fn write(&mut self, cbor: &Cbor, turn: &mut Turn<'_>) {
        turn.hashed(cbor.written());
        self.hash.update(cbor.written());
    }
}
