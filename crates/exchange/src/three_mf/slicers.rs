//! What PrusaSlicer, Bambu Studio and their kin keep outside the standard.

use facetry_base::Result;
use memchr::memmem;

use super::package::{Package, normal};
use crate::Source;

const SETTINGS: [&str; 2] = ["metadata/slic3r_pe_model.config", "metadata/model_settings.config"];

/// The values that mark a mesh as one that steers the slicer, and is not printed.
const HELPERS: [&str; 8] = [
    "NegativeVolume",
    "ParameterModifier",
    "SupportBlocker",
    "SupportEnforcer",
    "negative_part",
    "modifier_part",
    "support_blocker",
    "support_enforcer",
];

/// The attributes of triangles that are painted with another filament.
const PAINT: [&str; 2] = [":mmu_segmentation=", " paint_color="];

/// The model holds such meshes as it holds solids, and only the slicer's settings tell them apart.
pub(super) fn report_helpers(package: &mut Package, source: &mut Source) -> Result<()> {
    for name in SETTINGS {
        if !package.names.iter().any(|known| normal(known) == name) {
            continue;
        }
        let settings = package.part(name, source.job);
        let settings = source.tolerate(settings)?.unwrap_or_default();
        let has = |kind: &&str| memmem::find(&settings, format!("\"{kind}\"").as_bytes()).is_some();
        if HELPERS.iter().any(has) {
            source
                .skip("which meshes a slicer takes for holes or modifiers: all are read as solids");
        }
    }
    Ok(())
}

pub(super) fn report_paint(model: &str, source: &mut Source) {
    if PAINT.iter().any(|mark| memmem::find(model.as_bytes(), mark.as_bytes()).is_some()) {
        source.skip("the colours painted in a slicer");
    }
}
