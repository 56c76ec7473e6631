//! STEP AP242.

use facetry_scene::Unit;
use facetry_step::Settings;

use crate::format::{Bodies, Row, Writer};
use crate::save::Export;
use crate::task::Task;
use crate::{Format, Geometry, Output, Result};

pub(super) const STEP: Format = Format(&Row {
    name: "step",
    description: "STEP AP242: assemblies of exact solids and meshes",
    extensions: &["step", "stp"],
    reader: None,
    writer: Some(Writer::new(write).bodies(Bodies::Alone)),
});

fn write(export: &Export<'_>, output: &mut Output, task: &mut Task<'_>) -> Result<()> {
    if export.unit.is_none() {
        let message = "the input states no unit, so it is taken to be in mm; see --input-units";
        task.report.note("unit.unknown", message);
    }
    let mut settings = Settings::default();
    settings.name = output.stem();
    settings.transform = export.transform;
    settings.unit = export.unit.unwrap_or(Unit::MILLIMETRE);
    settings.exact = task.options.geometry != Geometry::Mesh;
    let scale = export.transform.uniform_scale().unwrap_or(1.0);
    settings.tolerance =
        task.options.tolerance.map(|length| length.in_unit(export.scene.unit) * scale);
    output.write_main(|out| {
        facetry_step::write(export.scene, &settings, out, &task.job, &mut task.report)
    })
}
