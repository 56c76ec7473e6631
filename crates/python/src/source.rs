//! An input, and the commands on it.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use facetry::{Document, Input, Options, Outcome, Result};
use facetry_base::{Bytes, lock};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::json;
use crate::model::Model;
use crate::work::Call;

/// The files written, and the report as JSON.
pub(crate) type Written = (Vec<PathBuf>, String);

pub(crate) fn written(outcome: Outcome) -> Result<Written> {
    Ok((outcome.written, json(&outcome.report)?))
}

#[derive(FromPyObject)]
pub(crate) enum Origin {
    Content(PyBackedBytes),
    File(PathBuf),
}

/// An input. Each command takes its options as flags of the command line.
#[pyclass(frozen, module = "facetry._native")]
pub(crate) struct Source {
    pub(crate) input: Input,
    /// The last document, for the next command with the same flags. A running command holds it.
    idle: Mutex<Option<Opened>>,
}

struct Opened {
    words: Vec<OsString>,
    call: Call,
    document: Document,
}

impl Source {
    fn command<T: Send + 'static>(
        &self,
        py: Python<'_>,
        words: Vec<OsString>,
        work: impl FnOnce(&Document, &Options) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let idle = lock(&self.idle).take_if(|opened| opened.words == words);
        let (call, document) = match idle {
            Some(Opened { call, document, .. }) => (call, Some(document)),
            None => (Call::new(py, &words)?, None),
        };
        let input = self.input.clone();
        let (value, document) = call.run(py, move |call| {
            let document = document.map_or_else(|| Document::new(input, &call.options), Ok)?;
            Ok((work(&document, &call.options)?, document))
        })?;
        // The one before is dropped after the lock is released.
        let _before = lock(&self.idle).replace(Opened { words, call, document });
        Ok(value)
    }
}

#[pymethods]
impl Source {
    /// A file of up to `copied_size` bytes is read at once, and a larger one is mapped.
    #[new]
    fn new(py: Python<'_>, origin: Origin, copied_size: usize) -> PyResult<Self> {
        let input = match origin {
            Origin::Content(bytes) => Input::from_bytes(Bytes::from_owner(bytes)),
            Origin::File(path) => Call::new(py, &[])?.run(py, move |_| {
                let input = Input::open(path)?;
                Ok(if input.bytes().len() <= copied_size { input.into_memory() } else { input })
            })?,
        };
        Ok(Self { input, idle: Mutex::new(None) })
    }

    /// The format's name and version, and the report on opening it.
    fn open(
        &self,
        py: Python<'_>,
        words: Vec<OsString>,
    ) -> PyResult<(&str, Option<String>, String)> {
        self.command(py, words, |document, _| {
            Ok((document.format().name(), document.version(), json(document.opening_report())?))
        })
    }

    fn model(&self, py: Python<'_>, words: Vec<OsString>) -> PyResult<(Model, String)> {
        self.command(py, words, |document, options| {
            let (scene, mut report) = document.scene()?;
            let count = document.trajectory().map_or(0, |frames| frames.frame_count());
            if count > 1 && options.frame.is_none() {
                let remedy = "frame=N chooses it, and facetry.mmpld.open() gives all";
                let message = format!("of {count} frames, the scene holds only one; {remedy}");
                report.loss("particles.one-frame", message);
            }
            Ok((Model(Arc::new(scene)), json(&report)?))
        })
    }

    fn convert(&self, py: Python<'_>, path: PathBuf, words: Vec<OsString>) -> PyResult<Written> {
        self.command(py, words, |document, _| written(document.convert(path)?))
    }

    fn section(
        &self,
        py: Python<'_>,
        path: PathBuf,
        steps: bool,
        exaggeration: Option<f64>,
        words: Vec<OsString>,
    ) -> PyResult<Written> {
        let (input, mut call) = (self.input.clone(), Call::new(py, &words)?);
        (call.options.masks.steps, call.options.masks.exaggeration) = (steps, exaggeration);
        call.run(py, |call| written(Document::new(input, &call.options)?.section(path)?.1))
    }

    fn info(&self, py: Python<'_>, words: Vec<OsString>) -> PyResult<String> {
        self.command(py, words, |document, _| json(&document.info()?))
    }

    fn validate(&self, py: Python<'_>, words: Vec<OsString>) -> PyResult<(bool, String)> {
        self.command(py, words, |document, options| {
            let report = document.validate()?;
            Ok((report.first_fault(options.strict).is_none(), json(&report)?))
        })
    }

    fn html(&self, py: Python<'_>, words: Vec<OsString>) -> PyResult<(String, String)> {
        self.command(py, words, |document, _| {
            let (page, report) = document.to_html()?;
            Ok((page, json(&report)?))
        })
    }

    fn __deepcopy__(slf: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        slf
    }
}
