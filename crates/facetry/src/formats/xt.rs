//! Parasolid XT, as text and as binary.

use std::io::Write;

use facetry_scene::{Scene, Transform, Unit};
use facetry_xt::{self as xt, Encoding};

use crate::format::{Bodies, Likeness, Native, Reader, Row, Writer, write_json};
use crate::save::Export;
use crate::task::{Purpose, Task};
use crate::{Error, Format, Geometry, Info, Input, Output, Result};

pub(super) const TEXT: Format = Format(&Row {
    name: "xt",
    description: "Parasolid, as text",
    extensions: &["x_t", "xmt_txt"],
    reader: Some(Reader { recognize: |bytes| Likeness::certain_if(xt::is_xt(bytes)), open }),
    writer: Some(
        Writer::new(|export, output, task| write(export, Encoding::Text, output, task))
            .unit(Unit::METRE)
            .bodies(Bodies::Alone),
    ),
});

/// Read as [`TEXT`] is: a file of either kind has the format `xt`.
pub(super) const BINARY: Format = Format(&Row {
    name: "x_b",
    description: "Parasolid, as binary",
    extensions: &["x_b", "xmt_bin"],
    reader: Some(Reader { recognize: |_| Likeness::None, open }),
    writer: Some(
        Writer::new(|export, output, task| write(export, Encoding::Binary, output, task))
            .unit(Unit::METRE)
            .bodies(Bodies::Alone),
    ),
});

struct Parasolid {
    file: xt::File,
    name: String,
}

fn open(input: &Input, task: &mut Task<'_>) -> Result<Box<dyn Native>> {
    let file = xt::read(input.bytes(), &task.job, &mut task.report)?;
    Ok(Box::new(Parasolid { file, name: input.stem() }))
}

fn write(
    export: &Export<'_>,
    encoding: Encoding,
    output: &mut Output,
    task: &mut Task<'_>,
) -> Result<()> {
    if task.options.geometry == Geometry::Mesh {
        return Err(Error::usage("XT holds only exact bodies, which --geometry mesh leaves out"));
    }
    // XT is in metres even if `--units` asks for something else.
    let root = Transform::scale([export.unit.map_or(1.0, Unit::metres); 3]) * export.transform;
    let tolerance = task.options.tolerance.map(|length| length.in_unit(export.scene.unit));
    let file = xt::File::from_scene(export.scene, &root, tolerance, &task.job, &mut task.report)?;
    output.write_main(|out| Ok(out.write_all(&file.write(encoding))?))
}

impl Native for Parasolid {
    fn version(&self) -> Option<String> {
        let [major, minor, build] = self.file.header().version();
        Some(format!("{major}.{minor}.{build}"))
    }

    fn to_scene(&self, _purpose: Purpose, task: &mut Task<'_>) -> Result<Scene> {
        self.file.to_scene(&self.name, &task.job, &mut task.report)
    }

    fn check(&self, task: &mut Task<'_>) -> Result<()> {
        self.file.check(&task.job, &mut task.report)
    }

    fn dump(&self, out: &mut dyn Write, _task: &mut Task<'_>) -> Result<()> {
        write_json(out, &self.file)
    }

    fn describe(&self, info: &mut Info, _task: &mut Task<'_>) -> Result<()> {
        let header = self.file.header();
        info.add_key("encoding", header.encoding);
        info.add_key("schema", &header.schema_key);
        info.add_line("schema", &header.schema_key);
        if let Some(producer) = header.keyword("APPL") {
            info.add_key("producer", producer);
            info.add_line("written by", producer);
        }
        Ok(())
    }

    fn convert_directly(
        &self,
        target: Format,
        output: &mut Output,
        task: &mut Task<'_>,
    ) -> Result<bool> {
        let options = task.options;
        if options.up.is_some()
            || options.input_units.is_some()
            || options.geometry == Geometry::Mesh
        {
            return Ok(false);
        }
        let encodings = [(TEXT, Encoding::Text), (BINARY, Encoding::Binary)];
        let Some((_, encoding)) = encodings.into_iter().find(|known| known.0 == target) else {
            return Ok(false);
        };
        output.write_main(|out| Ok(out.write_all(&self.file.write(encoding))?))?;
        Ok(true)
    }
}
