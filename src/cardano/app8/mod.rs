//! The virtual Cardano app, version 8.0.8: which instruction runs, and those for keys and addresses.

mod policy;
mod screens;

use super::common::address::Address;
use super::common::keys::{KeyAt, Keys};
use super::common::narrate;
use super::common::wire::{
    APP_NAME, AddressAction, AddressRequest, INS_ADDRESS, INS_KEY, Kind, Staking, read_path,
};
use crate::apdu::{Command, Status};
use crate::keys::Seed;
use crate::ledger::fields::bytes;
use crate::ledger::{
    App, ByteOrder, CLA, Dialect, Entry, Fields, Firmware, INS_SERIAL, INS_VERSION, SERIAL, Settings, Stop,
    Turn, Version, status,
};

/// The version that [`app_8`] emulates.
pub const VERSION_8: Version = Version::new(8, 0, 8);

const INS_APP_NAME: u8 = 0x04;
const OS_CLA: u8 = 0xb0;
const RELEASE_FLAGS: u8 = 0;

/// The virtual Cardano app 8, holding the keys of `seed`. It gives keys and addresses, and does not
/// sign. It follows a reading of the app's source, not a recording, and its screens are approximate.
pub fn app_8(seed: &Seed) -> App {
    App(Box::new(App8 { keys: Keys::new(seed, policy::CLASSES, make_address) }))
}

struct App8 {
    keys: Keys,
}

impl Firmware for App8 {
    fn name(&self) -> &'static str {
        APP_NAME
    }

    fn version(&self) -> Version {
        VERSION_8
    }

    fn menu(&self, settings: Settings) -> Vec<Entry> {
        screens::menu(settings, VERSION_8)
    }

    fn dialect(&self) -> Dialect {
        Dialect { command: describe_command, data: narrate::data, status: |_| None }
    }

    fn declined(&self) -> Status {
        status::ISO_DECLINED
    }

    fn busy(&self, command: &[u8]) -> Option<Status> {
        Some(match Command::parse_or_bare(command) {
            None | Some(Command { cla: CLA, .. }) => status::ISO_BUSY,
            Some(Command { cla: OS_CLA, .. }) => status::OS_MENU_OPEN,
            Some(_) => status::ISO_BAD_CLASS,
        })
    }

    fn execute(&mut self, bytes: &[u8], turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        let command = Command::parse_or_bare(bytes).ok_or(Stop::Unknown(status::ISO_BAD_LENGTH))?;
        let Version { major, minor, patch } = VERSION_8;
        match (command.cla, command.ins) {
            (CLA, INS_VERSION) => require_bare(command).map(|()| vec![major, minor, patch, RELEASE_FLAGS]),
            (CLA, INS_SERIAL) => require_bare(command).map(|()| SERIAL.into()),
            (CLA, INS_APP_NAME) => require_no_parameters(command).map(|()| APP_NAME.into()),
            (CLA, INS_KEY) => self.export_key(command, turn),
            (CLA, INS_ADDRESS) => self.derive_address(command, turn),
            (CLA, 0x12 | 0x21..=0x24) => Err(Stop::NotEmulated(status::ISO_UNKNOWN_INSTRUCTION)),
            (CLA, _) => Err(Stop::Unknown(status::ISO_UNKNOWN_INSTRUCTION)),
            _ => Err(Stop::Unknown(status::ISO_BAD_CLASS)),
        }
    }
}

impl App8 {
    fn export_key(&mut self, command: Command<'_>, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        let no_bulk =
            |stop: Stop| stop.within("app 8 has no bulk export, and takes one path and nothing else");
        require_no_parameters(command).map_err(no_bulk)?;
        let mut data = Fields::new(command.data, ByteOrder::Big);
        let path = read_path(&mut data, "the path").map_err(with_status(status::ISO_BAD_PATH))?;
        require_end(&data).map_err(no_bulk)?;
        let class = policy::CLASSES.of(&path).map_err(with_status(status::ISO_DENIED))?;

        screens::key(turn, class, &path, policy::for_key(class, &path, turn.settings));
        Ok(self.keys.at(&path).to_bytes().into())
    }

    fn derive_address(&mut self, command: Command<'_>, turn: &mut Turn<'_>) -> Result<Vec<u8>, Stop> {
        let action = AddressAction::from_p1(command.p1).filter(|_| command.p2 == 0).ok_or_else(|| {
            Stop::refused(status::ISO_BAD_PARAMETERS, "an address request needs P1 01 or 02, and P2 00")
        })?;
        let mut data = Fields::new(command.data, ByteOrder::Big);
        let request =
            AddressRequest::read(&mut data, read_path).map_err(with_status(status::ISO_BAD_ADDRESS))?;
        require_end(&data)?;
        let decision =
            policy::for_address(&request, action, turn.settings).map_err(with_status(status::ISO_DENIED))?;

        let address = self.keys.address(&request)?;
        screens::address(turn, &request, &address, action, decision);
        Ok(if action == AddressAction::Return { address.0 } else { Vec::new() })
    }
}

fn make_address(request: &AddressRequest, key_at: KeyAt<'_>) -> Result<Address, Stop> {
    let (Kind::BaseWithStakeScript, Staking::Pointer(_)) = (request.kind, &request.staking) else {
        return Ok(request.address(key_at));
    };
    // A pointer address under a base address's header: a slip of the firmware's, kept on purpose.
    let mut malformed = AddressRequest { kind: Kind::Pointer, ..request.clone() }.address(key_at);
    malformed.0[0] = request.type_byte() << 4 | request.network.id;
    Ok(malformed)
}

fn require_bare(command: Command<'_>) -> Result<(), Stop> {
    require_no_parameters(command)?;
    require_end(&Fields::new(command.data, ByteOrder::Big))
}

fn require_no_parameters(command: Command<'_>) -> Result<(), Stop> {
    match (command.p1, command.p2) {
        (0, 0) => Ok(()),
        _ => Err(Stop::refused(status::ISO_BAD_PARAMETERS, "P1 and P2 must be 00")),
    }
}

fn require_end(data: &Fields<'_>) -> Result<(), Stop> {
    match data.left() {
        0 => Ok(()),
        extra => {
            Err(Stop::refused(status::ISO_BAD_LENGTH, format_args!("the data has {} too many", bytes(extra))))
        }
    }
}

/// The readers and rules that are shared with 7.2.1 give the cause, but its status words.
fn with_status(status: Status) -> impl Fn(Stop) -> Stop {
    move |stop| match stop {
        Stop::Refused(_, cause) => Stop::Refused(status, cause),
        other => other,
    }
}

fn describe_command(command: Command<'_>) -> Option<String> {
    match (command.ins, command.data) {
        (INS_APP_NAME, _) => Some("get the app's name".into()),
        (INS_KEY, []) => Some("export a key, with no path".into()),
        _ => narrate::command(command),
    }
}
