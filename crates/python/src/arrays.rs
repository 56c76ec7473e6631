//! Arrays on their way to and from NumPy.

use bytemuck::Pod;
use facetry::scene::{Column, NumberType};
use facetry::{Error, Result};
use facetry_base::Bytes;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyDict, PyTuple};

const _: () = assert!(cfg!(target_endian = "little"), "meshes are shown as little-endian columns");

const TYPES: [(NumberType, &str); 9] = [
    (NumberType::U8, "|u1"),
    (NumberType::I8, "|i1"),
    (NumberType::U16, "<u2"),
    (NumberType::I16, "<i2"),
    (NumberType::U32, "<u4"),
    (NumberType::I32, "<i4"),
    (NumberType::I64, "<i8"),
    (NumberType::F32, "<f4"),
    (NumberType::F64, "<f8"),
];

/// Memory for `numpy.asarray`, which makes a read-only view of it and keeps this as its base.
#[pyclass(frozen, module = "facetry._native")]
pub(crate) struct Array(pub(crate) Column);

#[pymethods]
impl Array {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (column, interface) = (&self.0, PyDict::new(py));
        let number = column.number_type();
        let axes = if column.width() == 1 { 1 } else { 2 };
        let (shape, strides) = ([column.len(), column.width()], [column.stride(), number.size()]);
        interface.set_item("version", 3)?;
        interface.set_item("typestr", TYPES.iter().find(|it| it.0 == number).map(|it| it.1))?;
        interface.set_item("shape", PyTuple::new(py, &shape[..axes])?)?;
        interface.set_item("strides", PyTuple::new(py, &strides[..axes])?)?;
        interface.set_item("data", (column.bytes().as_ptr().expose_provenance(), true))?;
        Ok(interface)
    }
}

/// The content of a contiguous array, its NumPy type, and the numbers in a row.
#[derive(FromPyObject)]
pub(crate) struct Packed(PyBackedBytes, String, usize);

impl Packed {
    /// A column of `len` rows. One row stands for all.
    pub(crate) fn into_column(self, len: usize) -> Result<Column> {
        let Self(bytes, name, width) = self;
        let known = TYPES.iter().find(|it| it.1 == name);
        let number = known.ok_or_else(|| Error::usage(format!("no column holds {name}")))?.0;
        let row = width * number.size();
        let stride = if bytes.len() == row && len > 1 { 0 } else { row };
        Column::from_bytes(Bytes::from_owner(bytes), number, width, stride, len)
    }
}

/// The whole rows in some bytes, which need not be aligned.
pub(crate) fn rows<T: Pod>(bytes: &[u8]) -> Vec<T> {
    bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
}
