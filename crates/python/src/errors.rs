//! Errors as the exceptions of `facetry._errors`, and reports as JSON.

use facetry::{Error, ErrorKind};
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;

fn exception<'py>(py: Python<'py>, maker: &str, arguments: impl PyCallArgs<'py>) -> PyErr {
    let made = py.import("facetry._errors").and_then(|it| it.call_method1(maker, arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

pub(crate) fn raised(py: Python<'_>, error: &Error) -> PyErr {
    let kind = match error.io_kind() {
        Some(reason) => format!("Io.{reason:?}"),
        None => format!("{:?}", error.kind()),
    };
    let place = error.place().map(|place| place.to_string());
    let details = (kind, error.to_string(), error.file(), place, error.excerpt(), error.hint());
    exception(py, "from_native", details)
}

pub(crate) fn panicked(py: Python<'_>, message: &str) -> PyErr {
    exception(py, "from_panic", (message,))
}

/// What would be a fault of a file is the caller's own in objects that the caller made.
pub(crate) fn as_usage(error: Error) -> Error {
    if error.kind() != ErrorKind::Invalid {
        return error;
    }
    let mut usage = Error::usage(error.to_string());
    if let Some(excerpt) = error.excerpt() {
        usage = usage.with_excerpt(excerpt);
    }
    error.hint().into_iter().fold(usage, Error::with_hint)
}

pub(crate) trait OrRaise<T> {
    fn or_raise(self, py: Python<'_>) -> PyResult<T>;
}

impl<T> OrRaise<T> for facetry::Result<T> {
    fn or_raise(self, py: Python<'_>) -> PyResult<T> {
        self.map_err(|error| raised(py, &error))
    }
}

pub(crate) fn json(value: &impl serde::Serialize) -> facetry::Result<String> {
    Ok(serde_json::to_string(value).map_err(std::io::Error::from)?)
}
