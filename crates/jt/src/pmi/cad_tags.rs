//! The CAD system's ids of entities, faces and edges (11.2.7 and 12.1.16).

use facetry_base::{Cursor, Job, Result};
use serde::Serialize;

use crate::Header;
use crate::codec::Predictor;
use crate::element::hexadecimal;
use crate::fields::Fields;
use crate::reader::Reader;
use crate::writer::Writer;

/// The type of a tag of 32 bits (table 72).
const NARROW: i32 = 1;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct CadTags {
    /// For each entity, its place among the tags.
    pub(super) indices: Vec<i32>,
    /// The compressed tags.
    #[serde(serialize_with = "hexadecimal")]
    data: Vec<u8>,
    /// The tags in `data`, if all have 32 bits.
    pub(super) tags: Vec<i32>,
}

impl CadTags {
    pub(super) fn new(indices: Vec<i32>, mut tags: Vec<i32>, header: &Header) -> Result<Self> {
        let mut writer = Writer::new(header.version, header.byte_order, true);
        tag_fields(&mut tags, &mut writer)?;
        // Real files have the empty packets of the tags of 64 bits: two before 10.0, and then one.
        for _ in 0..if header.version.major < 10 { 2 } else { 1 } {
            writer.derived(0i32)?;
        }
        Ok(Self { indices, data: writer.out.into_bytes(), tags })
    }

    pub(super) fn fields(&mut self, io: &mut impl Fields) -> Result<()> {
        io.list(&mut self.indices)?;
        io.old_local_version(1)?;
        // The length counts its own four bytes.
        let length = io.quantity(self.data.len() + 4)?;
        io.values(&mut self.data, length.saturating_sub(4))
    }

    /// Fills in `tags`, unless `data` cannot be understood.
    pub(super) fn decode(&mut self, header: &Header, job: &Job) {
        let cursor = Cursor::starting_at(&self.data, 0, header.byte_order);
        let mut reader = Reader::new(cursor, header.version, true, job);
        if tag_fields(&mut self.tags, &mut reader).is_err() {
            self.tags.clear();
        }
    }
}

fn tag_fields(tags: &mut Vec<i32>, io: &mut impl Fields) -> Result<()> {
    io.derived(1i32)?;
    let (predictor, count) = match io.major() {
        ..10 => (Predictor::Lag1, Some(io.quantity(tags.len())?)),
        _ => (Predictor::None, None),
    };
    let mut types = vec![NARROW; tags.len()];
    io.packet(&mut types, predictor, count)?;
    if types.iter().any(|&kind| kind != NARROW) {
        return Ok(());
    }
    if io.major() > 9 {
        return io.packet(tags, predictor, Some(types.len()));
    }
    // Real files have a packet of zeros where the reference has the tags, and then the tags.
    let mut first = vec![0; tags.len()];
    io.packet(&mut first, predictor, count)?;
    if first.iter().any(|&tag| tag != 0) {
        *tags = first;
        return Ok(());
    }
    io.packet(tags, predictor, count)
}
