//! The differences that a walk has found, and the text that is made of them.

use std::fmt::Display;

/// How many differences are spelled out. Those with the same advice count as one.
const TOLD: usize = 3;
/// How many places are named for one piece of advice.
const NAMED: usize = 4;

#[derive(Default)]
pub struct Findings {
    /// The names of the parts that lead to where the walk is.
    pub place: Vec<String>,
    alike: Vec<Alike>,
    /// The sets of the wallet's body, with and without tag 258.
    sets: [Places; 2],
    /// Whether the device tags its sets, once a set has been found that differs in that.
    device_tags: Option<bool>,
}

/// Differences that have the same advice.
struct Alike {
    places: Places,
    /// What each side has at the first of them.
    sides: String,
    advice: String,
}

#[derive(Default)]
struct Places {
    first: Vec<String>,
    count: usize,
}

impl Places {
    fn add(&mut self, place: &[String]) {
        if self.first.len() < NAMED {
            self.first.push(if place.is_empty() { "the body".into() } else { place.join(", ") });
        }
        self.count += 1;
    }

    fn list(&self, from: usize) -> String {
        let named = self.first[from..].join("; ");
        match self.count - self.first.len() {
            0 => named,
            more => format!("{named}; and {more} more"),
        }
    }
}

impl Findings {
    pub fn add(&mut self, sides: impl Display, advice: impl Display) {
        let advice = advice.to_string();
        let index = self.alike.iter().position(|alike| alike.advice == advice).unwrap_or_else(|| {
            self.alike.push(Alike { places: Places::default(), sides: sides.to_string(), advice });
            self.alike.len() - 1
        });
        self.alike[index].places.add(&self.place);
    }

    /// A device tags all of its sets or none, so the advice on one set depends on all the others.
    pub fn add_set(&mut self, wallet_tags: bool, device_tags: bool) {
        self.sets[usize::from(!wallet_tags)].add(&self.place);
        if wallet_tags != device_tags {
            self.device_tags = Some(device_tags);
        }
    }

    /// Where the differences are.
    #[cfg(feature = "cli")]
    pub fn places(&self) -> String {
        self.alike.iter().map(|alike| alike.places.list(0)).collect::<Vec<_>>().join("; ")
    }

    /// A line for each kind of difference.
    pub fn lines(&self) -> Vec<String> {
        let alike = self.alike.iter().map(|Alike { places, sides, advice }| {
            let others =
                if places.count > 1 { format!(" (likewise {})", places.list(1)) } else { String::new() };
            format!("{}: {sides}; {advice}{others}", places.first[0])
        });
        let mut lines: Vec<_> = self.tags().into_iter().chain(alike).collect();
        if lines.len() > TOLD + 1 {
            let more = lines.split_off(TOLD).len();
            lines.push(format!("{more} more kinds of difference will show once these are mended"));
        }
        lines
    }

    fn tags(&self) -> Option<String> {
        let ([tagged, bare], device_tags) = (&self.sets, self.device_tags?);
        let (odd, usual) = if device_tags { (bare, tagged) } else { (tagged, bare) };
        let (wallet, device, mend) = match device_tags {
            true => ("no tag 258", "has it", "tag every set of the wallet's body"),
            false => ("tag 258", "has none", "take the tag off every set of the wallet's body"),
        };
        let found = format!("{}: the wallet has {wallet}, and the device {device}", odd.list(0));
        Some(match usual.count {
            0 => format!("{found}; set ledgerjs's `tagCborSets` to {}", !device_tags),
            _ => format!(
                "{found}; the device tags all sets or none, and the wallet writes others differently ({}), so \
                 neither setting of ledgerjs's `tagCborSets` matches: {mend}",
                usual.list(0)
            ),
        })
    }
}
