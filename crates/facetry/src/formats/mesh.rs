//! The mesh formats that every program opens.

use std::io::Write;

use facetry_exchange::{Encoding, Model, Source, gltf, obj, ply, stl, three_mf};
use facetry_scene::{Scene, Unit, UpAxis};

use crate::format::{Annotations, Likeness, Native, Reader, Row, Writer, write_json};
use crate::task::{Purpose, Task};
use crate::{Format, Input, Options, Output, Report, Result, Severity};

pub(super) const GLB: Format = Format(&Row {
    name: "glb",
    description: "glTF 2.0 in one binary file",
    extensions: &["glb"],
    reader: Some(Reader {
        recognize: |bytes| Likeness::certain_if(gltf::recognize_glb(bytes)),
        open: |input, _| File::open(input, GLB, gltf::read),
    }),
    writer: Some(
        Writer::new(|export, output, task| {
            output.write_main(|out| {
                gltf::write_glb(export.scene, &export.transform, out, &task.job, &mut task.report)
            })
        })
        .unit(Unit::METRE)
        .up(UpAxis::Y)
        .annotations(Annotations::OnRequest),
    ),
});

pub(super) const GLTF: Format = Format(&Row {
    name: "gltf",
    description: "glTF 2.0 as JSON, with its data beside it",
    extensions: &["gltf"],
    reader: Some(Reader {
        recognize: |bytes| Likeness::certain_if(gltf::recognize_gltf(bytes)),
        open: |input, _| File::open(input, GLTF, gltf::read),
    }),
    writer: Some(
        Writer::new(|export, output, task| {
            gltf::write_gltf(export.scene, &export.transform, output, &task.job, &mut task.report)
        })
        .unit(Unit::METRE)
        .up(UpAxis::Y)
        .annotations(Annotations::OnRequest),
    ),
});

pub(super) const STL: Format = Format(&Row {
    name: "stl",
    description: "bare triangles, in binary or as text",
    extensions: &["stl"],
    reader: Some(Reader {
        recognize: |bytes| Likeness::certain_if(stl::recognize(bytes)),
        open: |input, _| File::open(input, STL, stl::read),
    }),
    writer: Some(Writer::new(|export, output, task| {
        let (scene, root, encoding) = (export.scene, &export.transform, encoding(task.options));
        output.write_main(|out| stl::write(scene, root, encoding, out, &task.job, &mut task.report))
    })),
});

pub(super) const OBJ: Format = Format(&Row {
    name: "obj",
    description: "Wavefront meshes, with materials in an MTL file",
    extensions: &["obj"],
    reader: Some(Reader {
        recognize: |bytes| if obj::recognize(bytes) { Likeness::Plausible } else { Likeness::None },
        open: |input, _| File::open(input, OBJ, obj::read),
    }),
    writer: Some(Writer::new(|export, output, task| {
        obj::write(export.scene, &export.transform, output, &task.job, &mut task.report)
    })),
});

pub(super) const PLY: Format = Format(&Row {
    name: "ply",
    description: "Stanford meshes and point clouds with colours",
    extensions: &["ply"],
    reader: Some(Reader {
        recognize: |bytes| Likeness::certain_if(ply::recognize(bytes)),
        open: |input, task| {
            super::trajectory::open_ply(input, task)
                .unwrap_or_else(|| File::open(input, PLY, ply::read))
        },
    }),
    writer: Some(Writer::new(|export, output, task| {
        let (scene, root, encoding) = (export.scene, &export.transform, encoding(task.options));
        output.write_main(|out| ply::write(scene, root, encoding, out, &task.job, &mut task.report))
    })),
});

pub(super) const THREE_MF: Format = Format(&Row {
    name: "3mf",
    description: "3D Manufacturing Format: solids with units and colours, for printing",
    extensions: &["3mf"],
    reader: Some(Reader {
        recognize: |bytes| match (three_mf::recognize(bytes), bytes.starts_with(b"PK")) {
            (true, _) => Likeness::Certain,
            // Cut short, a file has lost the list that tells it from other archives.
            (false, true) => Likeness::Plausible,
            (false, false) => Likeness::None,
        },
        open: |input, _| File::open(input, THREE_MF, three_mf::read),
    }),
    writer: Some(
        Writer::new(|export, output, task| {
            let (scene, root, unit) = (export.scene, &export.transform, export.unit);
            output.write_main(|out| {
                three_mf::write(scene, root, unit, out, &task.job, &mut task.report)
            })
        })
        .unit(Unit::MILLIMETRE)
        .up(UpAxis::Z),
    ),
});

fn encoding(options: &Options) -> Encoding {
    if options.ascii { Encoding::Ascii } else { Encoding::Binary }
}

type Read = fn(&mut Source<'_>) -> Result<Model>;

/// A file in any of these formats. None has an index, so each verb reads all of it.
struct File {
    input: Input,
    format: Format,
    read: Read,
}

impl File {
    fn open(input: &Input, format: Format, read: Read) -> Result<Box<dyn Native>> {
        Ok(Box::new(Self { input: input.clone(), format, read }))
    }

    fn is_gltf(&self) -> bool {
        [GLB, GLTF].contains(&self.format)
    }

    fn read_with<T>(
        &self,
        read: fn(&mut Source<'_>) -> Result<T>,
        task: &mut Task<'_>,
    ) -> Result<T> {
        read(&mut Source::new(&self.input, &task.options.search_paths, &task.job, &mut task.report))
    }

    /// Whether the output is to be of the file's own format and form, with the same numbers.
    fn is_like(&self, target: Format, options: &Options) -> bool {
        let has_form = |of: fn(&[u8]) -> Encoding| of(self.input.bytes()) == encoding(options);
        let is_same = match self.format.name() {
            "glb" | "gltf" => [GLB, GLTF].contains(&target),
            "stl" => target == STL && has_form(stl::encoding),
            "ply" => target == PLY && has_form(ply::encoding),
            _ => target == self.format,
        };
        is_same
            && options.units.or(options.input_units).is_none()
            && options.up.or(options.input_up).is_none()
    }
}

impl Native for File {
    fn version(&self) -> Option<String> {
        self.is_gltf().then_some("2.0").or((self.format == PLY).then_some("1.0")).map(String::from)
    }

    fn to_scene(&self, _: Purpose, task: &mut Task<'_>) -> Result<Scene> {
        Ok(self.read_with(self.read, task)?.scene)
    }

    fn check(&self, task: &mut Task<'_>) -> Result<()> {
        let scene = self.to_scene(Purpose::Measuring, task)?;
        scene.check(&task.job)?;
        if is_empty(&scene) {
            task.report.warn("read.empty", "the file holds no geometry");
        }
        Ok(())
    }

    fn dump(&self, out: &mut dyn Write, task: &mut Task<'_>) -> Result<()> {
        if self.is_gltf() {
            return write_json(out, &self.read_with(gltf::read_json, task)?);
        }
        write_json(out, &self.read_with(self.read, task)?)
    }

    /// A sound file goes to its own format as it is, which keeps what the scene has no place for.
    fn convert_directly(
        &self,
        target: Format,
        output: &mut Output,
        task: &mut Task<'_>,
    ) -> Result<bool> {
        if !self.is_like(target, task.options) {
            return Ok(false);
        }
        let mut trial = Task::new(task.options);
        let scene = self.to_scene(Purpose::Writing(target), &mut trial)?;
        scene.check(&trial.job)?;
        if is_empty(&scene) || !is_sound(&trial.report) {
            return Ok(false);
        }
        drop(scene);
        if !self.is_gltf() {
            let stands_alone = trial.job.referenced_files().is_empty();
            if stands_alone {
                output.write_main(|out| Ok(out.write_all(self.input.bytes())?))?;
            }
            return Ok(stands_alone);
        }
        // What cannot be gathered is reported as lost on the way through the scene.
        let Ok(Some(packed)) = self.read_with(gltf::Packed::read, &mut trial) else {
            return Ok(false);
        };
        trial.protect_references(output);
        if target == GLB {
            output.write_main(|out| packed.write_glb(out))?;
        } else {
            packed.write_gltf(output)?;
        }
        Ok(true)
    }
}

fn is_empty(scene: &Scene) -> bool {
    scene.meshes.iter().all(|mesh| mesh.indices.is_empty())
}

/// Whether reading met nothing worse than what the scene has no place for.
fn is_sound(report: &Report) -> bool {
    report.iter().all(|found| found.code == "read.skipped" || found.severity == Severity::Note)
}
