//! The frames of a particle file, and the MMPLD writer.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use facetry::mmpld::{self, Version};
use facetry::scene::{Column, Particles};
use facetry::trajectory::{Cell, Frame, Trajectory};
use facetry::{Document, Error, ErrorKind, Format, Output, Report, Result};
use facetry_base::lock;
use pyo3::prelude::*;

use crate::arrays::{Array, Packed};
use crate::errors::{OrRaise, as_usage, json};
use crate::source::{Source, Written};
use crate::work::Call;

/// A list of particles, with columns on their way in or out.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct List<C> {
    count: usize,
    positions: C,
    radii: Option<C>,
    colors: Option<C>,
    intensities: Option<C>,
    intensity_range: Option<(f64, f64)>,
    types: Option<C>,
    attributes: Vec<(String, C)>,
}

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Moment<C> {
    lists: Vec<List<C>>,
    time: Option<f64>,
    step: Option<i64>,
    cell: Option<CellFields>,
    type_names: BTreeMap<u32, String>,
    properties: Vec<(String, String)>,
}

type CellFields = ([f64; 3], [[f64; 3]; 3], [bool; 3]);

impl From<Frame> for Moment<Array> {
    fn from(frame: Frame) -> Self {
        let list = |list: Particles| List {
            count: list.len(),
            positions: Array(list.positions),
            radii: list.radii.map(Array),
            colors: list.colors.map(Array),
            intensities: list.intensities.map(Array),
            intensity_range: list.intensity_range.map(Into::into),
            types: list.types.map(Array),
            attributes: list.attributes.into_iter().map(|(name, it)| (name, Array(it))).collect(),
        };
        Self {
            lists: frame.lists.into_iter().map(list).collect(),
            time: frame.time,
            step: frame.step,
            cell: frame.cell.map(|cell| (cell.origin, cell.vectors, cell.periodic)),
            type_names: frame.type_names,
            properties: frame.properties,
        }
    }
}

impl List<Packed> {
    fn into_particles(self) -> Result<Particles> {
        let count = self.count;
        let column = |packed: Option<Packed>| -> Result<Option<Column>> {
            packed.map(|packed| packed.into_column(count)).transpose()
        };
        let mut list = Particles::new(self.positions.into_column(count)?);
        (list.radii, list.colors) = (column(self.radii)?, column(self.colors)?);
        (list.intensities, list.types) = (column(self.intensities)?, column(self.types)?);
        list.intensity_range = self.intensity_range.map(Into::into);
        for (name, packed) in self.attributes {
            list.attributes.push((name, packed.into_column(count)?));
        }
        Ok(list)
    }
}

impl Moment<Packed> {
    fn into_frame(self) -> Result<Frame> {
        let lists = self.lists.into_iter().map(List::into_particles);
        let mut frame = Frame::new(lists.collect::<Result<_>>()?);
        (frame.time, frame.step) = (self.time, self.step);
        frame.cell = self.cell.map(|(origin, vectors, periodic)| {
            let mut cell = Cell::new(origin, vectors);
            cell.periodic = periodic;
            cell
        });
        (frame.type_names, frame.properties) = (self.type_names, self.properties);
        frame.check().map(|()| frame)
    }
}

/// An open particle file.
#[pyclass(frozen, module = "facetry._native")]
pub(crate) struct Frames {
    document: Arc<Document>,
    input: facetry::Input,
    call: Call,
    count: usize,
}

fn trajectory(document: &Document) -> Result<&dyn Trajectory> {
    document.trajectory().ok_or_else(|| {
        let cause = format!("this {} file holds no frames of particles", document.format());
        Error::usage(cause).with_hint("facetry.open() reads it")
    })
}

#[pymethods]
impl Frames {
    /// The frames, and the report on opening them.
    #[staticmethod]
    fn open(py: Python<'_>, source: &Source, words: Vec<OsString>) -> PyResult<(Self, String)> {
        let input = source.input.clone();
        Call::new(py, &words)?.run(py, |call| {
            let document = Document::new(input.clone(), &call.options)?;
            let count = trajectory(&document).map_err(|error| input.blame(error))?.frame_count();
            let report = json(document.opening_report())?;
            Ok((Self { document: Arc::new(document), input, call: call.clone(), count }, report))
        })
    }

    fn count(&self) -> usize {
        self.count
    }

    fn frame(&self, py: Python<'_>, index: usize) -> PyResult<(Moment<Array>, String)> {
        let (document, input) = (self.document.clone(), self.input.clone());
        self.call.renewed().run(py, move |call| {
            let mut report = Report::new();
            let frame = trajectory(&document)?.frame(index, &call.job(), &mut report);
            Ok((frame.map_err(|error| input.blame(error))?.into(), json(&report)?))
        })
    }
}

/// Writes MMPLD. Frames wait in a nameless file, so nothing is left if it is never finished.
#[pyclass(frozen, module = "facetry._native")]
pub(crate) struct FrameWriter {
    path: PathBuf,
    /// A running call holds it, and gives it back only if it succeeds.
    idle: Mutex<Option<Writing>>,
}

struct Writing {
    writer: mmpld::Writer<io::Empty>,
    report: Report,
    count: usize,
}

impl FrameWriter {
    fn take(&self, py: Python<'_>) -> PyResult<Writing> {
        let cause = "the writer is closed, has failed, or is in use by another thread";
        let writing = lock(&self.idle).take();
        writing.ok_or_else(|| Error::usage(cause).in_file(&self.path)).or_raise(py)
    }
}

#[pymethods]
impl FrameWriter {
    #[new]
    fn new(py: Python<'_>, path: PathBuf, version: Option<String>) -> PyResult<Self> {
        Call::new(py, &[])?.run(py, move |_| {
            let version = version.map_or(Ok(Version::default()), |text| text.parse())?;
            if let Some(other) = Format::from_extension(&path).filter(|it| it.name() != "mmpld") {
                let error = Error::usage(format!("the writer makes MMPLD, and not {other}"));
                return Err(error.in_file(path).with_hint("facetry.convert() makes that of it"));
            }
            if !path.exists() || path.is_file() || path.is_dir() {
                // A path that cannot be written is worth knowing of before the first frame.
                Output::new(&path).write_main(|_| Ok(()))?;
            }
            let folder = path.parent().unwrap_or(Path::new("."));
            let writer = mmpld::Writer::spooling(io::empty(), version, folder)?;
            let idle = Mutex::new(Some(Writing { writer, report: Report::new(), count: 0 }));
            Ok(Self { path, idle })
        })
    }

    fn append(&self, py: Python<'_>, frame: Moment<Packed>) -> PyResult<()> {
        let mut frame = frame.into_frame().map_err(as_usage).or_raise(py)?;
        let (mut writing, path) = (self.take(py)?, self.path.clone());
        let writing = Call::new(py, &[])?.run(py, move |_| {
            frame.index = writing.count;
            let appended = writing.writer.append(&frame, &mut writing.report);
            appended.map_err(|error| error.in_file(path))?;
            Ok(Writing { count: writing.count + 1, ..writing })
        })?;
        *lock(&self.idle) = Some(writing);
        Ok(())
    }

    fn finish(&self, py: Python<'_>, strict: bool) -> PyResult<Written> {
        let (Writing { writer, mut report, .. }, path) = (self.take(py)?, self.path.clone());
        Call::new(py, &[])?.run(py, move |call| {
            let mut output = Output::new(&path);
            output.write_main(|out| writer.finish_into(out, &mut report).map(drop))?;
            if let Some(loss) = report.iter().find(|found| strict && found.loss) {
                let error = Error::new(ErrorKind::Loss, "something would be lost");
                return Err(error.with_excerpt(loss.to_string()).in_file(path));
            }
            call.job().advance(0)?;
            Ok((output.commit()?, json(&report)?))
        })
    }

    fn discard(&self) {
        let _writing = lock(&self.idle).take();
    }
}
