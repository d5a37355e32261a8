//! Which item of the wallet's list or map is which of the device's.

use std::collections::{BTreeMap, VecDeque};

use super::tree::{Meaning, Node};

/// Positions, the wallet's first.
pub struct Pairing {
    /// In the wallet's order.
    pub pairs: Vec<(usize, usize)>,
    pub wallet_only: Vec<usize>,
    pub device_only: Vec<usize>,
}

impl Pairing {
    /// Pairs the items that mean the same.
    pub fn of<'a>(
        wallet: impl Iterator<Item = &'a Node<'a>>,
        device: impl Iterator<Item = &'a Node<'a>>,
    ) -> Self {
        let wallet: Vec<_> = wallet.map(Node::meaning).collect();
        let device: Vec<_> = device.map(Node::meaning).collect();
        // An item that stayed in its place is not taken for a twin elsewhere.
        let stayed = |position| wallet.len() == device.len() && wallet[position] == device[position];
        let mut unpaired = BTreeMap::<&Meaning<'_>, VecDeque<usize>>::new();
        for (position, item) in device.iter().enumerate().filter(|&(position, _)| !stayed(position)) {
            unpaired.entry(item).or_default().push_back(position);
        }
        let (mut pairs, mut wallet_only) = (Vec::new(), Vec::new());
        for (position, item) in wallet.iter().enumerate() {
            match stayed(position).then_some(position).or_else(|| unpaired.get_mut(item)?.pop_front()) {
                Some(twin) => pairs.push((position, twin)),
                None => wallet_only.push(position),
            }
        }
        let mut device_only: Vec<_> = unpaired.into_values().flatten().collect();
        device_only.sort_unstable();
        Self { pairs, wallet_only, device_only }
    }

    /// Takes the rest for changed forms of each other, if both sides have as many.
    pub fn take_changed(&mut self) -> Vec<(usize, usize)> {
        if self.wallet_only.len() != self.device_only.len() {
            return Vec::new();
        }
        self.wallet_only.drain(..).zip(self.device_only.drain(..)).collect()
    }

    /// The wallet's first two neighbours that the device has the other way round.
    pub fn first_swap(&self) -> Option<[usize; 2]> {
        self.pairs.windows(2).find(|two| two[0].1 > two[1].1).map(|two| [two[0].0, two[1].0])
    }
}
