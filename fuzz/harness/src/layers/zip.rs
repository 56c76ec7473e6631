//! Zip. Each member has two parts: its name and its content.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

pub(super) fn open(bytes: &[u8]) -> Option<Vec<Vec<u8>>> {
    let (mut archive, mut parts) = (ZipArchive::new(Cursor::new(bytes)).ok()?, Vec::new());
    for index in 0..archive.len() {
        let (mut member, mut content) = (archive.by_index(index).ok()?, Vec::new());
        member.read_to_end(&mut content).ok()?;
        parts.extend([member.name_raw().to_vec(), content]);
    }
    Some(parts)
}

pub(super) fn close(parts: &[Vec<u8>]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for [name, content] in parts.as_chunks().0 {
        let name = String::from_utf8_lossy(&name[..name.len().min(256)]);
        // A name that is there already is refused.
        if archive.start_file(name, stored).is_ok() {
            archive.write_all(content).unwrap();
        }
    }
    archive.finish().unwrap().into_inner()
}
