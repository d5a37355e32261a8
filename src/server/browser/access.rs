//! Who may see the device and who holds it, by Chromium's rules.

use std::collections::{HashMap, HashSet};

use super::script::Api;
use super::targets::{Context, Site};

pub(super) struct Access {
    /// What goes for a site that has neither asked for the device nor forgotten it.
    granted_at_first: bool,
    grants: HashMap<(Site, Api), bool>,
    /// The contexts that have opened the HID interface, and the one that has claimed WebUSB's.
    holders: HashSet<(Context, Api)>,
}

impl Access {
    pub fn new(granted_at_first: bool) -> Self {
        Self { granted_at_first, grants: HashMap::new(), holders: HashSet::new() }
    }

    pub fn is_granted(&self, site: Site, api: Api) -> bool {
        *self.grants.get(&(site, api)).unwrap_or(&self.granted_at_first)
    }

    pub fn set_granted(&mut self, site: Site, api: Api, granted: bool) {
        self.grants.insert((site, api), granted);
    }

    /// False if another context has the claim.
    pub fn hold(&mut self, context: &Context, api: Api) -> bool {
        let is_free = api == Api::Hid || self.holders(api).all(|holder| holder == context);
        if is_free {
            self.holders.insert((context.clone(), api));
        }
        is_free
    }

    pub fn holds(&self, context: &Context, api: Api) -> bool {
        self.holders(api).any(|holder| holder == context)
    }

    pub fn holders(&self, api: Api) -> impl Iterator<Item = &Context> {
        self.holders.iter().filter(move |(_, held)| *held == api).map(|(context, _)| context)
    }

    pub fn release_if(&mut self, lets_go: impl Fn(&Context, Api) -> bool) {
        self.holders.retain(|(context, api)| !lets_go(context, *api));
    }
}
