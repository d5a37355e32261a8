//! What the OS answers while no app is open. Speculos has no dashboard, so the shapes are those that
//! Ledger's device kit reads.

use super::wire::{AppInfo, DASHBOARD, INS_LIST_APPS, INS_MORE_APPS, INS_OPEN_APP, INS_OS_VERSION, OS_CLA};
use crate::apdu::Command;
use crate::keys::hash::sha256;

/// No real OS has this version, so the dashboard cannot pass for one.
const OS_VERSION: &str = "0.0.0-emulator";
const NANO_S_PLUS: u32 = 0x3310_0004;
/// Those of a device that is set up and unlocked.
const OS_FLAGS: [u8; 4] = [0xe6, 0, 0, 0x0b];

pub(super) enum Request<'a> {
    OsVersion,
    ListApps,
    MoreApps,
    Open(&'a [u8]),
}

impl<'a> Request<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        match Command::parse_or_bare(bytes)? {
            Command { cla: OS_CLA, ins: INS_OS_VERSION, .. } => Some(Self::OsVersion),
            Command { cla: OS_CLA, ins: INS_LIST_APPS, .. } => Some(Self::ListApps),
            Command { cla: OS_CLA, ins: INS_MORE_APPS, .. } => Some(Self::MoreApps),
            Command { cla: OS_CLA, ins: INS_OPEN_APP, data, .. } => Some(Self::Open(data)),
            _ => None,
        }
    }
}

pub(super) fn info() -> AppInfo {
    AppInfo { name: DASHBOARD.into(), version: OS_VERSION.into() }
}

pub(super) fn os_version() -> Vec<u8> {
    let (mcu, bootloader, hardware, english) = (b"0.0", b"0.0", [0], [0]);
    let fields = [OS_VERSION.as_bytes(), &OS_FLAGS, mcu, bootloader, &hardware, &english];
    NANO_S_PLUS.to_be_bytes().into_iter().chain(fields.into_iter().flat_map(prefixed)).collect()
}

/// Every app fits in the first reply.
pub(super) fn app_list(apps: impl Iterator<Item = AppInfo>) -> Vec<u8> {
    const FORMAT: u8 = 1;
    const BLOCKS_AND_FLAGS: [u8; 4] = [0, 1, 0, 0];
    let mut list = vec![FORMAT];
    for AppInfo { name, version } in apps {
        // It stands for both of an app's hashes, and is that of no real build.
        let hash = sha256(format!("hollowkey {name} {version}").as_bytes());
        let name: Vec<u8> = prefixed(name.as_bytes()).collect();
        list.extend(prefixed(&[&BLOCKS_AND_FLAGS[..], &hash, &hash, &name].concat()));
    }
    list
}

fn prefixed(field: &[u8]) -> impl Iterator<Item = u8> {
    std::iter::once(field.len() as u8).chain(field.iter().copied())
}
