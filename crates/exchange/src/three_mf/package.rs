//! The zip archive around a model (Open Packaging Conventions).

use std::collections::HashMap;
use std::io::{Cursor, Read};

use facetry_base::{Bytes, Job, Result, ResultExt, compress, invalid, text};
use zip::ZipArchive;

use super::xml::{Step, Xml};
use super::{MODEL_PART, ROOT_RELATIONSHIPS};
use crate::scan::{quoted, unescape};

/// Whether some bytes are a zip archive that lists a model part.
pub fn recognize(bytes: &[u8]) -> bool {
    // The list of names is at the end.
    let end = &bytes[bytes.len().saturating_sub(64 << 10)..];
    bytes.starts_with(b"PK\x03\x04")
        && end.windows(6).any(|name| name.eq_ignore_ascii_case(b".model"))
}

pub(super) struct Package {
    archive: ZipArchive<Cursor<Bytes>>,
    size: u64,
    /// The parts by their [`normal`] names.
    places: HashMap<String, usize>,
    pub(super) names: Vec<String>,
}

/// Part names are compared without regard to case or escapes.
pub(super) fn normal(name: &str) -> String {
    let name = String::from_utf8_lossy(&unescape(name)).replace('\\', "/");
    name.trim_start_matches(['.', '/']).to_lowercase()
}

impl Package {
    pub(super) fn open(bytes: &Bytes) -> Result<Self> {
        let archive = ZipArchive::new(Cursor::new(bytes.clone())).map_err(|error| {
            invalid!("this is no whole zip archive, as a 3MF file is ({error})")
                .at_byte(bytes.len())
        })?;
        let name = |index| {
            archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().to_string()
        };
        let names: Vec<String> = (0..archive.len()).map(name).collect();
        let places = names.iter().map(|name| normal(name)).zip(0..).collect();
        Ok(Self { archive, size: bytes.len() as u64, places, names })
    }

    /// Expands a part, within the job's limits.
    pub(super) fn part(&mut self, name: &str, job: &Job) -> Result<Vec<u8>> {
        let place = self.places.get(&normal(name));
        let &place = place.ok_or_else(|| invalid!("the archive has no part {}", quoted(name)))?;
        let damaged =
            |error: &dyn std::fmt::Display| invalid!("cannot be unpacked ({error})").within(name);
        let file = self.archive.by_index(place).map_err(|error| damaged(&error))?;
        let size = file.size();
        compress::account(file.compressed_size().min(self.size), size, job).within(|| name)?;
        let mut bytes = job.vec(size as usize + 1)?;
        // Only a read that finds the end checks the sum, so one more byte is asked for.
        file.take(size + 1).read_to_end(&mut bytes).map_err(|error| damaged(&error))?;
        if bytes.len() as u64 != size {
            return Err(damaged(&format!("it does not have the {size} bytes that it states")));
        }
        Ok(bytes)
    }

    /// The name of the model that the package starts from.
    pub(super) fn root_model(&mut self, job: &Job) -> Result<String> {
        if self.places.contains_key(ROOT_RELATIONSHIPS) {
            let bytes = self.part(ROOT_RELATIONSHIPS, job)?;
            let text = text::decode(&bytes, &mut Default::default());
            let mut xml = Xml::new(&text);
            while let Some(step) = xml.next().map_err(|error| error.within(ROOT_RELATIONSHIPS))? {
                if let Step::Open(tag) = step
                    && let [Some(kind), Some(target)] = tag.values(["Type", "Target"])?
                    && kind.ends_with("/3dmodel")
                {
                    return Ok(target.into());
                }
            }
        }
        Ok(MODEL_PART.into())
    }
}
