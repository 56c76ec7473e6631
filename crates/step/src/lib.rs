//! Writes a scene as STEP AP242: its assemblies, exact bodies, meshes, names, colours and properties.
//!
//! A part that is placed many times is written once. Surfaces and curves that STEP lacks are fitted
//! as NURBS, and reported.

mod bodies;
mod entities;
mod geometry;
mod item;
mod meshes;
mod plan;
mod products;

use std::io::Write;

use facetry_base::{Job, Report, Result, ResultExt, invalid};
use facetry_brep::{Affine, PlainBody};
use facetry_scene::{Scene, Transform, Unit};
use rayon::prelude::*;

use crate::entities::{Entities, Text};
use crate::item::Item;
use crate::plan::{Geometry, Piece, Plan};
use crate::products::{Products, Written};

/// Bodies and meshes whose text is held in memory at once.
const BATCH: usize = 64;

/// The choices for [`write()`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The file's name, for its header.
    pub name: String,
    /// From the scene's coordinates to the file's.
    pub transform: Transform,
    /// The unit of the file's coordinates.
    pub unit: Unit,
    /// Whether exact bodies are written. If not, only meshes are.
    pub exact: bool,
    /// How far a fitted curve or surface may lie from the true one, if that is less than usual.
    pub tolerance: Option<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            name: String::new(),
            transform: Transform::IDENTITY,
            unit: Unit::MILLIMETRE,
            exact: true,
            tolerance: None,
        }
    }
}

/// Writes a scene that passes its [check](Scene::check). The same scene always gives the same bytes.
pub fn write(
    scene: &Scene,
    settings: &Settings,
    out: &mut dyn Write,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let plan = Plan::new(scene, &settings.transform, settings.exact, job, report)?;
    report_losses(scene, &plan, report);
    write!(
        out,
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME({},'1970-01-01T00:00:00',(''),(''),'facetry {}','facetry','');\n\
         FILE_SCHEMA(('AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF {{ 1 0 10303 442 1 1 4 }}'));\n\
         ENDSEC;\nDATA;\n",
        Text(&settings.name),
        env!("CARGO_PKG_VERSION")
    )?;
    let mut entities = Entities::default();
    let mut products = Products::new(&mut entities, settings.unit);

    job.begin("writing STEP", plan.pieces.len() as u64);
    let mut written = Vec::with_capacity(plan.pieces.len());
    for batch in plan.pieces.chunks(BATCH) {
        let write_one =
            |piece| job.advance(1).and_then(|()| write_piece(scene, piece, settings, job));
        for item in batch.par_iter().map(write_one).collect::<Vec<_>>() {
            let item = item.or_else(|e| {
                job.tolerate(e, "step.body-failed", report).map(|()| Item::default())
            })?;
            let moved = entities.append(&item.entities);
            written.push(Written {
                tops: item.tops.iter().map(|&(form, id)| (form, moved(id))).collect(),
                styled: item.styled.into_iter().map(moved).collect(),
                uncertainty: item.uncertainty,
            });
            report.merge(item.report);
            entities.flush(out)?;
        }
    }
    if written.iter().all(|piece| piece.tops.is_empty()) {
        return Err(invalid!("there is no geometry that STEP can hold"));
    }
    for product in &plan.products {
        products.write(&mut entities, product, &mut written);
        entities.flush(out)?;
    }
    Ok(out.write_all(b"ENDSEC;\nEND-ISO-10303-21;\n")?)
}

fn write_piece(scene: &Scene, piece: &Piece<'_>, settings: &Settings, job: &Job) -> Result<Item> {
    let color = piece.material.map(|material| scene[material].diffuse);
    let body = match piece.geometry {
        Geometry::Mesh(mesh) => return Ok(meshes::write(&scene[mesh], &piece.map, color)),
        Geometry::Body(body) => &scene[body],
    };
    let part = || format!("part {:?}", piece.holder);
    let plain = body
        .to_plain(&Affine::from_axes(piece.map.axes()), settings.tolerance, job)
        .and_then(PlainBody::with_windings_cut)
        .within(part)?;
    let mut item = bodies::write(&plain.body, color).within(part)?;
    plain.report("STEP", &part(), &mut item.report);
    Ok(item)
}

fn report_losses(scene: &Scene, plan: &Plan<'_>, report: &mut Report) {
    let mut materials = plan.pieces.iter().filter_map(|piece| piece.material);
    if materials.any(|material| scene[material].texture.is_some()) {
        report.loss("write.textures", "STEP holds no textures; 3MF, OBJ and GLB do");
    }
    let meshes = || {
        plan.pieces.iter().filter_map(|piece| match piece.geometry {
            Geometry::Mesh(mesh) => Some(&scene[mesh]),
            Geometry::Body(_) => None,
        })
    };
    if meshes().any(|mesh| !mesh.colors.is_empty()) {
        report.loss("write.colors", "STEP holds no colours of single vertices; PLY and GLB do");
    }
    if meshes().any(|mesh| mesh.particles.is_some()) {
        report.loss("write.particles", "STEP holds particles only as bare points");
    }
}
