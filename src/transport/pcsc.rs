//! Smart cards through the system's PC/SC library.
//!
//! The library is opened at run time, so that building needs nothing from the system and a machine
//! without it can still do everything else.

#![allow(unsafe_code)]

use std::env::consts::OS;
use std::ffi::{CString, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::OnceLock;

use libloading::Library;

use self::abi::{Dword, Handle, Long};
use crate::apdu::{Reply, Transport, TransportError, printable};

#[cfg(windows)]
mod abi {
    pub type Dword = u32;
    pub type Long = i32;
    pub type Handle = usize;
    pub const LIBRARY: &str = "winscard.dll";
    pub const NARROW_SUFFIX: &str = "A";
}

#[cfg(target_os = "macos")]
mod abi {
    pub type Dword = u32;
    pub type Long = i32;
    pub type Handle = i32;
    pub const LIBRARY: &str = "/System/Library/Frameworks/PCSC.framework/PCSC";
    pub const NARROW_SUFFIX: &str = "";
}

#[cfg(not(any(windows, target_os = "macos")))]
mod abi {
    pub type Dword = std::ffi::c_ulong;
    pub type Long = std::ffi::c_long;
    pub type Handle = std::ffi::c_long;
    pub const LIBRARY: &str = "libpcsclite.so.1";
    pub const NARROW_SUFFIX: &str = "";
}

const SCOPE_SYSTEM: Dword = 2;
const SHARE_SHARED: Dword = 2;
const PROTOCOL_T0_OR_T1: Dword = 3;
const LEAVE_CARD: Dword = 0;
/// The longest reply data and its status word.
const BUFFER: usize = 65538;

const UNKNOWN_READER: u32 = 0x8010_0009;
const SHARING_VIOLATION: u32 = 0x8010_000b;
const NO_CARD: u32 = 0x8010_000c;
const NO_SERVICE: u32 = 0x8010_001d;
const SERVICE_STOPPED: u32 = 0x8010_001e;
const NO_READERS: u32 = 0x8010_002e;
const CARD_WAS_RESET: u32 = 0x8010_0068;
const CARD_WAS_REMOVED: u32 = 0x8010_0069;
const SECURITY_VIOLATION: u32 = 0x8010_006a;

#[repr(C)]
struct IoRequest {
    protocol: Dword,
    length: Dword,
}

struct Api {
    establish_context: unsafe extern "system" fn(Dword, *const c_void, *const c_void, *mut Handle) -> Long,
    release_context: unsafe extern "system" fn(Handle) -> Long,
    list_readers: unsafe extern "system" fn(Handle, *const c_char, *mut u8, *mut Dword) -> Long,
    connect: unsafe extern "system" fn(Handle, *const c_char, Dword, Dword, *mut Handle, *mut Dword) -> Long,
    disconnect: unsafe extern "system" fn(Handle, Dword) -> Long,
    begin_transaction: unsafe extern "system" fn(Handle) -> Long,
    end_transaction: unsafe extern "system" fn(Handle, Dword) -> Long,
    transmit: unsafe extern "system" fn(
        Handle,
        *const IoRequest,
        *const u8,
        Dword,
        *mut IoRequest,
        *mut u8,
        *mut Dword,
    ) -> Long,
    _library: Library,
}

impl Api {
    fn get() -> Result<&'static Self, TransportError> {
        static API: OnceLock<Option<Api>> = OnceLock::new();
        API.get_or_init(|| Self::load().ok()).as_ref().ok_or_else(|| {
            TransportError::NotFound(format!(
                "the PC/SC library {} is missing; {}",
                abi::LIBRARY,
                how_to_install(OS)
            ))
        })
    }

    fn load() -> Result<Self, libloading::Error> {
        let narrow = |name| format!("{name}{}", abi::NARROW_SUFFIX);
        // SAFETY: this is the system's own library, each field's type is that of its function in
        // the platform's header, and the library stays loaded for as long as the pointers live.
        unsafe {
            // By its bare name, Windows would look beside the program first, where anyone may leave a file.
            #[cfg(windows)]
            let library = {
                use libloading::os::windows::{self, LOAD_LIBRARY_SEARCH_SYSTEM32};
                Library::from(windows::Library::load_with_flags(abi::LIBRARY, LOAD_LIBRARY_SEARCH_SYSTEM32)?)
            };
            #[cfg(not(windows))]
            let library = Library::new(abi::LIBRARY)?;
            Ok(Self {
                establish_context: *library.get("SCardEstablishContext")?,
                release_context: *library.get("SCardReleaseContext")?,
                list_readers: *library.get(narrow("SCardListReaders").as_str())?,
                connect: *library.get(narrow("SCardConnect").as_str())?,
                disconnect: *library.get("SCardDisconnect")?,
                begin_transaction: *library.get("SCardBeginTransaction")?,
                end_transaction: *library.get("SCardEndTransaction")?,
                transmit: *library.get("SCardTransmit")?,
                _library: library,
            })
        }
    }
}

fn check(result: Long) -> Result<(), u32> {
    if result == 0 { Ok(()) } else { Err(result as u32) }
}

fn how_to_install(system: &str) -> &'static str {
    match system {
        "windows" | "macos" => "it is part of the system, so repair the system or use a full edition of it",
        _ => {
            "install it and its daemon (Debian: `apt install pcscd libpcsclite1`; Fedora: `dnf install pcsc-lite`)"
        }
    }
}

/// Windows and macOS run their service only while a reader is attached.
fn not_running(system: &str) -> &'static str {
    match system {
        "windows" => {
            "the Smart Card service is not running; plug a reader in, which starts it, or run `sc.exe start SCardSvr` as an administrator"
        }
        "macos" => {
            "the smart card service is not running; macOS starts it when a reader is plugged in, so plug one in, or unplug it and plug it in again"
        }
        _ => {
            "the PC/SC daemon is not running; install and start it (Debian: `apt install pcscd`, then `systemctl start pcscd`)"
        }
    }
}

fn explain(code: u32) -> TransportError {
    use TransportError::{Disconnected, NotFound, PermissionDenied};
    match code {
        NO_SERVICE | SERVICE_STOPPED => NotFound(not_running(OS).into()),
        NO_READERS | UNKNOWN_READER => NotFound("no such card reader is attached; plug it in".into()),
        NO_CARD => NotFound("there is no card in the reader; put it in".into()),
        SHARING_VIOLATION => NotFound("another program has the card to itself; close that program".into()),
        SECURITY_VIOLATION => PermissionDenied(
            "the PC/SC daemon refuses this user; allow access_pcsc and access_card in polkit".into(),
        ),
        CARD_WAS_REMOVED => Disconnected("the card was taken out; put it back and try again".into()),
        CARD_WAS_RESET => Disconnected("the card was reset; try again".into()),
        other => Disconnected(format!("PC/SC error {other:08X}; reseat the card and try again")),
    }
}

struct Context {
    api: &'static Api,
    handle: Handle,
}

impl Context {
    fn establish() -> Result<Self, TransportError> {
        let (api, mut handle) = (Api::get()?, 0);
        // SAFETY: the reserved pointers are null, and `handle` outlives the call.
        check(unsafe { (api.establish_context)(SCOPE_SYSTEM, null(), null(), &mut handle) })
            .map_err(explain)?;
        Ok(Self { api, handle })
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (self.api.release_context)(self.handle) };
    }
}

/// A card reader.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reader(CString);

/// The readers that are attached.
pub fn readers() -> Result<Vec<Reader>, TransportError> {
    let context = Context::establish()?;
    let (mut names, mut length) = (vec![0; BUFFER], BUFFER as Dword);
    // SAFETY: `length` is the size of `names`, and both outlive the call.
    match check(unsafe {
        (context.api.list_readers)(context.handle, null(), names.as_mut_ptr(), &mut length)
    }) {
        Ok(()) | Err(NO_READERS) => {}
        Err(code) => return Err(explain(code)),
    }
    let names = names.split(|&byte| byte == 0).take_while(|name| !name.is_empty());
    Ok(names.filter_map(|name| CString::new(name).ok()).map(Reader).collect())
}

impl Reader {
    /// The reader's name.
    pub fn name(&self) -> String {
        printable(self.0.as_bytes())
    }

    /// Connects to the card and begins a transaction, waiting while another program has one.
    /// `None` if the reader is empty.
    pub fn open(&self) -> Result<Option<Pcsc>, TransportError> {
        let mut result = self.begin(Context::establish()?);
        // The program that was waited for may have reset the card as it left.
        if matches!(result, Err(CARD_WAS_RESET)) {
            result = self.begin(Context::establish()?);
        }
        match result {
            Err(NO_CARD | CARD_WAS_REMOVED) => Ok(None),
            other => other.map(Some).map_err(explain),
        }
    }

    fn begin(&self, context: Context) -> Result<Pcsc, u32> {
        let (api, mut card, mut protocol) = (context.api, 0, 0);
        // SAFETY: the name ends in a zero byte, and the two outputs outlive the call.
        check(unsafe {
            (api.connect)(
                context.handle,
                self.0.as_ptr(),
                SHARE_SHARED,
                PROTOCOL_T0_OR_T1,
                &mut card,
                &mut protocol,
            )
        })?;
        let connection = Pcsc { context, card, protocol };
        // SAFETY: the card handle is live.
        check(unsafe { (api.begin_transaction)(card) })?;
        Ok(connection)
    }
}

/// A card, held in one PC/SC transaction until this is dropped.
pub struct Pcsc {
    context: Context,
    card: Handle,
    protocol: Dword,
}

impl Transport for Pcsc {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        let request = IoRequest { protocol: self.protocol, length: size_of::<IoRequest>() as Dword };
        let (mut reply, mut length) = (vec![0; BUFFER], BUFFER as Dword);
        let transmit = self.context.api.transmit;
        // SAFETY: the card handle is live, and each buffer is passed with its own length.
        check(unsafe {
            transmit(
                self.card,
                &request,
                command.as_ptr(),
                command.len() as Dword,
                null_mut(),
                reply.as_mut_ptr(),
                &mut length,
            )
        })
        .map_err(explain)?;
        // A virtual reader reports a card that has gone as an empty reply.
        reply.get(..length as usize).and_then(Reply::from_bytes).ok_or_else(|| explain(CARD_WAS_REMOVED))
    }
}

impl Drop for Pcsc {
    fn drop(&mut self) {
        // SAFETY: the card handle is live and not used again; the context is released after this.
        unsafe {
            (self.context.api.end_transaction)(self.card, LEAVE_CARD);
            (self.context.api.disconnect)(self.card, LEAVE_CARD);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_is_told_of_its_own_service_and_no_other() {
        let services = [("linux", "pcscd"), ("windows", "SCardSvr"), ("macos", "macOS")];
        for (system, _) in services {
            let advice = [not_running(system), how_to_install(system)].concat();
            for (owner, service) in services {
                assert_eq!(advice.contains(service), owner == system, "{advice}");
            }
        }
        assert_eq!(explain(NO_SERVICE).to_string(), not_running(OS));
    }
}
