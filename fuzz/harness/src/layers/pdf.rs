//! PDF. It stays one file, since a reader rebuilds a table whose offsets are wrong.

use lopdf::{Document, Object};

/// The file without object streams, filters or pictures, and with no stream past `longest` bytes.
pub(crate) fn expanded(bytes: &[u8], longest: usize) -> Option<Vec<u8>> {
    let mut document = Document::load_mem(bytes).ok()?;
    for object in document.objects.values_mut() {
        let Object::Stream(stream) = object else { continue };
        let subtype = stream.dict.get(b"Subtype").and_then(Object::as_name);
        let mut content = match subtype {
            Ok(b"Image") => Vec::new(),
            _ => stream.get_plain_content().unwrap_or_default(),
        };
        content.truncate(longest);
        stream.set_plain_content(content);
    }
    document.reference_table.cross_reference_type = lopdf::xref::XrefType::CrossReferenceTable;
    let mut plain = Vec::new();
    document.save_to(&mut plain).ok()?;
    Some(plain)
}
