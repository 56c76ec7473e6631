//! Telling whether files have changed, without reading them.

use std::path::Path;
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// A file's size and times. All is zero for one that is not there.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Stamp([i64; 5]);

impl Stamp {
    /// Of an input. The time of its last change in status gives away a copy that kept its date.
    pub(super) fn of_input(path: &Path) -> Self {
        let Ok(metadata) = path.metadata() else { return Self::default() };
        let modified = metadata.modified().ok().and_then(|at| at.duration_since(UNIX_EPOCH).ok());
        let modified = modified.unwrap_or_default();
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            [metadata.ctime(), metadata.ctime_nsec()]
        };
        #[cfg(not(unix))]
        let changed = [0; 2];
        let (size, seconds) = (metadata.len() as i64, modified.as_secs() as i64);
        Self([size, seconds, modified.subsec_nanos().into(), changed[0], changed[1]])
    }

    /// Of an output, whose permissions and owner may change without harm.
    pub(super) fn of_output(path: &Path) -> Self {
        let Self([size, seconds, nanoseconds, ..]) = Self::of_input(path);
        Self([size, seconds, nanoseconds, 0, 0])
    }
}

/// A hash that is the same in every run and on every machine.
#[derive(Clone, Default)]
pub(super) struct Fingerprint(Sha256);

impl Fingerprint {
    pub(super) fn name(mut self, name: impl AsRef<Path>) -> Self {
        self.0.update(name.as_ref().as_os_str().as_encoded_bytes());
        self.0.update([0]);
        self
    }

    pub(super) fn stamps(mut self, stamps: impl IntoIterator<Item = Stamp>) -> Self {
        let numbers = stamps.into_iter().flat_map(|stamp| stamp.0);
        numbers.for_each(|number| self.0.update(number.to_le_bytes()));
        self
    }

    pub(super) fn finish(self) -> u64 {
        self.0.finalize().iter().take(8).fold(0, |hash, &byte| hash << 8 | u64::from(byte))
    }
}
