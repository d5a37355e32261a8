//! Reading keys, and moving the current key safely.

use std::sync::atomic::Ordering;

use super::link::accept;
use super::{Client, Error};
use crate::apdu::{Command, Transport};
use crate::cryptnox::status;
use crate::cryptnox::wire::{
    self, Instruction, KeyForm, MAX_DEPTH, MIN_XPUB_DEPTH, PINLESS_ROOT, Selector, Start,
};
use crate::keys::slip10::{Curve, PublicKey};
use crate::keys::{DerivationPath, Xpub};

fn allow_if(allowed: bool, path: &DerivationPath, reason: &str) -> Result<(), Error> {
    allowed.then_some(()).ok_or_else(|| Error::WouldRefuse(format!("the card would refuse {path}: {reason}")))
}

/// Fails if a card would not derive `path`.
pub fn check_path(path: &DerivationPath) -> Result<(), Error> {
    allow_if(path.len() <= MAX_DEPTH, path, "it derives at most 8 levels; use a shorter path")
}

/// Fails if a card would not give the xpub at `path`.
pub fn check_xpub_path(path: &DerivationPath) -> Result<(), Error> {
    allow_if(
        path.len() >= MIN_XPUB_DEPTH,
        path,
        "an xpub must be at least 3 levels deep, such as m/44'/0'/0'",
    )?;
    check_path(path)
}

/// Fails if a card would not take `path` as its pinless path.
pub fn check_pinless_path(path: &DerivationPath) -> Result<(), Error> {
    allow_if(path.starts_with(&PINLESS_ROOT), path, "a pinless path must start with m/43'/60'/1581'")?;
    check_path(path)
}

/// The absolute path of `steps` below `start`, if a card whose current key is at `current` would derive it.
fn resolve(start: Start, current: &[u32], steps: &[u32]) -> Result<DerivationPath, Error> {
    let no_parent = "the card's current key is the master, which has no parent; start from the current key";
    let base = match start {
        Start::Master => &[],
        Start::Parent => current.split_last().ok_or_else(|| Error::WouldRefuse(no_parent.into()))?.1,
        Start::Current => current,
    };
    let path = DerivationPath::from(base).join(steps);
    check_path(&path).map(|()| path)
}

fn point(curve: Curve, data: &[u8]) -> Result<PublicKey, Error> {
    wire::parse_point(curve, data).ok_or(Error::BadReply("its key is not a point on the curve"))
}

impl<T: Transport> Client<T> {
    /// The key at `path`.
    ///
    /// For the master key alone this moves the current key, and puts it back as
    /// [`xpubs`](Self::xpubs) does.
    pub fn public_key(&mut self, curve: Curve, path: &DerivationPath) -> Result<PublicKey, Error> {
        check_path(path)?;
        if !path.is_empty() {
            return point(curve, &self.get(Selector::below(curve, Start::Master), KeyForm::Point, path)?);
        }
        self.excursion(curve, |client, home| {
            // A card with a single key has it at the master, and refuses to derive at all.
            if !home.is_empty() {
                client.derive(curve, path)?;
            }
            client.current_key(curve)
        })
    }

    /// The key at `steps` below `start`. With no steps it is that key itself.
    pub fn public_key_from(
        &mut self,
        curve: Curve,
        start: Start,
        steps: &DerivationPath,
    ) -> Result<PublicKey, Error> {
        if start == Start::Current && steps.is_empty() {
            return self.current_key(curve);
        }
        match self.request(curve, start, steps)? {
            (Start::Master, path) => self.public_key(curve, &path),
            _ => point(curve, &self.get(Selector::below(curve, start), KeyForm::Point, steps)?),
        }
    }

    /// The absolute path of the key at `steps` below `start`, as the card gives it.
    pub fn path_from(
        &mut self,
        curve: Curve,
        start: Start,
        steps: &DerivationPath,
    ) -> Result<DerivationPath, Error> {
        match self.request(curve, start, steps)? {
            (Start::Master, path) => Ok(path),
            _ => self.path(Selector::below(curve, start), steps),
        }
    }

    /// The key that the card signs with.
    pub fn current_key(&mut self, curve: Curve) -> Result<PublicKey, Error> {
        point(curve, &self.get(Selector::current(curve), KeyForm::Point, &[])?)
    }

    /// The path of the key that the card signs with.
    pub fn current_path(&mut self, curve: Curve) -> Result<DerivationPath, Error> {
        self.path(Selector::current(curve), &[])
    }

    /// The extended form of the current secp256k1 key, which must be at least 3 levels deep.
    pub fn current_xpub(&mut self) -> Result<Xpub, Error> {
        self.require_xpub_export()?;
        let path = self.current_path(Curve::K1)?;
        check_xpub_path(&path)?;
        self.xpub_of_current(&path)
    }

    /// The current key, by a clear or pinless read. This closes any channel, and nothing
    /// authenticates the answer.
    pub fn key_without_pin(&mut self, curve: Curve) -> Result<PublicKey, Error> {
        self.require_key()?;
        // With a channel open, a card may wrap its refusal into something the size of a coordinate.
        if self.link.has_channel() {
            self.reselect()?;
        }
        let header = Instruction::GetPublicKey.header(Selector::current(curve).p1(), KeyForm::Point as u8);
        let reply = self.link.plain(Command::new(header, &[]))?;
        if reply.status == status::OUTSIDE_PINLESS_PATH {
            return Err(Error::WouldRefuse(format!(
                "a pinless read needs the current {curve} key to be under m/43'/60'/1581' (6983); move it there with `hollowkey card derive 43h/60h/1581h --curve {curve}`"
            )));
        }
        point(curve, &accept(reply)?)
    }

    /// Makes the key at `path` the one that the card signs with. It stays so without power.
    pub fn derive(&mut self, curve: Curve, path: &DerivationPath) -> Result<(), Error> {
        self.derive_from(curve, Start::Master, path)
    }

    /// The same for the key at `steps` below `start`. With no steps it is that key itself.
    pub fn derive_from(&mut self, curve: Curve, start: Start, steps: &DerivationPath) -> Result<(), Error> {
        self.require_key()?;
        let (start, steps) = self.request(curve, start, steps)?;
        let header = Instruction::DeriveKey.header(Selector::below(curve, start).derive_p1(), 0);
        accept(self.send(header, &wire::path_to_bytes(&steps))?).map(drop)
    }

    /// Fails unless the card allows xpub export. Nothing is sent.
    pub fn require_xpub_export(&self) -> Result<(), Error> {
        self.require_key()?;
        let problem = "the card does not allow xpub export; turn it on with `hollowkey card allow xpub`, which needs the PUK";
        self.info.xpub_allowed.then_some(()).ok_or_else(|| Error::WouldRefuse(problem.into()))
    }

    /// The secp256k1 extended keys at `paths`.
    ///
    /// The card gives an xpub only for its current key, so this moves that key and puts it back,
    /// also on an error or an interrupt. If it cannot, it fails with [`Error::NotRestored`].
    pub fn xpubs(&mut self, paths: &[DerivationPath]) -> Result<Vec<Xpub>, Error> {
        paths.iter().try_for_each(check_xpub_path)?;
        self.require_xpub_export()?;
        self.excursion(Curve::K1, |client, _| paths.iter().map(|path| client.xpub(path)).collect())
    }

    fn xpub(&mut self, path: &DerivationPath) -> Result<Xpub, Error> {
        if self.interrupt.load(Ordering::SeqCst) {
            return Err(Error::Interrupted);
        }
        self.derive(Curve::K1, path)?;
        self.xpub_of_current(path)
    }

    fn xpub_of_current(&mut self, path: &DerivationPath) -> Result<Xpub, Error> {
        let xpub = wire::xpub_from_bytes(&self.get(Selector::current(Curve::K1), KeyForm::Xpub, &[])?);
        xpub.filter(|xpub| usize::from(xpub.depth) == path.len() && path.last() == Some(&xpub.index))
            .ok_or(Error::BadReply("its xpub is badly formed, or is for another path"))
    }

    /// Runs `action`, which is told the current path, and then makes that path current again.
    fn excursion<R>(
        &mut self,
        curve: Curve,
        action: impl FnOnce(&mut Self, &DerivationPath) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let home = self.current_path(curve)?;
        let result = action(self, &home);
        let restored = self
            .current_path(curve)
            .and_then(|now| if now == home { Ok(()) } else { self.derive(curve, &home) });
        match restored {
            Ok(()) => result,
            Err(error) => {
                Err(Error::NotRestored { curve, path: home, cause: Box::new(result.err().unwrap_or(error)) })
            }
        }
    }

    /// What to ask the card for. It takes no empty path but from the master, so such a request is made absolute.
    fn request(
        &mut self,
        curve: Curve,
        start: Start,
        steps: &DerivationPath,
    ) -> Result<(Start, DerivationPath), Error> {
        let current =
            if start == Start::Master { DerivationPath::default() } else { self.current_path(curve)? };
        let path = resolve(start, &current, steps)?;
        Ok(if steps.is_empty() { (Start::Master, path) } else { (start, steps.clone()) })
    }

    fn path(&mut self, selector: Selector, steps: &[u32]) -> Result<DerivationPath, Error> {
        wire::path_from_bytes(&self.get(selector, KeyForm::Path, steps)?)
            .filter(|path| path.len() <= MAX_DEPTH)
            .ok_or(Error::BadReply("its path is badly formed"))
    }

    fn get(&mut self, selector: Selector, form: KeyForm, path: &[u32]) -> Result<Vec<u8>, Error> {
        self.require_key()?;
        accept(
            self.send(
                Instruction::GetPublicKey.header(selector.p1(), form as u8),
                &wire::path_to_bytes(path),
            )?,
        )
    }
}
