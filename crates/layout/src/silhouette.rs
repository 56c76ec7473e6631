//! Masks from a 3D model: what each of its parts covers, seen from above.

use std::collections::BTreeMap;

use facetry_base::{Error, Job, Report, Result};
use facetry_scene::{Scene, UpAxis};

use crate::affine::{Rect, cross, length, minus};
use crate::arc::signed_area;
use crate::fill::{cover, keyhole};
use crate::text::NameIndex;
use crate::{Entity, Layer, LayerId, Layout, Point, Polyline};

/// The rounding in a mesh's positions, as a share of its size.
const NOISE: f64 = 1e-6;

impl Layout {
    /// The outlines of a scene's triangles as seen from above.
    ///
    /// Each lies on a layer named after its node, or the nearest node above it that has a name.
    pub fn from_scene(scene: &Scene, job: &Job, report: &mut Report) -> Result<Self> {
        scene.check(job)?;
        job.check_instances(scene.count(job)?.triangles)?;
        let mut layout = Self { unit: scene.unit, ..Self::default() };
        let mut index = NameIndex::default();
        let mut covered: BTreeMap<LayerId, Vec<Vec<Point>>> = BTreeMap::new();
        let mut names: Vec<&str> = Vec::new();
        let (upright, mut has_height) = (scene.up.turn_to(UpAxis::Z), false);
        for placement in scene.placements(job)? {
            names.truncate(placement.depth);
            names.push(&placement.node.name);
            let name = names.iter().rfind(|name| !name.is_empty()).unwrap_or(&Layer::INHERITED);
            let world = upright * placement.world;
            for mesh in placement.node.shapes.iter().map(|shape| &scene[shape.mesh]) {
                job.advance(0)?;
                job.charge(256 * mesh.triangles().len() as u64)?;
                if mesh.triangles().is_empty() {
                    report.loss(
                        "layout.lines-dropped",
                        "lines and points are no masks, and were left out",
                    );
                    continue;
                }
                let rings = covered.entry(index.layer(&mut layout, name)).or_default();
                let place = |vertex| world.point(mesh.point(vertex));
                let plan = mesh.indices.iter().map(|&vertex| place(vertex)).map(|[x, y, _]| [x, y]);
                let noise = NOISE * plan.collect::<Rect>().longer_side();
                for corners in mesh.triangles().iter().map(|triangle| triangle.map(place)) {
                    has_height |= corners.iter().any(|corner| corner[2].abs() > 1e-9);
                    if is_edge_on(corners, noise) {
                        continue;
                    }
                    let mut ring = corners.map(|[x, y, _]| [x, y]).to_vec();
                    if signed_area(&ring) < 0.0 {
                        ring.reverse();
                    }
                    rings.push(ring);
                }
            }
        }
        for (layer, rings) in covered {
            let outlines = cover(&rings, job)?.into_iter().map(keyhole);
            layout
                .entities
                .extend(outlines.map(|points| Entity::new(layer, Polyline::new(points))));
        }
        if layout.entities.is_empty() {
            return Err(Error::unsupported(
                "seen from above, the model covers no area to make a mask of",
            ));
        }
        if has_height {
            report.loss(
                "layout.seen-from-above",
                "a layout is flat: each part became its outline from above",
            );
        }
        Ok(layout)
    }
}

/// Whether a triangle stands upright and covers no more than rounding. The edges of many in one
/// wall nearly coincide, and crossing those hardly ends.
fn is_edge_on(corners: [[f64; 3]; 3], noise: f64) -> bool {
    let [a, b, c] = corners.map(|[x, y, _]| [x, y]);
    let sides = [minus(b, a), minus(c, b), minus(a, c)];
    let doubled_area = cross(sides[0], sides[1]).abs();
    let rise = corners.iter().map(|at| (at[2] - corners[0][2]).abs()).fold(0.0, f64::max);
    rise > 10.0 * noise && doubled_area <= noise * sides.map(length).into_iter().fold(0.0, f64::max)
}
