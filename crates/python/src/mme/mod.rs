//! MME files, to and from the classes of `facetry.mme`.

mod mirror;
mod records;

use std::collections::HashMap;
use std::ffi::OsString;

use facetry::mme::{self, File, Object, Record};
use facetry::{Report, Result};
use facetry_base::ResultExt;
use pyo3::prelude::*;

use self::mirror::{Mirror, Twin, attribute, field, items, keep, kept, make};
use crate::errors::{OrRaise, as_usage, json};
use crate::source::Source;
use crate::work::Call;

/// The `mme.File` of a source, and the report on it.
#[pyfunction]
pub(crate) fn read_mme<'py>(
    py: Python<'py>,
    source: &Source,
    words: Vec<OsString>,
) -> PyResult<(Twin<'py>, String)> {
    let input = source.input.clone();
    let (file, report) = Call::new(py, &words)?.run(py, move |call| {
        let mut report = Report::new();
        let file = mme::read(input.bytes(), &call.job(), &mut report);
        Ok((file.map_err(|error| input.blame(error))?, json(&report)?))
    })?;
    let twin = |object: &Object| {
        let twin = object.record.clone().into_python(py)?;
        twin.setattr("number", object.number).map(|()| twin)
    };
    let objects = file.objects.iter().map(twin).collect::<PyResult<Vec<_>>>()?;
    Ok((keep(make(py, "File", &[("objects", objects.into_pyobject(py)?)])?, file)?, report))
}

fn file(twin: &Twin<'_>) -> Result<File> {
    let mut file: File = kept(twin).unwrap_or_default();
    let mut before: HashMap<i32, Vec<Object>> = HashMap::new();
    file.objects.drain(..).rev().for_each(|old| before.entry(old.number).or_default().push(old));
    for (index, twin) in items(&attribute(twin, "objects")?)?.iter().enumerate() {
        let parts = || Ok((Record::from_python(twin, None)?, field(twin, "number", None)?));
        let (record, number): (Record, i32) = parts().within(|| format!("objects[{index}]"))?;
        // An object that was read keeps its place in the file, and the bytes around it.
        let old = before.get_mut(&number).and_then(Vec::pop);
        file.objects.push(match old.filter(|old| old.record.type_id() == record.type_id()) {
            Some(mut object) => {
                object.record = record;
                object
            }
            None => Object::new(number, record),
        });
    }
    Ok(file)
}

/// The bytes of an `mme.File`, and the report of checking them.
#[pyfunction]
pub(crate) fn write_mme(py: Python<'_>, twin: &Twin<'_>) -> PyResult<(Vec<u8>, String)> {
    let file = file(twin).map_err(as_usage).or_raise(py)?;
    Call::new(py, &[])?.run(py, move |call| {
        let (bytes, mut report) = (mme::write(&file, &mut Report::new()), Report::new());
        let bytes = bytes.map_err(as_usage)?;
        mme::check(&bytes.clone().into(), &call.job(), &mut report)?;
        Ok((bytes, json(&report)?))
    })
}

/// The weight in carats by which a diamond is priced.
#[pyfunction]
pub(crate) fn round_carats(weight: f64) -> f64 {
    mme::round_carats(weight)
}
