//! Giving exact bodies the meshes that a job needs, and counting them.

use std::collections::BTreeMap;

use facetry_brep::{BodyKind, Fineness};
use facetry_scene::Scene;

use crate::format::Bodies;
use crate::task::{Purpose, Task};
use crate::{Format, Geometry, Info, Result};

/// Whether a scene holds a body that this purpose needs a mesh of.
pub(crate) fn needs_mesh(scene: &Scene, purpose: Purpose) -> bool {
    let is_wanted = match purpose {
        Purpose::Structure => false,
        Purpose::Writing(target) => !needs_no_mesh(target),
        _ => true,
    };
    is_wanted && unmeshed(scene) > 0
}

/// Whether a format holds exact bodies with no mesh beside them.
pub(crate) fn needs_no_mesh(format: Format) -> bool {
    format.bodies() == Bodies::Alone
}

/// Whether a format holds exact bodies at all.
pub(crate) fn holds_bodies(format: Format) -> bool {
    format.bodies() != Bodies::Never
}

pub(crate) fn unmeshed(scene: &Scene) -> usize {
    scene.nodes.iter().flat_map(|node| &node.bodies).filter(|shape| !shape.meshed).count()
}

/// Tessellates the bodies that have no mesh, unless only stored meshes are wanted.
pub(crate) fn tessellate(scene: &mut Scene, task: &mut Task<'_>) -> Result<()> {
    if task.options.geometry == Geometry::Mesh {
        let message = "an exact body has no stored mesh, and --geometry mesh leaves it out";
        task.report.loss("brep.skipped", message).times(unmeshed(scene) as u64);
        return Ok(());
    }
    add_meshes(scene, task)
}

/// The same, except that for a format with bodies `--geometry mesh` asks for meshes in their place.
pub(crate) fn tessellate_for(
    purpose: Purpose,
    scene: &mut Scene,
    task: &mut Task<'_>,
) -> Result<()> {
    match purpose {
        Purpose::Writing(target) if holds_bodies(target) => add_meshes(scene, task),
        _ => tessellate(scene, task),
    }
}

fn add_meshes(scene: &mut Scene, task: &mut Task<'_>) -> Result<()> {
    let mut fineness = Fineness::default();
    fineness.tolerance = task.options.tolerance.map(|length| length.in_unit(scene.unit));
    fineness.angle = task.options.angle.map_or(fineness.angle, f64::to_radians);
    scene.tessellate(&fineness, &task.job, &mut task.report)
}

/// Adds the counts of bodies and of faces by kind.
pub(crate) fn describe(scene: &Scene, info: &mut Info) {
    if scene.bodies.is_empty() {
        return;
    }
    let (mut bodies, mut faces) = (BTreeMap::new(), BTreeMap::new());
    for body in &scene.bodies {
        let kind = match body.kind {
            BodyKind::Solid => "solid",
            BodyKind::Wire => "wire",
            _ => "sheet",
        };
        *bodies.entry(kind).or_insert(0u64) += 1;
        for face in &body.faces {
            *faces.entry(face.surface.kind()).or_insert(0u64) += 1;
        }
    }
    for (key, label, counts) in
        [("body_kinds", "body kinds", bodies), ("face_kinds", "exact faces", faces)]
    {
        let mut listed: Vec<_> = counts.iter().collect();
        listed.sort_by_key(|&(_, &count)| std::cmp::Reverse(count));
        let listed: Vec<String> =
            listed.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
        if !listed.is_empty() {
            info.add_line(label, listed.join(", "));
        }
        info.add_key(key, counts);
    }
}
