//! Undoing and redoing containers, so that a change reaches the parser behind them.
//!
//! Closing takes any parts at all, since they have been mutated.

mod glb;
mod jt;
pub(crate) mod pdf;
pub(crate) mod prc;
mod zip;

pub(crate) fn open(extension: &str, bytes: &[u8]) -> Option<Vec<Vec<u8>>> {
    match extension {
        "jt" => jt::open(bytes),
        "prc" => prc::open(bytes),
        "pdf" => Some(vec![pdf::expanded(bytes, usize::MAX)?]),
        "glb" => glb::open(bytes),
        "3mf" => zip::open(bytes),
        _ => None,
    }
}

pub(crate) fn close(extension: &str, parts: &[Vec<u8>]) -> Vec<u8> {
    match extension {
        "jt" => jt::close(parts),
        "prc" => prc::close(parts),
        "glb" => glb::close(parts),
        "3mf" => zip::close(parts),
        _ => parts.concat(),
    }
}

/// A zlib stream of stored blocks. It is made by hand, as setting up an encoder takes longer than
/// reading a small file.
fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut stream = vec![0x78, 0x01];
    for block in bytes.chunks(u16::MAX.into()) {
        let length = block.len() as u16;
        stream.push(0);
        stream.extend([length, !length].map(u16::to_le_bytes).as_flattened());
        stream.extend(block);
    }
    stream.extend([1, 0, 0, 0xFF, 0xFF]);
    stream.extend(zlib_rs::adler32::adler32(1, bytes).to_be_bytes());
    stream
}

fn little_endian_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

fn little_endian(number: usize) -> [u8; 4] {
    (number as u32).to_le_bytes()
}

/// A part of exactly the length that a container fixes.
fn sized(part: &[u8], length: usize) -> Vec<u8> {
    part.iter().copied().chain(std::iter::repeat(0)).take(length).collect()
}
