//! Binary glTF. The parts are the JSON and the buffer.

use super::{little_endian, little_endian_at};

const HEADER: usize = 12;

pub(super) fn open(bytes: &[u8]) -> Option<Vec<Vec<u8>>> {
    let (json, rest) =
        bytes.get(HEADER + 8..)?.split_at_checked(little_endian_at(bytes, HEADER)?)?;
    Some(vec![json.to_vec(), rest.get(8..)?.to_vec()])
}

pub(super) fn close(parts: &[Vec<u8>]) -> Vec<u8> {
    let mut chunks = Vec::new();
    for (part, kind) in parts.iter().zip([b"JSON", b"BIN\0"]) {
        let length = part.len().next_multiple_of(4);
        chunks.extend([&little_endian(length)[..], kind, part].concat());
        chunks.resize(chunks.len().next_multiple_of(4), b' ');
    }
    [b"glTF", &little_endian(2)[..], &little_endian(HEADER + chunks.len()), &chunks].concat()
}
