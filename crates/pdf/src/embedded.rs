//! The bytes of a stream, decoded only when they are asked for.

use bytes::Bytes;
use facetry_base::{Error, ErrorKind, Job, Limits, Report, Result, compress, invalid};
use lopdf::{DecompressError, Dictionary, Document, Object, Stream};
use serde::Serialize;

use crate::ModelFormat;

/// A stream of a PDF, already decrypted but still compressed.
#[derive(Debug, Clone, Serialize)]
pub struct Embedded {
    /// The number of its object; none if it was found by searching the file's bytes.
    object: Option<u32>,
    stored_bytes: usize,
    #[serde(skip)]
    stored: Bytes,
    #[serde(skip)]
    coding: Coding,
}

#[derive(Debug, Clone)]
enum Coding {
    Plain,
    Flate,
    /// The entries that name the filters and their parameters.
    Other(Dictionary),
}

impl Embedded {
    pub(crate) fn new(object: u32, stream: &Stream, document: &Document) -> Self {
        let mut entries = Dictionary::new();
        for key in ["Filter", "DecodeParms"] {
            match stream.dict.get_deref(key.as_bytes(), document) {
                Ok(Object::Null) | Err(_) => {}
                Ok(value) => entries.set(key, value.clone()),
            }
        }
        let described = Stream::new(entries, Vec::new());
        let coding = match described.filters().unwrap_or_default()[..] {
            [] => Coding::Plain,
            [b"FlateDecode"] if !described.dict.has(b"DecodeParms") => Coding::Flate,
            _ => Coding::Other(described.dict),
        };
        let stored = Bytes::copy_from_slice(&stream.content);
        Self { object: Some(object), stored_bytes: stored.len(), stored, coding }
    }

    pub(crate) fn found(stored: Bytes) -> Self {
        Self { object: None, stored_bytes: stored.len(), stored, coding: Coding::Plain }
    }

    /// Its size within the PDF.
    pub fn stored_size(&self) -> usize {
        self.stored.len()
    }

    /// The bytes, with the PDF's filters undone. If the job keeps going, a damaged stream gives
    /// what came before the damage.
    pub fn decode(&self, job: &Job, report: &mut Report) -> Result<Bytes> {
        let place = |error: Error| match self.object {
            Some(object) => error.within(format!("object {object}")),
            None => error,
        };
        let bytes = match &self.coding {
            Coding::Plain => return Ok(self.stored.clone()),
            Coding::Flate => {
                let mut bytes = Vec::new();
                if let Err(error) = compress::inflate_into(&self.stored, &mut bytes, job) {
                    if error.kind() == ErrorKind::Limit {
                        return Err(place(error));
                    }
                    job.tolerate(place(error.at_byte(bytes.len())), "pdf.damaged", report)?;
                }
                bytes
            }
            Coding::Other(entries) => {
                let limit = usize::try_from(job.most_expanded(0)).unwrap_or(usize::MAX);
                let stream = Stream::new(entries.clone(), self.stored.to_vec());
                let bytes = stream.decompressed_content_with_limit(limit);
                let bytes = bytes.map_err(|error| place(translate_expanding(error, job)))?;
                compress::account(self.stored.len() as u64, bytes.len() as u64, job)
                    .map_err(place)?;
                bytes
            }
        };
        job.charge(bytes.len() as u64)?;
        Ok(bytes.into())
    }

    /// Enough of the decoded bytes to tell what they are.
    pub(crate) fn start(&self, job: &Job) -> Bytes {
        match self.coding {
            Coding::Flate => inflated_start(&self.stored).into(),
            _ => self.decode(job, &mut Report::new()).unwrap_or_default(),
        }
    }
}

fn inflated_start(stream: &[u8]) -> Vec<u8> {
    let mut limits = Limits::default();
    limits.max_decompressed = 2048;
    let mut start = Vec::new();
    // Stopping at the limit is the usual end here; only what came out matters.
    let _ =
        compress::inflate_into(&stream[..stream.len().min(8192)], &mut start, &Job::new(limits));
    start
}

/// The format of a model that starts with these bytes.
pub(crate) fn model_format(start: &[u8]) -> Option<ModelFormat> {
    if start.starts_with(b"U3D\0") {
        return Some(ModelFormat::U3d);
    }
    facetry_prc::detect(start).then_some(ModelFormat::Prc)
}

/// As [`translate`], for a call that expands streams within the job's limits.
pub(crate) fn translate_expanding(error: lopdf::Error, job: &Job) -> Error {
    match error {
        lopdf::Error::Decompress(DecompressError::MemoryLimitExceeded { limit }) => {
            job.too_expanded("a compressed stream", limit as u64 + 1)
        }
        other => translate(other),
    }
}

/// One of the PDF library's errors as one of ours.
pub(crate) fn translate(error: lopdf::Error) -> Error {
    match error {
        lopdf::Error::InvalidPassword => invalid!("the password is wrong")
            .within("the encryption dictionary")
            .with_hint("give the PDF's user or owner password with --password"),
        lopdf::Error::UnsupportedSecurityHandler(name) => {
            let name = String::from_utf8_lossy(&name);
            Error::unsupported(format!("the PDF is protected by {name:?}, not by a password"))
                .with_hint("ask for a copy without rights management")
        }
        lopdf::Error::Unimplemented(what) => Error::unsupported(format!("the PDF needs {what}")),
        other => {
            let causes =
                std::iter::successors(Some(&other as &dyn std::error::Error), |it| it.source());
            let innermost = causes.last().map(ToString::to_string).unwrap_or_default();
            invalid!("the PDF is damaged ({innermost})")
        }
    }
}
