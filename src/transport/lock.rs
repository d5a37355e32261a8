use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

/// Holds a device against other processes that take the same lock, until it is dropped.
///
/// A Ledger cannot tell its hosts apart, so two exports at once would end each other's calls and
/// could take each other's replies. The lock is advisory, and the system frees it if its holder dies.
#[derive(Debug)]
pub struct DeviceLock {
    _file: File,
}

impl DeviceLock {
    /// Takes the lock called `name`. If another process has it, calls `on_wait` and then waits.
    pub fn acquire(name: &str, on_wait: impl FnOnce()) -> io::Result<Self> {
        if let Some(lock) = Self::try_acquire(name)? {
            return Ok(lock);
        }
        on_wait();
        let file = open(name)?;
        file.lock()?;
        Ok(Self { _file: file })
    }

    /// Takes the lock called `name`. `None` if another process has it.
    pub fn try_acquire(name: &str) -> io::Result<Option<Self>> {
        let file = open(name)?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Self { _file: file })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }
}

/// The name for a device's APDU port. Every spelling of this machine gives the same one.
pub(super) fn name_of_port(address: SocketAddr) -> String {
    match address.ip().to_canonical() {
        ip if ip.is_loopback() || ip.is_unspecified() => format!("port-{}", address.port()),
        ip => format!("{ip}-port-{}", address.port()),
    }
}

/// Lock files are empty and stay, since removing one would race with its next user.
fn open(name: &str) -> io::Result<File> {
    let name: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
    let path = directory().join(format!("hollowkey-{name}.lock"));
    // Reading is enough to lock, and works on a file that another user made.
    match File::create_new(&path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => File::open(&path),
        created => created.inspect(let_everyone_read),
    }
    .map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))
}

/// `TMPDIR` differs between users and shells, and they must all meet at one file.
fn directory() -> PathBuf {
    Some(Path::new("/tmp"))
        .filter(|shared| cfg!(unix) && shared.is_dir())
        .map_or_else(std::env::temp_dir, Path::to_path_buf)
}

fn let_everyone_read(_file: &File) {
    #[cfg(unix)]
    let _ = _file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o644));
}
