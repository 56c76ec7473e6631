//! An open file of any format, and all that can be asked of it.

mod showing;

use std::collections::BTreeSet;
use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use facetry_scene::Scene;
use facetry_trajectory::Trajectory;

use crate::format::Native;
use crate::formats::html;
use crate::save::{finish, write_scene};
use crate::task::{Purpose, Task};
use crate::{
    ErrorKind, Format, Info, Input, Options, Outcome, Output, Report, Result, detect, exact,
};

/// An open file. Each method decodes what it needs, by the options that the file was opened with.
pub struct Document {
    input: Input,
    format: Format,
    native: Box<dyn Native>,
    options: Options,
    opening_report: Report,
    opened_files: BTreeSet<PathBuf>,
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Document");
        fields.field("path", &self.input.path()).field("format", &self.format);
        fields.finish_non_exhaustive()
    }
}

impl Document {
    /// Opens an input, which may be in memory.
    pub fn new(input: Input, options: &Options) -> Result<Self> {
        let (format, reader) = detect::format_of(&input, options).map_err(|e| input.blame(e))?;
        let mut task = Task::new(options);
        let native = (reader.open)(&input, &mut task).map_err(|error| input.blame(error))?;
        let (opening_report, opened_files) = (task.report, task.job.referenced_files());
        Ok(Self { input, format, native, options: options.clone(), opening_report, opened_files })
    }

    /// The format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The format's version, if the file states one.
    pub fn version(&self) -> Option<String> {
        self.native.version()
    }

    /// What was odd in opening it. The report of every other method starts with this.
    pub fn opening_report(&self) -> &Report {
        &self.opening_report
    }

    /// The scene, and what it could not take over.
    pub fn scene(&self) -> Result<(Scene, Report)> {
        self.run(|task| self.scene_for(Purpose::Anything, task))
    }

    /// The scene's nodes and names, without decoding any geometry.
    pub fn structure(&self) -> Result<(Scene, Report)> {
        self.run(|task| self.scene_for(Purpose::Structure, task))
    }

    /// All frames of a particle file, each decoded on request and as the file has it.
    pub fn trajectory(&self) -> Option<&dyn Trajectory> {
        self.native.trajectory()
    }

    /// What the file holds, with its measures.
    pub fn info(&self) -> Result<Info> {
        let (mut info, report) = self.run(|task| {
            let scene = self.scene_for(Purpose::Measuring, task)?;
            let mut info = Info::new(self.format, self.version(), &scene, &task.job)?;
            exact::describe(&scene, &mut info);
            self.native.describe(&mut info, task)?;
            if self.options.annotations {
                crate::annotations::list(&scene, &mut info, &task.job)?;
            }
            Ok(info)
        })?;
        info.diagnostics = report;
        Ok(info)
    }

    /// Checks the file against its specification, and against the hashes and measures it stores.
    ///
    /// Faults are in the report. It fails only when checking could not be done.
    pub fn validate(&self) -> Result<Report> {
        let mut task = self.task();
        match self.native.check(&mut task) {
            Err(error) if error.kind() == ErrorKind::Invalid => {
                task.report.failure("unreadable", &error);
            }
            other => other.map_err(|error| self.input.blame(error))?,
        }
        Ok(task.report)
    }

    /// Writes the native layer as JSON.
    pub fn dump(&self, mut out: impl Write) -> Result<Report> {
        Ok(self.run(|task| self.native.dump(&mut out, task))?.1)
    }

    /// Writes the streams and files embedded in it into a folder, which is created if need be.
    pub fn extract(&self, folder: impl AsRef<Path>) -> Result<Outcome> {
        self.write(Output::in_folder(folder), |output, task| self.native.extract(output, task))
    }

    /// Converts it to the format of the path's extension, whole or not at all.
    pub fn convert(&self, path: impl AsRef<Path>) -> Result<Outcome> {
        self.convert_then(path.as_ref(), drop)
    }

    /// The same in a process that ends next, and so need not free a large assembly piece by piece.
    #[cfg(feature = "cli")]
    pub(crate) fn convert_and_leak(self, path: &Path) -> Result<Outcome> {
        std::mem::ManuallyDrop::new(self).convert_then(path, std::mem::forget)
    }

    fn convert_then(&self, path: &Path, discard: fn(Scene)) -> Result<Outcome> {
        let (target, writer) = Format::of_output(path, &self.options)?;
        self.write(Output::new(path), |output, task| {
            if target == html::HTML {
                return self.write_html(output, task);
            }
            if self.native.convert_directly(target, output, task)? {
                return Ok(());
            }
            let scene = self.scene_for(Purpose::Writing(target), task)?;
            let shown = crate::annotations::for_writing(&scene, target, task);
            write_scene(&shown, writer, output, task)?;
            drop(shown);
            discard(scene);
            Ok(())
        })
    }

    /// Draws the process cross-section of a mask layout as SVG, and gives its outlines.
    pub fn section(&self, path: impl AsRef<Path>) -> Result<(facetry_mem::Section, Outcome)> {
        let (mut output, mut task) = (self.protected(Output::new(path.as_ref())), self.task());
        let section = self.native.section(&mut output, &mut task);
        let finished = section.and_then(|section| Ok((section, finish(output, task)?)));
        finished.map_err(|error| self.input.blame(error))
    }

    fn scene_for(&self, purpose: Purpose, task: &mut Task<'_>) -> Result<Scene> {
        let mut scene = self.native.to_scene(purpose, task)?;
        scene.unit = self.options.input_units.or(scene.unit);
        scene.up = self.options.input_up.unwrap_or(scene.up);
        scene.check(&task.job)?;
        if exact::needs_mesh(&scene, purpose) {
            exact::tessellate_for(purpose, &mut scene, task)?;
        }
        Ok(scene)
    }

    fn task(&self) -> Task<'_> {
        let task = Task { report: self.opening_report.clone(), ..Task::new(&self.options) };
        self.opened_files.iter().for_each(|file| task.job.refers_to(Some(file)));
        task
    }

    fn run<T>(&self, work: impl FnOnce(&mut Task<'_>) -> Result<T>) -> Result<(T, Report)> {
        let mut task = self.task();
        let value = work(&mut task).and_then(|value| task.enforce_strictness().map(|()| value));
        Ok((value.map_err(|error| self.input.blame(error))?, task.report))
    }

    /// An output that refuses to replace what was read.
    fn protected(&self, mut output: Output) -> Output {
        let inputs = self.opened_files.iter().map(PathBuf::as_path).chain(self.input.path());
        inputs.for_each(|file| output.protect(file));
        output
    }

    fn write(
        &self,
        output: Output,
        fill: impl FnOnce(&mut Output, &mut Task<'_>) -> Result<()>,
    ) -> Result<Outcome> {
        let mut task = self.task();
        let mut output = self.protected(output);
        let filled = fill(&mut output, &mut task);
        filled.and_then(|()| finish(output, task)).map_err(|error| self.input.blame(error))
    }
}
