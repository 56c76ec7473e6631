//! Checking a file against the standard, and against what it says of itself.

use std::collections::HashSet;

use facetry_base::{ErrorKind, Job, Report, Result};
use facetry_scene::Bounds;
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use crate::record::{CompressedMesh, Finish, Index, Tessellation};
use crate::{File, STANDARD_VERSION, SceneOptions, Structure, geometry, mesh};

/// Records an error that is the file's fault, and passes any other on.
fn record<T>(result: Result<T>, code: &'static str, report: &mut Report) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Invalid => {
            report.failure(code, &error);
            Ok(None)
        }
        other => other.map(Some),
    }
}

impl File {
    /// Reports every fault found. It fails only when checking cannot go on.
    pub fn check(&self, job: &Job, report: &mut Report) -> Result<()> {
        if self.header.minimal_version > STANDARD_VERSION {
            let version = self.header.minimal_version;
            let message = format!("it asks for a reader of version {version}; Acrobat has 8137");
            report.warn("prc.version", message).clause("5.2");
        }
        if self.model.roots.is_empty() {
            report.error("prc.no-root", "the model has no root").clause("8.3.3");
        }
        let mut ids = HashSet::new();
        if !self.structures.iter().all(|structure| ids.insert(structure.header.id)) {
            report.error("prc.duplicate-id", "two file structures have one id").clause("5.3.2");
        }
        let check_structure = |(index, structure): (usize, &Structure)| {
            let mut report = Report::new();
            let name = format!("file structure {}", index + 1);
            check_indices(structure, &name, &mut report);
            check_tessellations(structure, &name, job, &mut report)?;
            geometry::check(structure, &name, job, &mut report)?;
            Ok(report)
        };
        let reports: Vec<_> = self.structures.par_iter().enumerate().map(check_structure).collect();
        for found in reports.into_iter().collect::<Result<Vec<_>>>()? {
            report.merge(found);
        }
        for (name, image) in self.pictures(job) {
            let image = image.map_err(|error| error.within(format!("picture {name:?}")));
            record(image, "prc.bad-picture", report)?;
        }
        let options = SceneOptions { hidden: true, decode_geometry: false, ..Default::default() };
        let scene = self.to_scene(&options, job, &mut Report::new());
        record(scene.and_then(|scene| scene.check(job)), "prc.bad-link", report).map(drop)
    }
}

fn check_indices(structure: &Structure, name: &str, report: &mut Report) {
    let Structure { globals, tree, tessellations, .. } = structure;
    let mut check = |what: &str, index: Index, count: usize| {
        if let Some(index) = index.get().filter(|&index| index >= count) {
            report.error("prc.bad-index", format!("{name} has no {what} {index}"));
        }
    };
    let (colors, materials) = (3 * globals.colors.len(), globals.materials.len());
    for style in &globals.styles {
        match style.is_material {
            true => check("material", style.color, materials),
            false => check("colour at number", style.color, colors),
        }
    }
    for finish in &globals.materials {
        match finish {
            Finish::Material(it) => [it.ambient, it.diffuse, it.emissive, it.specular]
                .into_iter()
                .for_each(|color| check("colour at number", color, colors)),
            Finish::TextureApplication(it) => {
                check("material", it.material, materials);
                check("material", it.next, materials);
                check("texture", it.texture, globals.textures.len());
            }
            Finish::Unknown(_) => {}
        }
    }
    globals.textures.iter().for_each(|it| check("picture", it.picture, globals.pictures.len()));

    let styles = globals.styles.len();
    let bases =
        tree.occurrences.iter().map(|it| &it.base).chain(tree.parts.iter().map(|it| &it.base));
    bases.for_each(|base| check("style", base.graphics.style, styles));
    for content in tree.items().filter_map(|item| item.content()) {
        check("style", content.base.graphics.style, styles);
        check("coordinate system", content.coordinate_system, globals.coordinate_systems.len());
        check("tessellation", content.tessellation, tessellations.items.len());
    }
    for markups in tree.markups() {
        let leaders = markups.leaders.iter().map(|leader| leader.tessellation);
        let drawings = markups.markups.iter().filter_map(|it| Some(it.markup()?.tessellation));
        leaders.chain(drawings).for_each(|it| check("tessellation", it, tessellations.items.len()));
    }
    for tessellation in &tessellations.items {
        let greatest = match tessellation {
            Tessellation::Plain(it) => it.faces.iter().flat_map(|face| &face.styles).copied().max(),
            Tessellation::Compressed(it) => {
                it.styles.iter().map(|&style| Index(style.into())).max()
            }
            _ => None,
        };
        check("style", greatest.unwrap_or_default(), styles);
    }
}

fn check_tessellations(
    structure: &Structure,
    name: &str,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    for (index, tessellation) in structure.tessellations.items.iter().enumerate() {
        let place = || format!("{name}, tessellation {index}");
        if let Tessellation::Markup(drawing) = tessellation {
            record(drawing.strokes().map_err(|e| e.within(place())), "prc.bad-markup", report)?;
        }
        let decoded =
            mesh::decode(tessellation, &[], false, job).map_err(|error| error.within(place()));
        let Some(decoded) = record(decoded, "prc.bad-mesh", report)? else { continue };
        for oddity in decoded.oddities {
            report.error("prc.odd-mesh", format!("{}: {oddity}", place()));
        }
        let mut bounds = Bounds::EMPTY;
        for piece in decoded.pieces {
            bounds.merge(&piece.mesh.bounds());
            job.refund(piece.mesh.memory_size() as u64);
        }
        if matches!(tessellation, Tessellation::Compressed(stored) if is_off_center(stored, bounds))
        {
            let message = "a compressed mesh's origin is not the centre of its box";
            report.note("prc.origin-off-centre", message).clause("8.8.9.6.1");
        }
    }
    Ok(())
}

/// A stored origin is the one figure that shows a walk to have ended where its writer's did.
fn is_off_center(mesh: &CompressedMesh, bounds: Bounds) -> bool {
    let origin = Vec3::from(mesh.origin).as_dvec3();
    let allowed = 3.0 * mesh.tolerance + 1e-6 * (origin.length() + bounds.diagonal());
    !bounds.is_empty() && !origin.abs_diff_eq(DVec3::from(bounds.center()), allowed)
}
