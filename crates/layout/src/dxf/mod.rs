//! DXF drawings: text and binary of any version in, text of AutoCAD 2007 out.

mod color;
mod curves;
mod entities;
mod groups;
mod hatch;
mod labels;
mod plane;
mod read;
mod write;

use facetry_scene::Unit;

pub use read::{ReadOptions, read};
pub use write::write;

const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// The metres in each unit, by its number in `$INSUNITS`.
const UNITS: [f64; 25] = [
    0.0,
    0.0254,
    0.3048,
    1609.344,
    1e-3,
    1e-2,
    1.0,
    1e3,
    2.54e-8,
    2.54e-5,
    0.9144,
    1e-10,
    1e-9,
    1e-6,
    0.1,
    10.0,
    100.0,
    1e9,
    1.495_978_707e11,
    9.460_730_472_580_8e15,
    3.085_677_581_491_367e16,
    SURVEY_FOOT,
    SURVEY_FOOT / 12.0,
    SURVEY_FOOT * 3.0,
    SURVEY_FOOT * 5280.0,
];

fn unit_of(number: usize) -> Option<Unit> {
    UNITS.get(number).copied().and_then(Unit::from_metres)
}

/// Whether these bytes start like a DXF file.
pub fn detect(bytes: &[u8]) -> bool {
    let start = facetry_base::text::preview(bytes, 4096);
    let mut lines = start.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty());
    let mut first = lines.next();
    while first == Some("999") {
        // The comment itself may be empty.
        first = lines.find(|line| matches!(*line, "0" | "999"));
    }
    bytes.starts_with(groups::BINARY_MARK)
        || first == Some("0") && lines.next().is_some_and(|l| l.eq_ignore_ascii_case("SECTION"))
}

/// The version that a drawing states, such as `AC1021`.
pub fn version(bytes: &[u8]) -> Option<String> {
    let start = facetry_base::text::preview(bytes, 4096);
    let after = &start[start.find("$ACADVER")? + "$ACADVER".len()..];
    after.get(after.find("AC")?..)?.get(..6).map(Into::into)
}
