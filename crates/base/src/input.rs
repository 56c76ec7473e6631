//! The bytes of an input, mapped from a file or held in memory.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bytes::Bytes;

use crate::{Error, ErrorKind, Result};

/// Below this size, reading a file costs less than mapping it.
const SMALLEST_MAPPED: u64 = 64 << 10;

/// Pages are given back in runs of at least this many bytes, to keep system calls rare.
const RELEASED_TOGETHER: usize = 2 << 20;

/// An input's bytes, and where they came from. Clones and slices share the bytes.
#[derive(Debug, Clone)]
pub struct Input {
    bytes: Bytes,
    path: Option<PathBuf>,
    mapping: Option<Arc<Mapping>>,
}

#[derive(Debug)]
struct Mapping {
    map: memmap2::Mmap,
    /// The pages before this offset were given back.
    released: AtomicUsize,
}

struct MappedBytes(Arc<Mapping>);

impl AsRef<[u8]> for MappedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0.map
    }
}

impl Input {
    /// Maps a file. Pipes and small files are read instead.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.is_dir() {
            return Err(Error::new(ErrorKind::Io, "this is a folder, not a file").in_file(path));
        }
        let (bytes, mapping) =
            load(path).map_err(|e| Error::from(e).within("cannot read").in_file(path))?;
        Ok(Self { bytes, path: Some(path.to_owned()), mapping })
    }

    /// An input that is already in memory.
    pub fn from_bytes(bytes: impl Into<Bytes>) -> Self {
        Self { bytes: bytes.into(), path: None, mapping: None }
    }

    /// The same input without its map, so that the file may be overwritten while it is in use.
    #[must_use]
    pub fn into_memory(self) -> Self {
        match self.mapping {
            Some(_) => Self { bytes: Bytes::copy_from_slice(&self.bytes), mapping: None, ..self },
            None => self,
        }
    }

    /// The content.
    pub fn bytes(&self) -> &Bytes {
        &self.bytes
    }

    /// Says that reading has moved to `offset`, so that the pages left behind stop counting as
    /// this process's memory. They can still be read.
    pub fn moved_to(&self, offset: usize) {
        let Some(Mapping { map, released }) = self.mapping.as_deref() else { return };
        let offset = offset.min(map.len()) / RELEASED_TOGETHER * RELEASED_TOGETHER;
        let before = released.swap(offset, Ordering::Relaxed);
        let length = if offset < before { map.len() - before } else { offset - before };
        #[cfg(unix)]
        #[allow(unsafe_code)]
        if length > 0 {
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: the map is a read-only view of a file, so a dropped page comes back with
            // the same bytes. Advice that the system refuses only costs memory.
            let _ = unsafe { map.unchecked_advise_range(advice, before, length) };
        }
        #[cfg(not(unix))]
        let _ = length;
    }

    /// The path, if the input is a file.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The file's name without its extension, or "model".
    pub fn stem(&self) -> String {
        let stem = self.path().and_then(Path::file_stem);
        stem.map_or_else(|| "model".into(), |stem| stem.to_string_lossy().into_owned())
    }

    /// Names this input in an error that names no file yet.
    pub fn blame(&self, error: Error) -> Error {
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}

fn load(path: &Path) -> std::io::Result<(Bytes, Option<Arc<Mapping>>)> {
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_file() && metadata.len() >= SMALLEST_MAPPED {
        // SAFETY: the map is read-only, and every access to it is bounds-checked. Another process
        // that rewrites the file meanwhile can change what is read or end this one, as with any
        // mapped file; facetry's own outputs replace files by renaming, which leaves maps whole.
        #[allow(unsafe_code)]
        if let Ok(map) = unsafe { memmap2::Mmap::map(&file) } {
            let mapping = Arc::new(Mapping { map, released: AtomicUsize::new(0) });
            return Ok((Bytes::from_owner(MappedBytes(mapping.clone())), Some(mapping)));
        }
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok((bytes.into(), None))
}
