//! 3D PDF: one of its models is read as PRC.

mod page;
mod views;

use std::collections::HashSet;
use std::io::Write;
use std::sync::OnceLock;

use facetry_base::safe_file_name;
use facetry_pdf::{self as pdf, Model, ModelFormat};
use facetry_scene::{Scene, UpAxis};
use serde_json::json;

pub(super) use self::page::write_page;
use super::prc::{self, Decoded, Prc};
use crate::format::{Annotations, Bodies, Likeness, Native, Reader, Row, Writer, write_json};
use crate::task::{Purpose, Task};
use crate::{Error, ErrorKind, Format, Info, Input, Output, Report, Result};

pub(super) const PDF: Format = Format(&Row {
    name: "pdf",
    description: "3D PDF with a PRC model",
    extensions: &["pdf"],
    reader: Some(Reader { recognize, open }),
    writer: Some(
        Writer::new(|export, output, task| {
            let model = prc::from_scene(export, task)?;
            write_page(&model, export.scene, export.transform, output, task)
        })
        .up(UpAxis::Z)
        .bodies(Bodies::BesideMeshes)
        .annotations(Annotations::Always),
    ),
});

struct Pdf {
    input: Input,
    file: pdf::File,
    /// The place of the model that is read.
    chosen: usize,
    /// That model, once it is needed, and what reading it had to say.
    model: OnceLock<Result<(Prc, Report)>>,
}

fn recognize(bytes: &[u8]) -> Likeness {
    match pdf::detect(bytes) {
        true if bytes.starts_with(b"%PDF-") => Likeness::Certain,
        true => Likeness::Plausible,
        false => Likeness::None,
    }
}

fn open(input: &Input, task: &mut Task<'_>) -> Result<Box<dyn Native>> {
    let password = task.options.password.as_deref();
    let file = pdf::read(input.bytes(), password, &task.job, &mut task.report)?;
    let count = file.models.len();
    let chosen = match task.options.model {
        None => file.models.iter().position(|it| it.format == ModelFormat::Prc).unwrap_or(0),
        Some(number) if (1..=count.max(1)).contains(&number) => number - 1,
        Some(number) => {
            return Err(Error::usage(format!("there is no model {number}: the PDF has {count}"))
                .with_hint("`facetry info` lists them, from 1"));
        }
    };
    Ok(Box::new(Pdf { input: input.clone(), file, chosen, model: OnceLock::new() }))
}

/// A model in a few words.
fn summary(model: &Model) -> String {
    let mut words = vec![model.format.to_string()];
    words.extend(model.pages.first().map(|page| format!("page {page}")));
    words.extend((!model.name.is_empty()).then(|| format!("{:?}", model.name)));
    words.join(", ")
}

impl Pdf {
    /// Why the chosen model cannot be read, if that is so.
    fn refusal(&self) -> Option<Error> {
        let extract = "`facetry extract FILE --out-dir DIR`";
        let attached = self.file.attachments.len();
        let (cause, hint) = match self.file.models.get(self.chosen).map(|model| model.format) {
            Some(ModelFormat::Prc) => return None,
            Some(format) => (
                format!("the model is {format}, and facetry reads only PRC models"),
                format!("{extract} writes it out for another program, with any attached files"),
            ),
            None => (
                "the PDF holds no 3D model".into(),
                format!("{extract} writes a PDF's attached files; this one has {attached}"),
            ),
        };
        Some(Error::unsupported(cause).with_hint(hint))
    }

    fn read_model(&self, index: usize, task: &Task<'_>) -> Result<(Prc, Report)> {
        let mut report = Report::new();
        let bytes = self.file.models[index].data.decode(&task.job, &mut report);
        let file = bytes.and_then(|bytes| facetry_prc::read(&bytes, &task.job, &mut report));
        let file = file.map_err(|error| error.within(format!("model {}", index + 1)))?;
        Ok((Prc { file }, report))
    }

    /// The chosen model, and what reading it had to say.
    fn model(&self, task: &Task<'_>) -> Result<&(Prc, Report)> {
        let read = || self.refusal().map_or_else(|| self.read_model(self.chosen, task), Err);
        self.model.get_or_init(read).as_ref().map_err(Error::clone)
    }

    /// The chosen model, with its findings and the choice itself reported.
    fn take_model(&self, task: &mut Task<'_>) -> Result<&Prc> {
        let (model, findings) = self.model(task)?;
        if let count @ 2.. = self.file.models.len() {
            let (number, which) = (self.chosen + 1, summary(&self.file.models[self.chosen]));
            let message =
                format!("took model {number} of {count} ({which}); --model N takes another");
            task.report.note("pdf.model-chosen", message);
        }
        task.report.merge(findings.clone());
        Ok(model)
    }
}

impl Native for Pdf {
    fn version(&self) -> Option<String> {
        Some(self.file.version.clone()).filter(|version| !version.is_empty())
    }

    fn to_scene(&self, purpose: Purpose, task: &mut Task<'_>) -> Result<Scene> {
        match self.refusal() {
            // `info` must still list what the PDF holds.
            Some(refusal) if purpose == Purpose::Measuring => {
                let hint = refusal.hint().unwrap_or_default();
                task.report.loss("pdf.no-prc", format!("{}; {hint}", refusal.cause()));
                Ok(Scene::default())
            }
            _ => {
                let mut scene = self.take_model(task)?.to_scene(purpose, task)?;
                if crate::annotations::are_wanted(purpose, task.options) {
                    let Model { views, default_view, .. } = &self.file.models[self.chosen];
                    views::add_to_scene(views, *default_view, &mut scene, &task.job)?;
                }
                Ok(scene)
            }
        }
    }

    fn check(&self, task: &mut Task<'_>) -> Result<()> {
        if self.file.models.is_empty() {
            task.report.warn("pdf.no-prc", "the PDF holds no 3D model");
        }
        for (index, model) in self.file.models.iter().enumerate() {
            if model.format != ModelFormat::Prc {
                let message =
                    format!("model {} is {}, and is not checked", index + 1, model.format);
                task.report.warn("pdf.no-prc", message);
                continue;
            }
            match self.read_model(index, task) {
                Ok((model, findings)) => {
                    task.report.merge(findings);
                    model.check(task)?;
                }
                Err(error) if error.kind() == ErrorKind::Invalid => {
                    task.report.failure("unreadable", &error);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn dump(&self, out: &mut dyn Write, task: &mut Task<'_>) -> Result<()> {
        #[derive(serde::Serialize)]
        struct Dump<'a> {
            #[serde(flatten)]
            pdf: &'a pdf::File,
            prc: Option<Decoded<'a>>,
        }
        let prc = if self.refusal().is_some() {
            None
        } else {
            Some(self.take_model(task)?.decoded(task))
        };
        write_json(out, &Dump { pdf: &self.file, prc })
    }

    fn describe(&self, info: &mut Info, task: &mut Task<'_>) -> Result<()> {
        if self.refusal().is_none() {
            let model = &self.model(task)?.0;
            model.describe(info, task)?;
            info.add_key("prc_version", model.version());
        }
        let file = &self.file;
        let mut models = Vec::new();
        for (number, model) in (1..).zip(&file.models) {
            let Model { name, format, source, pages, .. } = model;
            let views: Vec<_> = model.views.iter().map(|view| &view.name).collect();
            models.push(json!({
                "number": number, "name": name, "format": format, "source": source,
                "pages": pages, "views": views, "stored_bytes": model.data.stored_size(),
            }));
            let is_read = number == self.chosen + 1 && file.models.len() > 1;
            let mark = if is_read { " (measured above)" } else { "" };
            info.add_line(&format!("model {number}"), summary(model) + mark);
        }
        // A model that is not read has no scene to hold its views.
        let own_views = file.models.get(self.chosen).map_or(0, |model| model.views.len());
        info.views = info.views.max(own_views as u64);
        let attachments: Vec<_> = file.attachments.iter().map(|it| &it.name).collect();
        attachments.iter().for_each(|name| info.add_line("attached", name));
        file.producer.iter().for_each(|producer| info.add_line("written by", producer));
        info.add_key("model", (!models.is_empty()).then_some(self.chosen + 1));
        info.add_key("models", models);
        info.add_key("attachments", attachments);
        info.add_key("pages", file.pages);
        info.add_key("encrypted", file.encrypted);
        info.add_key("producer", &file.producer);
        Ok(())
    }

    fn convert_directly(
        &self,
        target: Format,
        output: &mut Output,
        task: &mut Task<'_>,
    ) -> Result<bool> {
        let (model, findings) = self.model(task)?;
        if ![prc::PRC, PDF].contains(&target) || !prc::stays_native(task) || findings.has_losses() {
            return Ok(false);
        }
        let is_whole = !task.report.has("pdf.repaired") && !task.report.has("pdf.searched");
        if target == PDF && is_whole && task.options.model.is_none() {
            return output.write_main(|out| Ok(out.write_all(self.input.bytes())?)).map(|()| true);
        }
        self.take_model(task)?;
        let message = "only the model is kept, not the PDF's pages, own views or attached files";
        task.report.note("pdf.model-only", message);
        model.convert_directly(target, output, task)
    }

    fn extract(&self, output: &mut Output, task: &mut Task<'_>) -> Result<()> {
        let (stem, count) = (self.input.stem(), self.file.models.len());
        let is_wanted = |number| task.options.model.is_none_or(|wanted| wanted == number);
        let models = (1..).zip(&self.file.models).filter(|it| is_wanted(it.0));
        let models = models.map(|(number, model)| {
            let extension = match model.format {
                ModelFormat::Prc => "prc",
                ModelFormat::U3d => "u3d",
                _ => "bin",
            };
            let number = if count > 1 { format!("-{number}") } else { String::new() };
            (format!("{stem}{number}.{extension}"), &model.data)
        });
        let attachments = self.file.attachments.iter().map(|it| (it.name.clone(), &it.data));
        let mut taken = HashSet::new();
        for (name, data) in models.chain(attachments).collect::<Vec<_>>() {
            // Some writers store the whole path from which a file was attached.
            let safe = safe_file_name(name.rsplit(['/', '\\']).next().unwrap_or_default());
            let numbered = (2..).map(|number| format!("{number}-{safe}"));
            let mut names = std::iter::once(safe.clone()).chain(numbered);
            let name = names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default();
            let bytes = data.decode(&task.job, &mut task.report)?;
            output.write_companion(&name, |out| Ok(out.write_all(&bytes)?))?;
        }
        Ok(())
    }
}
