//! Loading a PDF within the bounds that the PDF library lacks: on what all object streams expand to
//! together, and on the depth of the trees of pages, names and fields.

use std::cell::RefCell;
use std::collections::HashMap;

use facetry_base::{Job, Nesting, Result};
use lopdf::{DecompressError, Document, Error, LoadOptions, Object, ObjectId};

use crate::embedded::translate_expanding;

thread_local! {
    /// The library's filter can hold no state itself.
    static WATCH: RefCell<Watch> = RefCell::default();
}

#[derive(Default)]
struct Watch {
    /// The bytes that object streams may still expand to, or none once they are spent.
    allowance: Option<usize>,
    max_depth: usize,
    depth: usize,
    nesting: Nesting,
    /// The place in `nesting` of each object number.
    places: HashMap<u32, usize>,
}

pub(crate) fn load(bytes: &[u8], options: LoadOptions, job: &Job) -> Result<Document> {
    let limit = usize::try_from(job.most_expanded(0)).unwrap_or(usize::MAX);
    let max_depth = job.limits().max_depth;
    WATCH.set(Watch { allowance: Some(limit), max_depth, ..Watch::default() });
    let options =
        LoadOptions { max_decompressed_size: Some(limit), filter: Some(admit), ..options };
    let document = Document::load_mem_with_options(bytes, options);
    let Watch { allowance, depth, .. } = WATCH.take();
    job.check_depth(depth, "pages, names or fields")?;
    let spent = Error::Decompress(DecompressError::MemoryLimitExceeded { limit });
    allowance.map_or(Err(spent), |_| document).map_err(|error| translate_expanding(error, job))
}

fn admit(id: ObjectId, object: &mut Object) -> Option<(ObjectId, Object)> {
    WATCH.with_borrow_mut(|watch| watch.admits(id.0, object)).then(|| match object {
        // The library keeps the stream that it passed, and only takes the copy of what was in one.
        Object::Stream(_) => (id, Object::Null),
        _ => (id, object.clone()),
    })
}

impl Watch {
    fn admits(&mut self, number: u32, object: &Object) -> bool {
        let Some(left) = self.allowance.filter(|_| self.depth <= self.max_depth) else {
            return false;
        };
        match object {
            Object::Stream(stream) if stream.dict.has_type(b"ObjStm") => {
                self.allowance = match stream.get_plain_content_with_limit(left) {
                    Ok(content) => left.checked_sub(content.len()),
                    Err(Error::Decompress(DecompressError::MemoryLimitExceeded { .. })) => None,
                    Err(_) => Some(left),
                };
            }
            Object::Dictionary(entries) => {
                let kids = entries.get(b"Kids").and_then(Object::as_array).into_iter().flatten();
                for (kid, _) in kids.filter_map(|kid| kid.as_reference().ok()) {
                    let [outer, inner] = [number, kid].map(|number| self.place_of(number));
                    self.depth = self.depth.max(self.nesting.link(outer, inner));
                }
            }
            _ => {}
        }
        self.allowance.is_some()
    }

    fn place_of(&mut self, number: u32) -> usize {
        let next = self.places.len();
        *self.places.entry(number).or_insert(next)
    }
}
