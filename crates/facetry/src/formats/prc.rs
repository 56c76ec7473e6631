//! PRC, on its own and as the model of a 3D PDF.

use std::io::Write;

use facetry_prc as prc;
use facetry_prc::record::Tessellation;
use facetry_scene::{Scene, Transform, UpAxis};
use serde::Serialize;

use super::{pdf, picture};
use crate::format::{Annotations, Bodies, Likeness, Native, Reader, Row, Writer, write_json};
use crate::info::rounded;
use crate::save::Export;
use crate::task::{Purpose, Task};
use crate::{Format, Geometry, Info, Input, Output, Result, exact};

pub(super) const PRC: Format = Format(&Row {
    name: "prc",
    description: "PRC (ISO 14739-1), the model of a 3D PDF",
    extensions: &["prc"],
    reader: Some(Reader { recognize: |bytes| Likeness::certain_if(prc::detect(bytes)), open }),
    writer: Some(
        Writer::new(|export, output, task| {
            output.write_main(|out| Ok(out.write_all(&from_scene(export, task)?.write()?)?))
        })
        .up(UpAxis::Z)
        .bodies(Bodies::BesideMeshes)
        .annotations(Annotations::Always),
    ),
});

/// An open PRC file.
pub(super) struct Prc {
    pub(super) file: prc::File,
}

fn open(input: &Input, task: &mut Task<'_>) -> Result<Box<dyn Native>> {
    Ok(Box::new(Prc { file: prc::read(input.bytes(), &task.job, &mut task.report)? }))
}

fn preference(geometry: Geometry, purpose: Purpose) -> prc::Preference {
    match (geometry, purpose) {
        (Geometry::Brep, _) => prc::Preference::Body,
        (Geometry::Mesh, _) => prc::Preference::Mesh,
        (_, Purpose::Writing(target)) if !crate::exact::holds_bodies(target) => {
            prc::Preference::Mesh
        }
        _ => prc::Preference::Both,
    }
}

/// A file with the sections that reading leaves deflated.
#[derive(Serialize)]
pub(super) struct Decoded<'a> {
    #[serde(flatten)]
    file: &'a prc::File,
    /// One entry for each file structure.
    exact_geometry: Vec<prc::geometry::Sections>,
}

impl Prc {
    pub(super) fn decoded(&self, task: &mut Task<'_>) -> Decoded<'_> {
        let structures = self.file.structures.iter();
        let all: Vec<_> = structures.map(|it| prc::geometry::read(it, &task.job)).collect();
        let faults = all.iter().flat_map(|it| [&it.geometry_fault, &it.extra_geometry_fault]);
        for fault in faults.flatten() {
            task.report.loss("prc.damaged", fault.to_string());
        }
        Decoded { file: &self.file, exact_geometry: all }
    }
}

pub(super) fn from_scene(export: &Export<'_>, task: &mut Task<'_>) -> Result<prc::File> {
    let mut options = prc::WriteOptions::default();
    options.tolerance = task.options.tolerance.map(|length| length.in_unit(export.scene.unit));
    (options.transform, options.unit) = (export.transform, export.unit);
    options.strip_bodies = task.options.geometry == Geometry::Mesh;
    prc::File::from_scene(export.scene, &options, &task.job, &mut task.report)
}

/// Whether a model can go to PRC or PDF as it is: it is whole, and no option asks for a change.
pub(super) fn stays_native(task: &Task<'_>) -> bool {
    let options = task.options;
    (options.tolerance, options.geometry) == (None, Geometry::Auto)
        && [options.units, options.input_units] == [None; 2]
        && [options.up, options.input_up] == [None; 2]
        && !options.close_solids
        && !task.report.has_losses()
}

/// The geometric mean of the tolerance over all highly compressed triangles.
fn typical_tolerance<'a>(stored: impl Iterator<Item = &'a Tessellation>) -> Option<f64> {
    let (mut sum, mut triangles) = (0.0, 0.0);
    for tessellation in stored {
        if let Tessellation::Compressed(mesh) = tessellation {
            let count = tessellation.triangle_count() as f64;
            (sum, triangles) = (sum + count * mesh.tolerance.ln(), triangles + count);
        }
    }
    Some((sum / triangles).exp()).filter(|mean| mean.is_normal())
}

impl Native for Prc {
    fn version(&self) -> Option<String> {
        Some(self.file.header.authoring_version.to_string())
    }

    fn to_scene(&self, purpose: Purpose, task: &mut Task<'_>) -> Result<Scene> {
        let mut options = prc::SceneOptions::default();
        options.annotations = crate::annotations::are_wanted(purpose, task.options);
        options.hidden = task.options.hidden;
        options.close_solids = task.options.close_solids;
        options.decode_geometry = purpose != Purpose::Structure;
        options.preference = preference(task.options.geometry, purpose);
        self.file.to_scene(&options, &task.job, &mut task.report)
    }

    fn check(&self, task: &mut Task<'_>) -> Result<()> {
        self.file.check(&task.job, &mut task.report)
    }

    fn dump(&self, out: &mut dyn Write, task: &mut Task<'_>) -> Result<()> {
        write_json(out, &self.decoded(task))
    }

    fn describe(&self, info: &mut Info, _task: &mut Task<'_>) -> Result<()> {
        let structures = &self.file.structures;
        let stored = || structures.iter().flat_map(|structure| &structure.tessellations.items);
        let plain = stored().filter(|it| matches!(it, Tessellation::Plain(_))).count();
        let compressed = stored().filter(|it| matches!(it, Tessellation::Compressed(_))).count();
        info.add_key("minimal_version", self.file.header.minimal_version.to_string());
        info.add_key("file_structures", structures.len());
        info.add_key("plain_meshes", plain);
        info.add_key("compressed_meshes", compressed);
        let tolerance = typical_tolerance(stored());
        info.add_key("mesh_tolerance", tolerance);
        if plain + compressed > 0 {
            let within = tolerance.map_or(String::new(), |it| format!(" to about {}", rounded(it)));
            info.add_line(
                "meshes",
                format!("{plain} plain, {compressed} highly compressed{within}"),
            );
        }
        Ok(())
    }

    fn convert_directly(
        &self,
        target: Format,
        output: &mut Output,
        task: &mut Task<'_>,
    ) -> Result<bool> {
        if ![PRC, pdf::PDF].contains(&target) || !stays_native(task) {
            return Ok(false);
        }
        if target == PRC {
            return output.write_main(|out| Ok(out.write_all(&self.file.write()?)?)).map(|()| true);
        }
        // The scene only serves the poster, so what it lacks is not lost.
        let options = crate::Options { annotations: true, ..task.options.clone() };
        let mut for_poster = Task::new(&options);
        let mut scene = self.to_scene(Purpose::Writing(picture::PNG), &mut for_poster)?;
        scene.check(&task.job)?;
        exact::tessellate(&mut scene, &mut for_poster)?;
        pdf::write_page(&self.file, &scene, Transform::IDENTITY, output, task).map(|()| true)
    }

    fn extract(&self, output: &mut Output, task: &mut Task<'_>) -> Result<()> {
        for (number, (_, image)) in (1..).zip(self.file.pictures(&task.job)) {
            match image.and_then(|image| image.to_file()) {
                Ok((bytes, extension)) => {
                    let name = format!("picture-{number}.{extension}");
                    output.write_companion(&name, |out| Ok(out.write_all(&bytes)?))?;
                }
                Err(error) => {
                    let error = error.within(format!("picture {number}"));
                    task.job.tolerate(error, "prc.bad-picture", &mut task.report)?;
                }
            }
        }
        Ok(())
    }
}
