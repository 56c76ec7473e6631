//! Values that have a twin in Python: one description serves both directions.

use std::any::Any;

use facetry::mme::Text;
use facetry::{Error, Result};
use facetry_base::{Bytes, ResultExt};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyDict, PyList, PyString, PyTuple};

pub(super) type Twin<'py> = Bound<'py, PyAny>;

pub(super) trait Mirror: Sized {
    fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>>;

    /// `before` is what stood in its place when the file was read.
    fn from_python(twin: &Twin<'_>, before: Option<&Self>) -> Result<Self>;
}

/// The value that a twin was made of, with the bytes and quirks that Python does not show.
#[pyclass(frozen, module = "facetry._native")]
struct Kept(Box<dyn Any + Send + Sync>);

#[pymethods]
impl Kept {
    fn __deepcopy__(slf: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        slf
    }
}

pub(super) fn keep<'py>(twin: Twin<'py>, value: impl Any + Send + Sync) -> PyResult<Twin<'py>> {
    twin.setattr("_kept", Kept(Box::new(value))).map(|()| twin)
}

pub(super) fn kept<T: Any + Clone>(twin: &Twin<'_>) -> Option<T> {
    let kept = twin.getattr("_kept").ok()?;
    kept.cast::<Kept>().ok()?.get().0.downcast_ref().cloned()
}

fn class<'py>(py: Python<'py>, name: &str) -> PyResult<Twin<'py>> {
    py.import("facetry.mme")?.getattr(name)
}

/// An instance of a class of `facetry.mme`.
pub(super) fn make<'py>(
    py: Python<'py>,
    name: &str,
    fields: &[(&str, Twin<'py>)],
) -> PyResult<Twin<'py>> {
    let keywords = PyDict::new(py);
    fields.iter().try_for_each(|(key, value)| keywords.set_item(key, value))?;
    class(py, name)?.call((), Some(&keywords))
}

pub(super) fn is_a(twin: &Twin<'_>, name: &str) -> bool {
    class(twin.py(), name).and_then(|class| twin.is_instance(&class)).unwrap_or(false)
}

pub(super) fn needed(what: &str, twin: &Twin<'_>) -> Error {
    let shown = twin.repr().map(|text| text.to_string()).unwrap_or_default();
    Error::usage(format!("{what} is needed, not {}", shown.chars().take(60).collect::<String>()))
}

pub(super) fn attribute<'py>(twin: &Twin<'py>, name: &str) -> Result<Twin<'py>> {
    twin.getattr(name).map_err(|_| Error::usage(format!("there is no attribute {name}")))
}

pub(super) fn field<T: Mirror>(twin: &Twin<'_>, name: &str, before: Option<&T>) -> Result<T> {
    T::from_python(&attribute(twin, name)?, before).within(|| name)
}

pub(super) fn items<'py>(twin: &Twin<'py>) -> Result<Vec<Twin<'py>>> {
    let items = twin.try_iter().and_then(Iterator::collect).ok();
    items.filter(|_| !twin.is_instance_of::<PyString>()).ok_or_else(|| needed("a list", twin))
}

macro_rules! scalars {
    ($($scalar:ty: $what:literal;)+) => {$(
        impl Mirror for $scalar {
            fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>> {
                self.into_bound_py_any(py)
            }

            fn from_python(twin: &Twin<'_>, _: Option<&Self>) -> Result<Self> {
                twin.extract().map_err(|_| needed($what, twin))
            }
        }
    )+};
}

scalars! {
    bool: "True or False";
    u8: "a whole number from 0 to 255";
    u32: "a whole number from 0";
    i32: "a whole number of 32 bits";
    f64: "a number";
}

impl Mirror for Text {
    fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>> {
        self.decode().into_bound_py_any(py)
    }

    fn from_python(twin: &Twin<'_>, before: Option<&Self>) -> Result<Self> {
        let text: String = twin.extract().map_err(|_| needed("text", twin))?;
        Ok(before.filter(|old| old.decode() == text).cloned().unwrap_or_else(|| text.into()))
    }
}

impl Mirror for Bytes {
    fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>> {
        Ok(PyBytes::new(py, &self).into_any())
    }

    fn from_python(twin: &Twin<'_>, _: Option<&Self>) -> Result<Self> {
        let bytes: PyBackedBytes = twin.extract().map_err(|_| needed("bytes", twin))?;
        Ok(Self::from_owner(bytes))
    }
}

impl<T: Mirror> Mirror for Option<T> {
    fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>> {
        self.map_or_else(|| Ok(py.None().into_bound(py)), |value| value.into_python(py))
    }

    fn from_python(twin: &Twin<'_>, before: Option<&Self>) -> Result<Self> {
        let before = before.and_then(Option::as_ref);
        (!twin.is_none()).then(|| T::from_python(twin, before)).transpose()
    }
}

fn twins<T: Mirror>(py: Python<'_>, all: impl IntoIterator<Item = T>) -> PyResult<Vec<Twin<'_>>> {
    all.into_iter().map(|item| item.into_python(py)).collect()
}

impl<T: Mirror> Mirror for Vec<T> {
    fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>> {
        Ok(PyList::new(py, twins(py, self)?)?.into_any())
    }

    fn from_python(twin: &Twin<'_>, before: Option<&Self>) -> Result<Self> {
        let item = |(index, item): (usize, &Twin<'_>)| {
            let before = before.and_then(|old| old.get(index));
            T::from_python(item, before).within(|| format!("item {index}"))
        };
        items(twin)?.iter().enumerate().map(item).collect()
    }
}

impl<T: Mirror, const N: usize> Mirror for [T; N] {
    fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>> {
        Ok(PyTuple::new(py, twins(py, self)?)?.into_any())
    }

    fn from_python(twin: &Twin<'_>, _: Option<&Self>) -> Result<Self> {
        let wrong_length = |_| needed(&format!("a row of {N}"), twin);
        Vec::from_python(twin, None)?.try_into().map_err(wrong_length)
    }
}

/// An object's number, and what is said of that object.
impl<T: Mirror> Mirror for (i32, T) {
    fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>> {
        (self.0, self.1.into_python(py)?).into_bound_py_any(py)
    }

    fn from_python(twin: &Twin<'_>, before: Option<&Self>) -> Result<Self> {
        let [number, value] = &items(twin)?[..] else { return Err(needed("a pair", twin)) };
        Ok((i32::from_python(number, None)?, T::from_python(value, before.map(|old| &old.1))?))
    }
}

/// Makes a struct the twin of the class of its name. `then` may complete what Python gave.
macro_rules! mirrored {
    ($($record:ident $(= $blank:expr)?, [$($field:ident),+] $(then $then:expr)?;)+) => {$(
        impl Mirror for $record {
            fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>> {
                let whole = Clone::clone(&self);
                let fields = [$((stringify!($field), self.$field.into_python(py)?)),+];
                keep(make(py, stringify!($record), &fields)?, whole)
            }

            fn from_python(twin: &Twin<'_>, _: Option<&Self>) -> Result<Self> {
                if !is_a(twin, stringify!($record)) {
                    return Err(needed(concat!("an mme.", stringify!($record)), twin));
                }
                let mut record: Self = kept(twin).unwrap_or_else(mirrored!(@blank $($blank)?));
                $(record.$field = field(twin, stringify!($field), Some(&record.$field))?;)+
                $($then(&mut record, twin)?;)?
                Ok(record)
            }
        }
    )+};
    (@blank) => { Self::default };
    (@blank $blank:expr) => { $blank };
}

pub(super) use mirrored;
