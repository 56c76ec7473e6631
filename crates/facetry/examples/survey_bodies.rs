//! Measures each exact body of a file, and writes each solid as a STEP file of its own.
//!
//! It prints one JSON object, which `bench/exact.py` sets against Open CASCADE's measures.
//! Lengths are millimetres.

use std::collections::HashSet;
use std::error::Error;
use std::path::{Path, PathBuf};

use facetry::brep::{Body, BodyKind, Fineness};
use facetry::scene::{BodyShape, Bounds, Mesh, Node, Primitive, Scene, Unit};
use facetry::{Geometry, Job, Options};
use serde_json::{Value, json};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// So fine that a sphere's mesh lacks only 0.05% of its volume.
const FINE_DEGREES: f64 = 2.0;
const FINE_SHARE: f64 = 1e-4;

fn main() -> Result<()> {
    let mut paths = std::env::args_os().skip(1).map(PathBuf::from);
    let (path, folder) = paths.next().zip(paths.next()).ok_or("usage: survey_bodies FILE DIR")?;
    let mut options = Options::default();
    options.hidden = true;
    let (scene, report) = facetry::open(&path, &options)?.scene()?;
    options.geometry = Geometry::Mesh;
    let stored_count = facetry::open(&path, &options)?.scene()?.0.meshes.len();
    let millimetres = 1e3 * scene.unit.unwrap_or(Unit::MILLIMETRE).metres();

    let mut bodies = Vec::new();
    for (index, body) in scene.bodies.iter().enumerate() {
        let mut body = body.clone();
        body.scale *= millimetres;
        bodies.push(survey(body, &folder.join(format!("{index}.step")))?);
    }
    let mut seen = HashSet::new();
    let holders = scene.nodes.iter().filter(|node| !node.bodies.is_empty());
    let parts = holders.filter_map(|node| {
        let own: Vec<usize> = node.bodies.iter().map(|shape| shape.body.index()).collect();
        let stored = node.shapes.iter().filter(|shape| shape.mesh.index() < stored_count);
        let stored = joined(stored.map(|shape| &scene[shape.mesh]), millimetres);
        seen.insert(own.clone()).then(|| {
            let properties = &node.properties;
            json!({"name": node.name, "bodies": own, "properties": properties, "stored": stored})
        })
    });
    let parts: Vec<Value> = parts.collect();
    println!("{}", json!({"bodies": bodies, "parts": parts, "diagnostics": report}));
    Ok(())
}

fn survey(body: Body, step: &Path) -> Result<Value> {
    let (job, mut fineness) = (Job::default(), Fineness::default());
    let usual = body.tessellate(&fineness, &job)?;
    let size = usual.positions.iter().copied().collect::<Bounds>().diagonal();
    let failures: Vec<_> = usual.failures.iter().map(|failure| &failure.message).collect();
    let mut found = json!({
        "faces": body.faces.len(),
        "failures": failures,
        "solid": body.kind == BodyKind::Solid,
        "tolerance": body.tolerance * body.scale,
        "watertight": is_watertight(&usual.positions, &usual.triangles),
    });
    if usual.triangles.is_empty() {
        return Ok(found);
    }
    if body.kind == BodyKind::Solid {
        (fineness.angle, fineness.tolerance) = (FINE_DEGREES.to_radians(), Some(FINE_SHARE * size));
    }
    let fine = body.tessellate(&fineness, &job)?;
    let corners = fine.triangles.as_flattened().iter();
    found["fine"] = measures(corners.map(|&corner| fine.positions[corner as usize]).collect());
    if body.kind == BodyKind::Solid {
        let (mut alone, mut part) = (Scene::default(), Node::part("part"));
        part.bodies.push(BodyShape::new(alone.add_body(body), None));
        alone.add_root(part);
        alone.unit = Some(Unit::MILLIMETRE);
        facetry::save(&alone, step, &Options::default())?;
        found["step"] = json!(step);
    }
    Ok(found)
}

/// Whether each side between two positions is run along as often one way as the other.
fn is_watertight(positions: &[[f64; 3]], triangles: &[[u32; 3]]) -> bool {
    let bits = |corner: u32| positions[corner as usize].map(|x| (x + 0.0).to_bits());
    let sides = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let mut ahead: Vec<_> = sides.map(|side| side.map(bits)).collect();
    let mut back: Vec<_> = ahead.iter().map(|&[from, to]| [to, from]).collect();
    ahead.sort_unstable();
    back.sort_unstable();
    !ahead.is_empty() && ahead == back
}

fn joined<'a>(meshes: impl Iterator<Item = &'a Mesh>, scale: f64) -> Value {
    let corners = meshes.filter(|mesh| mesh.primitive == Primitive::Triangles).flat_map(|mesh| {
        mesh.indices.iter().map(move |&corner| mesh.point(corner).map(|x| x * scale))
    });
    measures(corners.collect())
}

/// Of triangles, by their corners. The volume is about their middle, so small cracks do no harm.
fn measures(corners: Vec<[f64; 3]>) -> Value {
    if corners.is_empty() {
        return Value::Null;
    }
    let Bounds { min, max, .. } = corners.iter().copied().collect();
    let from = |a: [f64; 3], b: [f64; 3]| [0, 1, 2].map(|axis| b[axis] - a[axis]);
    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let middle = [0, 1, 2].map(|axis| min[axis].midpoint(max[axis]));
    let (mut area, mut volume) = (0.0, 0.0);
    for &[a, b, c] in corners.as_chunks().0 {
        let (p, q) = (from(a, b), from(a, c));
        let normal = [[1, 2], [2, 0], [0, 1]].map(|[i, j]| p[i] * q[j] - p[j] * q[i]);
        area += dot(normal, normal).sqrt() / 2.0;
        volume += dot(normal, from(middle, a)) / 6.0;
    }
    json!({"area": area, "volume": volume, "triangles": corners.len() / 3})
}
