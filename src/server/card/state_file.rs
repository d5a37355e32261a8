use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use crate::cryptnox::{Card, StateError, system_entropy};
use crate::server::Error;

/// A full card takes about 20 KiB.
const MAX_SIZE: usize = 256 * 1024;

/// The file that keeps a card across runs, locked for as long as this lives.
///
/// It is replaced whole and synced, so that a crash leaves either the old card or the new one.
#[derive(Debug)]
pub struct StateFile {
    path: PathBuf,
    /// A file of its own, because replacing the state file would shed a lock on it.
    _lock: File,
}

impl StateFile {
    /// Takes the lock, `FILE.lock`.
    pub fn lock(path: &Path) -> Result<Self, Error> {
        // Through a symbolic link, it is the target that must be locked and replaced.
        let real = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        if real.exists() && !real.is_file() {
            return Err(Error::StateRefused(real, StateError::Damaged("it is not a regular file")));
        }
        let failed = |error| Error::StateIo(path.into(), error);
        let lock = owner_only().create(true).open(real.with_added_extension("lock")).map_err(failed)?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { path: real, _lock: lock }),
            Err(TryLockError::WouldBlock) => Err(Error::StateInUse(path.into())),
            Err(TryLockError::Error(error)) => Err(failed(error)),
        }
    }

    /// The card in the file. `None` if there is no file yet.
    pub fn load(&self) -> Result<Option<Card>, Error> {
        let file = match File::open(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            opened => opened.map_err(|error| self.failed(error))?,
        };
        let mut bytes = Zeroizing::new(Vec::with_capacity(MAX_SIZE + 1));
        (&file).take(MAX_SIZE as u64).read_to_end(&mut bytes).map_err(|error| self.failed(error))?;
        let card = Card::restore(&bytes, system_entropy)
            .map_err(|error| Error::StateRefused(self.path.clone(), error))?;
        // A copy or a checkout may have opened the file up.
        #[cfg(unix)]
        let _ = file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600));
        Ok(Some(card))
    }

    /// Returns once `card` is on the disk.
    pub fn save(&self, card: &Card) -> Result<(), Error> {
        self.replace(&card.save()).map_err(|error| self.failed(error))
    }

    fn replace(&self, bytes: &[u8]) -> io::Result<()> {
        let draft = self.path.with_added_extension("tmp");
        let _left_by_a_crash = fs::remove_file(&draft);
        let mut file = owner_only().create_new(true).open(&draft)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, &self.path)?;
        #[cfg(unix)]
        File::open(
            self.path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new(".")),
        )?
        .sync_all()?;
        Ok(())
    }

    fn failed(&self, error: io::Error) -> Error {
        Error::StateIo(self.path.clone(), error)
    }
}

fn owner_only() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
}
