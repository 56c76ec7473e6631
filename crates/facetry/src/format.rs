//! A file format, and what a format must provide to join the table.

use std::fmt;
use std::io::Write;
use std::path::Path;
use std::str::FromStr;

use facetry_scene::{Scene, Unit, UpAxis};
use facetry_trajectory::Trajectory;
use serde::Serialize;

use crate::save::Export;
use crate::task::{Purpose, Task};
use crate::{Error, Info, Input, Options, Output, Result, formats};

/// A file format that facetry reads or writes. Parse one from its name, such as `"glb"`.
#[derive(Clone, Copy)]
pub struct Format(pub(crate) &'static Row);

/// One row of the format table.
pub(crate) struct Row {
    /// For `--from`, `--to` and `info`.
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    /// In lower case, the usual one first.
    pub(crate) extensions: &'static [&'static str],
    pub(crate) reader: Option<Reader>,
    pub(crate) writer: Option<Writer>,
}

/// How a format is recognised and opened.
pub(crate) struct Reader {
    /// Gets the whole file, and looks only at its start.
    pub(crate) recognize: fn(&[u8]) -> Likeness,
    pub(crate) open: fn(&Input, &mut Task<'_>) -> Result<Box<dyn Native>>,
}

/// How much some bytes look like a format.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Likeness {
    None,
    /// They could be, but so could other files: the extension decides first.
    Plausible,
    /// They carry its signature.
    Certain,
}

impl Likeness {
    pub(crate) fn certain_if(has_signature: bool) -> Self {
        if has_signature { Self::Certain } else { Self::None }
    }
}

/// How a scene is written in a format.
pub(crate) struct Writer {
    /// The unit that the format prescribes; otherwise the source's numbers are kept.
    pub(crate) unit: Option<Unit>,
    /// The up axis that the format prescribes; otherwise the source's axes are kept.
    pub(crate) up: Option<UpAxis>,
    pub(crate) bodies: Bodies,
    pub(crate) annotations: Annotations,
    pub(crate) write: WriteScene,
}

type WriteScene = fn(&Export<'_>, &mut Output, &mut Task<'_>) -> Result<()>;

/// Whether a format holds exact bodies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bodies {
    Never,
    /// Each with a mesh of it.
    BesideMeshes,
    /// With no need of a mesh.
    Alone,
}

/// When a format gets annotations and saved views.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Annotations {
    Never,
    OnRequest,
    Always,
}

impl Writer {
    /// A writer of meshes that keeps the source's numbers and axes.
    pub(crate) const fn new(write: WriteScene) -> Self {
        Self { unit: None, up: None, bodies: Bodies::Never, annotations: Annotations::Never, write }
    }

    pub(crate) const fn unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub(crate) const fn up(self, up: UpAxis) -> Self {
        Self { up: Some(up), ..self }
    }

    pub(crate) const fn bodies(self, bodies: Bodies) -> Self {
        Self { bodies, ..self }
    }

    pub(crate) const fn annotations(self, annotations: Annotations) -> Self {
        Self { annotations, ..self }
    }
}

/// An open file's native layer, behind the verbs that all formats share.
pub(crate) trait Native: Send + Sync {
    fn version(&self) -> Option<String>;

    fn to_scene(&self, purpose: Purpose, task: &mut Task<'_>) -> Result<Scene>;

    /// Reports every fault. It fails only when checking cannot go on.
    fn check(&self, task: &mut Task<'_>) -> Result<()>;

    /// Writes the native layer as JSON, usually through [`write_json`].
    fn dump(&self, out: &mut dyn Write, task: &mut Task<'_>) -> Result<()>;

    /// The frames, if it is a particle format.
    fn trajectory(&self) -> Option<&dyn Trajectory> {
        None
    }

    /// Adds to, or corrects, what `info` found in the scene.
    fn describe(&self, _info: &mut Info, _task: &mut Task<'_>) -> Result<()> {
        Ok(())
    }

    /// Writes the embedded streams as companions of `output`.
    fn extract(&self, _output: &mut Output, _task: &mut Task<'_>) -> Result<()> {
        Ok(())
    }

    /// Draws the cross-section of a mask layout.
    fn section(&self, _output: &mut Output, _task: &mut Task<'_>) -> Result<facetry_mem::Section> {
        Err(Error::usage("only a mask layout (MEM, DXF or GDSII) has a process cross-section"))
    }

    /// Converts without a scene, where that keeps more or needs less, and says whether it did.
    fn convert_directly(
        &self,
        _target: Format,
        _output: &mut Output,
        _task: &mut Task<'_>,
    ) -> Result<bool> {
        Ok(false)
    }
}

/// Writes indented JSON and a line end.
pub(crate) fn write_json(out: &mut dyn Write, value: &impl Serialize) -> Result<()> {
    serde_json::to_writer_pretty(&mut *out, value).map_err(std::io::Error::from)?;
    Ok(writeln!(out)?)
}

impl Format {
    /// Every format.
    pub fn all() -> impl Iterator<Item = Self> {
        formats::TABLE.iter().copied()
    }

    /// The format that a path's extension stands for, in any letter case.
    pub fn from_extension(path: &Path) -> Option<Self> {
        Self::all().find(|format| format.is_extension_of(path))
    }

    /// The short name, such as `jt`.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// What it is, in a few words.
    pub fn description(self) -> &'static str {
        self.0.description
    }

    /// Its file extensions, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        self.0.extensions
    }

    /// Whether facetry reads it.
    pub fn is_readable(self) -> bool {
        self.0.reader.is_some()
    }

    /// Whether facetry writes it.
    pub fn is_writable(self) -> bool {
        self.0.writer.is_some()
    }

    pub(crate) fn bodies(self) -> Bodies {
        self.0.writer.as_ref().map_or(Bodies::Never, |writer| writer.bodies)
    }

    pub(crate) fn annotations(self) -> Annotations {
        self.0.writer.as_ref().map_or(Annotations::Never, |writer| writer.annotations)
    }

    pub(crate) fn is_extension_of(self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        self.extensions().iter().any(|known| extension.eq_ignore_ascii_case(known))
    }

    /// The format in which `path` is to be written, and its writer.
    pub(crate) fn of_output(path: &Path, options: &Options) -> Result<(Self, &'static Writer)> {
        let format = options.to.or_else(|| Self::from_extension(path));
        format.and_then(|format| Some((format, format.0.writer.as_ref()?))).ok_or_else(|| {
            let cause = match format {
                Some(format) => format!("facetry does not write {format} files"),
                None => "the name does not say which format to write".into(),
            };
            let known = Self::names(Self::is_writable);
            Error::usage(cause)
                .in_file(path)
                .with_hint(format!("end it in, or give --to, one of {known}"))
        })
    }

    /// The names of some formats, for a message.
    pub(crate) fn names(is_wanted: fn(Self) -> bool) -> String {
        let wanted = Self::all().filter(|&format| is_wanted(format));
        wanted.map(Self::name).collect::<Vec<_>>().join(", ")
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().trim_start_matches('.').to_ascii_lowercase();
        Self::all()
            .find(|format| format.name() == name || format.extensions().contains(&name.as_str()))
            .ok_or_else(|| Error::usage(format!("{text:?} is none of {}", Self::names(|_| true))))
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Format {}

impl fmt::Debug for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name().to_ascii_uppercase())
    }
}

impl Serialize for Format {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
