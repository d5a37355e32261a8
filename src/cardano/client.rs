use super::common::class;
use super::common::rules::paths::staking_is_allowed;
use super::common::wire::{
    APP_NAME, AddressAction, INS_ADDRESS, INS_KEY, KeyRequest, Kind, MAX_BULK, P1_FIRST_KEY, P1_NEXT_KEY,
};
use super::{Address, AddressRequest, Credential, KeyClass};
use crate::apdu::Transport;
use crate::keys::DerivationPath;
use crate::keys::ed25519::ExtendedKey;
use crate::ledger::{Error, Session, Version, sized};

const FIRST_WITH_BULK: Version = Version::new(2, 1, 0);
const FIRST_WITH_SCRIPTS: Version = Version::new(3, 0, 0);
/// Before it, a payment role is judged by its lowest byte.
const FIRST_WITH_EXACT_ROLES: Version = Version::new(8, 0, 4);
/// A rewrite, with no bulk export. Its development builds leave the flags out of their version.
const REWRITE: u8 = 8;
/// The version flag of the reduced build for the Nano S.
const REDUCED_BUILD: u8 = 0x04;

/// The host's end of the Cardano app, versions 2 to 8.
///
/// Every request is checked against the app's policy before anything is sent, so the user is not
/// asked to approve an export that would fail, and the device is never made to reset.
pub struct Client<T> {
    session: Session<T>,
}

impl<T: Transport> Client<T> {
    /// Checks that the Cardano app is open and reads its version.
    pub fn connect(transport: T) -> Result<Self, Error> {
        let session = Session::open(transport, APP_NAME)?;
        match (session.version.major, session.flags) {
            (REWRITE, _) | (2..REWRITE, Some(_)) => Ok(Self { session }),
            (2..REWRITE, None) => Err(Error::BadReply("its version has no flags byte".into())),
            _ => Err(session.unsupported_version("2.0 to 8.x")),
        }
    }

    /// The app's version.
    pub fn version(&self) -> Version {
        self.session.version
    }

    /// Whether one confirmation covers many keys. Without that, the device may ask for each.
    pub fn has_bulk_export(&self) -> bool {
        self.version() >= FIRST_WITH_BULK && self.version().major < REWRITE
    }

    /// The device's serial number, which has nothing to do with its seed.
    pub fn serial(&mut self) -> Result<[u8; 7], Error> {
        self.session.serial()
    }

    /// Exports the key at `path`.
    pub fn export_key(&mut self, path: &DerivationPath) -> Result<ExtendedKey, Error> {
        self.check_path(path)?;
        self.request_key(P1_FIRST_KEY, path, None)
    }

    /// Exports the keys at `paths`, in order, with one confirmation for each 1,000 where the app
    /// has bulk export.
    pub fn export_keys(&mut self, paths: &[DerivationPath]) -> Result<Vec<ExtendedKey>, Error> {
        self.check_paths(paths)?;
        let mut keys = Vec::with_capacity(paths.len());
        for call in paths.chunks(if self.has_bulk_export() { MAX_BULK } else { 1 }) {
            let more = Some(call.len() as u32 - 1).filter(|&more| more > 0);
            keys.push(self.request_key(P1_FIRST_KEY, &call[0], more)?);
            for path in &call[1..] {
                keys.push(self.request_key(P1_NEXT_KEY, path, None)?);
            }
        }
        Ok(keys)
    }

    /// Has the device work out an address.
    pub fn derive_address(&mut self, request: &AddressRequest) -> Result<Address, Error> {
        let address = Address(self.request_address(request, AddressAction::Return)?);
        match request.is_answered_by(&address) {
            true => Ok(address),
            false => Err(Error::BadReply("it is not the address that was asked for".into())),
        }
    }

    /// Puts an address on the device's screen and waits for the user to confirm it.
    pub fn show_address(&mut self, request: &AddressRequest) -> Result<(), Error> {
        let data = self.request_address(request, AddressAction::Show)?;
        sized::<0>(&data, "the reply to showing an address").map(drop)
    }

    /// Fails if this app would not derive `request`. Nothing is sent.
    pub fn check_address(&self, request: &AddressRequest) -> Result<(), Error> {
        let unsupported = |problem: &str| Err(Error::Unsupported(problem.into()));
        for (path, wanted) in request.paths() {
            if self.check_path(path)? != wanted {
                let shape = match wanted {
                    KeyClass::Stake => "a stake key, m/1852'/1815'/account'/2/index",
                    KeyClass::ByronPayment => "a Byron payment key, m/44'/1815'/account'/0/index",
                    _ => "a payment key, m/1852'/1815'/account'/0/index",
                };
                return unsupported(&format!(
                    "the device would refuse {path} in this address; it must be {shape}"
                ));
            }
        }
        if matches!(request.payment, Some(Credential::KeyHash(_))) || !staking_is_allowed(request) {
            return unsupported(
                "the device takes a key hash only as the stake of a base address that pays to a path; give a path instead",
            );
        }
        if request.kind == Kind::Byron && self.is_reduced_build() {
            return unsupported("the Nano S build of the app has no Byron addresses; use another model");
        }
        if request.has_script() {
            self.require(FIRST_WITH_SCRIPTS, "a script address")?;
        }
        Ok(())
    }

    /// Fails if this app would not export one of `paths`. Nothing is sent.
    pub(crate) fn check_paths(&self, paths: &[DerivationPath]) -> Result<(), Error> {
        paths.iter().try_for_each(|path| self.check_path(path).map(drop))
    }

    fn check_path(&self, path: &DerivationPath) -> Result<KeyClass, Error> {
        let class = KeyClass::of(path)?;
        if class == KeyClass::MultisigDRep && self.version().major < REWRITE {
            return Err(class::refusal_before_app_8(path).into());
        }
        if KeyClass::exactly(path).is_none() && self.version() >= FIRST_WITH_EXACT_ROLES {
            return Err(class::refusal(path).into());
        }
        self.require(class.first_version(path), path)?;
        Ok(class)
    }

    fn is_reduced_build(&self) -> bool {
        self.version().major < REWRITE && self.session.flags.is_some_and(|flags| flags & REDUCED_BUILD != 0)
    }

    fn require(&self, needed: Version, what: impl std::fmt::Display) -> Result<(), Error> {
        let version = self.version();
        if version < needed {
            let problem =
                format!("Cardano app {version} would refuse {what}; update the app to {needed} or later");
            return Err(Error::Unsupported(problem));
        }
        Ok(())
    }

    fn request_key(
        &mut self,
        p1: u8,
        path: &DerivationPath,
        more: Option<u32>,
    ) -> Result<ExtendedKey, Error> {
        let (header, data) = ([INS_KEY, p1, 0], KeyRequest { path: path.clone(), more }.to_bytes());
        let reply = match p1 {
            P1_FIRST_KEY => self.session.begin_call(header, &data)?,
            _ => self.session.continue_call(header, &data)?,
        };
        ExtendedKey::from_bytes(&sized::<64>(&reply, "an extended key")?)
            .ok_or_else(|| Error::BadReply(format!("the key for {path} is not a valid point on the curve")))
    }

    fn request_address(&mut self, request: &AddressRequest, action: AddressAction) -> Result<Vec<u8>, Error> {
        self.check_address(request)?;
        let data = match self.version() < FIRST_WITH_SCRIPTS {
            true => request.in_old_layout().to_bytes(),
            false => request.to_bytes(),
        };
        self.session.begin_call([INS_ADDRESS, action as u8, 0], &data)
    }
}
