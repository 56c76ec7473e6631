//! PRC. The parts are the header, the model, and six for each file structure.

use facetry_base::{Job, compress};

use super::{little_endian, little_endian_at, sized, zlib};

/// The letters, two versions and two ids.
const HEADER: usize = 43;
const ID: std::ops::Range<usize> = 11..27;
const SECTIONS: usize = 6;
/// An id, a reserved number and the count of sections.
const ENTRY_START: usize = 24;
const ENTRY: usize = ENTRY_START + 4 * SECTIONS;

pub(super) fn open(bytes: &[u8]) -> Option<Vec<Vec<u8>>> {
    let job = Job::default();
    let inflated = |at| compress::inflate(bytes.get(little_endian_at(bytes, at)?..)?, &job).ok();
    let entry = |number| HEADER + 4 + number * ENTRY;
    let count = little_endian_at(bytes, HEADER)?;
    let mut parts = vec![bytes[..HEADER].to_vec(), inflated(entry(count))?];
    for offsets in (0..count).map(|number| entry(number) + ENTRY_START) {
        let header = little_endian_at(bytes, offsets)?..little_endian_at(bytes, offsets + 4)?;
        parts.push(bytes.get(header)?.to_vec());
        for section in 1..SECTIONS {
            parts.push(inflated(offsets + 4 * section)?);
        }
    }
    Some(parts)
}

pub(super) fn close(parts: &[Vec<u8>]) -> Vec<u8> {
    let structures = parts[2..].chunks_exact(SECTIONS);
    let start = HEADER + 4 + structures.len() * ENTRY + 12;
    let (mut table, mut data) = (sized(&parts[0], HEADER), Vec::new());
    table.extend(little_endian(structures.len()));
    for sections in structures {
        table.extend(&sized(&sections[0], HEADER)[ID]);
        table.extend([0, SECTIONS].map(little_endian).as_flattened());
        for (number, section) in sections.iter().enumerate() {
            table.extend(little_endian(start + data.len()));
            data.extend(if number == 0 { section.clone() } else { zlib(section) });
        }
    }
    table.extend(little_endian(start + data.len()));
    data.extend(zlib(&parts[1]));
    table.extend([start + data.len(), 0].map(little_endian).as_flattened());
    [table, data].concat()
}

pub(crate) fn has_exact_geometry(parts: &[Vec<u8>]) -> bool {
    const GEOMETRY: usize = 4;
    const LONGEST_EMPTY: usize = 32;
    parts[2..].chunks_exact(SECTIONS).any(|sections| sections[GEOMETRY].len() > LONGEST_EMPTY)
}
