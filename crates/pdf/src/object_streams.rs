//! A bound on what all object streams of a PDF expand to. The PDF library only bounds each one.

use std::cell::Cell;

use lopdf::{DecompressError, Document, Error, LoadOptions, Object, ObjectId};

thread_local! {
    /// The bytes left, or none once they are spent. The library's filter can hold no state itself.
    static ALLOWANCE: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Loads a document whose object streams expand to at most `limit` bytes in all.
pub(crate) fn load(bytes: &[u8], options: LoadOptions, limit: usize) -> lopdf::Result<Document> {
    ALLOWANCE.set(Some(limit));
    let options =
        LoadOptions { max_decompressed_size: Some(limit), filter: Some(admit), ..options };
    let document = Document::load_mem_with_options(bytes, options);
    match ALLOWANCE.get() {
        Some(_) => document,
        None => Err(Error::Decompress(DecompressError::MemoryLimitExceeded { limit })),
    }
}

fn admit(id: ObjectId, object: &mut Object) -> Option<(ObjectId, Object)> {
    let Object::Stream(stream) = object else { return Some((id, object.clone())) };
    if stream.dict.has_type(b"ObjStm") {
        let left = ALLOWANCE.get()?;
        ALLOWANCE.set(match stream.get_plain_content_with_limit(left) {
            Ok(content) => left.checked_sub(content.len()),
            Err(Error::Decompress(DecompressError::MemoryLimitExceeded { .. })) => None,
            Err(_) => Some(left),
        });
        ALLOWANCE.get()?;
    }
    // The library keeps the stream that it passed, and only takes the copy of what was in one.
    Some((id, Object::Null))
}
