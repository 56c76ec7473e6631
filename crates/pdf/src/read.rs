//! Opening a PDF: whole, repaired, or as a last resort searched byte by byte.

use bytes::Bytes;
use facetry_base::{ErrorKind, Job, Report, Result, ResultExt, invalid};
use lopdf::{Document, LoadOptions};
use memchr::memmem;

use crate::embedded::model_format;
use crate::find::Found;
use crate::objects::Item;
use crate::{Embedded, File, Model, ModelFormat, ModelSource, bounds};

/// Acrobat looks this far for the header, and as far back for the end.
const MARGIN: usize = 1024;
/// PDFs within PDFs are searched this deep.
const DEEPEST_PORTFOLIO: usize = 2;

/// Whether the bytes start like a PDF.
pub fn detect(bytes: &[u8]) -> bool {
    memmem::find(&bytes[..bytes.len().min(MARGIN)], b"%PDF-").is_some()
}

/// Finds the models and the attached files. An encrypted PDF is tried with the empty password.
pub fn read(bytes: &Bytes, password: Option<&str>, job: &Job, report: &mut Report) -> Result<File> {
    if !detect(bytes) {
        return Err(invalid!("it does not start with %PDF").at_byte(0));
    }
    Opener { password, job }.open(bytes, 0, report)
}

struct Opener<'a> {
    password: Option<&'a str>,
    job: &'a Job,
}

impl Opener<'_> {
    fn open(&self, bytes: &Bytes, depth: usize, report: &mut Report) -> Result<File> {
        let is_cut =
            memmem::rfind(&bytes[bytes.len().saturating_sub(MARGIN)..], b"%%EOF").is_none();
        let cut_short = || invalid!("the PDF is cut short").at_byte(bytes.len());
        let (document, found) = match self.load(bytes) {
            Ok(loaded) => loaded,
            Err(error) if error.kind() != ErrorKind::Invalid || error.hint().is_some() => {
                return Err(error);
            }
            Err(error) => {
                let models = search(bytes, report);
                if models.is_empty() {
                    return Err(if is_cut { cut_short() } else { error.at_byte(bytes.len()) });
                }
                return Ok(File { models, ..File::default() });
            }
        };
        if document.xref_recovery.is_some() {
            let cause = if is_cut { "the PDF is cut short" } else { "the PDF is damaged" };
            report.warn("pdf.repaired", format!("{cause}; its cross-reference table was rebuilt"));
        }

        let info = document.trailer.get(b"Info").ok().and_then(|info| Item::new(&document, info));
        let mut file = File {
            version: document.version.clone(),
            title: info.and_then(|info| info.text("Title")),
            creator: info.and_then(|info| info.text("Creator")),
            producer: info.and_then(|info| info.text("Producer")),
            pages: document.page_iter().count() as u32,
            encrypted: document.was_encrypted(),
            models: found.models,
            attachments: found.attachments,
        };
        let is_damaged = is_cut || !found.missing.is_empty() || document.xref_recovery.is_some();
        if file.models.is_empty() && is_damaged {
            file.models = search(bytes, report);
            if file.models.is_empty() && is_cut {
                self.job.tolerate(cut_short(), "pdf.damaged", report)?;
            }
        }
        if !found.missing.is_empty() && file.models.is_empty() {
            found
                .missing
                .into_iter()
                .try_for_each(|it| self.job.tolerate(it, "pdf.damaged", report))?;
        } else if file.models.iter().any(|model| model.source != ModelSource::Loose) {
            found.missing.iter().for_each(|it| _ = report.loss("pdf.damaged", it.to_string()));
        }
        if file.models.is_empty() {
            self.add_attached_models(&mut file, depth, report)?;
        }
        Ok(file)
    }

    /// Loads the objects, with the table of them rebuilt if it leads to no model or a missing one.
    fn load(&self, bytes: &[u8]) -> Result<(Document, Found)> {
        let attempt = |force_reconstruct| {
            let options = LoadOptions {
                password: self.password.map(str::to_owned),
                force_reconstruct,
                ..LoadOptions::default()
            };
            let document = bounds::load(bytes, options, self.job)?;
            if document.is_encrypted() {
                return Err(invalid!("the PDF needs a password")
                    .within("the encryption dictionary")
                    .with_hint("give it with --password"));
            }
            let found = Found::new(&document, self.job);
            Ok((document, found))
        };
        let first = attempt(false)?;
        if first.1.missing.is_empty() && !first.1.models.is_empty() {
            return Ok(first);
        }
        // A scan also finds what an update deleted, so only models that a page shows count.
        let shown = |found: &Found| found.models.iter().filter(|it| !it.pages.is_empty()).count();
        Ok(attempt(true).ok().filter(|second| shown(&second.1) > shown(&first.1)).unwrap_or(first))
    }

    /// The models of a PDF that only carries them: as files, or in the PDFs of a portfolio.
    fn add_attached_models(
        &self,
        file: &mut File,
        depth: usize,
        report: &mut Report,
    ) -> Result<()> {
        for attachment in &file.attachments {
            let start = attachment.data.start(self.job);
            let (name, source) = (&attachment.name, ModelSource::Attachment);
            if let Some(format) = model_format(&start) {
                let model = bare_model(format, attachment.data.clone());
                file.models.push(Model { name: name.clone(), source, ..model });
            } else if detect(&start) && depth < DEEPEST_PORTFOLIO {
                let inner = attachment.data.decode(self.job, report);
                let inner = inner.and_then(|bytes| self.open(&bytes, depth + 1, report));
                match inner.within(|| format!("attachment {name:?}")) {
                    Ok(inner) => file.models.extend(inner.models.into_iter().map(|model| Model {
                        name: name.clone(),
                        source,
                        pages: Vec::new(),
                        ..model
                    })),
                    Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
                    Err(error) => _ = report.warn("pdf.attachment", error.to_string()),
                }
            }
        }
        Ok(())
    }
}

fn bare_model(format: ModelFormat, data: Embedded) -> Model {
    let (name, pages, views) = Default::default();
    let source = ModelSource::Loose;
    Model { name, format, source, pages, views, default_view: None, has_script: false, data }
}

/// The PRC streams in the bytes of a PDF whose objects cannot be read. The last may be cut short.
fn search(bytes: &Bytes, report: &mut Report) -> Vec<Model> {
    let (mut models, mut from) = (Vec::new(), 0);
    while let Some(keyword) = memmem::find(&bytes[from..], b"stream") {
        let rest = &bytes[from + keyword + b"stream".len()..];
        let rest = rest.strip_prefix(b"\r").unwrap_or(rest);
        let rest = rest.strip_prefix(b"\n").unwrap_or(rest);
        from = bytes.len() - rest.len();
        if matches!(rest.first(), Some(b'P' | 0x78 | 0x68 | 0x58 | 0x48))
            && facetry_prc::detect(rest)
        {
            let length = memmem::find(rest, b"endstream").unwrap_or(rest.len());
            let data = Embedded::found(bytes.slice(from..from + length));
            models.push(bare_model(ModelFormat::Prc, data));
            let message = "the PDF is damaged or cut short; a model was found by searching it";
            report.warn("pdf.searched", message).at_byte(from);
            from += length;
        }
    }
    models
}
