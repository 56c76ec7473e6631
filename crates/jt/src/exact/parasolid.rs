//! Parasolid data within XT B-rep and multi-body XT segments (F.1).

use facetry_base::{Error, Report, Result, ResultExt, Scalar, invalid};
use serde::Serialize;

use super::element::first_fit;
use super::lists;
use crate::codec::Predictor;
use crate::fields::Fields;
use crate::reader::Reader;

/// Starts the data, which is big-endian whatever the file's order.
const MARK: &[u8] = b"PS\0\0";
/// The fields before one part's data differ from version to version, and are never longer.
const LONGEST_PREAMBLE: usize = 40;
/// Parasolid's major, minor and build number.
const KERNEL_VERSION_SIZE: usize = 12;

/// The bodies of one part, or of several.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Parasolid {
    /// One for each body of several parts, unless they are children of a compound body.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) body_identifiers: Vec<i32>,
    #[serde(skip)]
    pub(super) stream: Vec<u8>,
    pub(crate) data: facetry_xt::File,
}

/// A part whose bodies are in a multi-body segment.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Subordinate {
    pub(super) body_identifiers: Vec<i32>,
}

/// Whether an XT B-rep element has no data of its own.
pub(super) fn is_subordinate(reader: &Reader<'_>) -> bool {
    reader.major() >= 10 && find_stream(reader, LONGEST_PREAMBLE).is_none()
}

/// Where the data starts, and its length, which stands just before it.
fn find_stream(reader: &Reader<'_>, longest_preamble: usize) -> Option<(usize, usize)> {
    let bytes = reader.cursor.peek_rest();
    let starts = (4..longest_preamble.min(bytes.len())).filter(|&at| bytes[at..].starts_with(MARK));
    let length = |start: usize| u32::decode(&bytes[start - 4..], reader.byte_order()) as usize;
    let mut found = starts.map(|start| (start, length(start)));
    found.find(|&(start, length)| length <= bytes.len() - start)
}

fn read_identifiers(reader: &mut Reader<'_>) -> Result<Vec<i32>> {
    let count = reader.quantity(0)?;
    lists::packet(reader, Predictor::None, Some(count))
}

impl Parasolid {
    pub(super) fn read(
        reader: &mut Reader<'_>,
        is_shared: bool,
        report: &mut Report,
    ) -> Result<Self> {
        let found = find_stream(reader, if is_shared { usize::MAX } else { LONGEST_PREAMBLE });
        let (start, length) = found.ok_or_else(|| invalid!("it holds no Parasolid data"))?;
        let preamble = reader.cursor.take(start)?;
        let mut body_identifiers = Vec::new();
        if is_shared {
            let mut fields =
                Reader::new(preamble, reader.version, reader.in_compressed_segment, reader.job);
            fields.cursor.bytes(1 + KERNEL_VERSION_SIZE)?;
            // The data is of use without them, wherever one part has all of it.
            if fields.cursor.u8()? == 0 {
                body_identifiers = read_identifiers(&mut fields).unwrap_or_default();
            }
        }
        let stream = reader.cursor.bytes(length)?.to_vec();
        let data = facetry_xt::read(&stream, reader.job, report).within(|| "Parasolid data")?;
        Ok(Self { body_identifiers, stream, data })
    }

    /// The places of a part's bodies among all.
    pub(super) fn places_of(&self, part: &Subordinate) -> Result<Vec<usize>> {
        let known = match self.body_identifiers.is_empty() {
            true => self.data.body_identifiers()?,
            false => self.body_identifiers.clone(),
        };
        if !(1..=known.len()).contains(&part.body_identifiers.len()) {
            return Err(Error::unsupported("the part does not tell which bodies are its own"));
        }
        let places: foldhash::HashMap<i32, usize> = known.into_iter().zip(0..).collect();
        let place_of = |identifier| {
            places.get(identifier).copied().ok_or_else(|| invalid!("it has no body {identifier}"))
        };
        part.body_identifiers.iter().map(place_of).collect()
    }
}

impl Subordinate {
    pub(super) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        // Real elements have a flag after their version and another after Parasolid's, and the
        // reference names only one.
        first_fit(reader, &[1, 2 + KERNEL_VERSION_SIZE], |reader, before_flag| {
            reader.cursor.bytes(before_flag)?;
            match reader.cursor.u8()? {
                0 => Err(invalid!("it holds no Parasolid data")),
                _ => Ok(Self { body_identifiers: read_identifiers(reader)? }),
            }
        })
    }
}
