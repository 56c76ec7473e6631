//! Writing JT: from a scene, and from JT itself on the native layer.

use std::path::Path;

use facetry_jt::{self as jt, Assembly, Structure, Version, WriteOptions};
use facetry_scene::UpAxis;

use crate::format::{Annotations, Bodies, Writer};
use crate::save::Export;
use crate::task::Task;
use crate::{Geometry, Input, Options, Output, Result};

/// JT states no up axis, and nearly all that write it have z up.
pub(super) const WRITER: Writer =
    Writer::new(write).up(UpAxis::Z).bodies(Bodies::BesideMeshes).annotations(Annotations::Always);

fn version(options: &Options) -> Result<Option<Version>> {
    options.format_version.as_deref().map(str::parse).transpose()
}

fn write(export: &Export<'_>, output: &mut Output, task: &mut Task<'_>) -> Result<()> {
    let mut options = WriteOptions::default();
    options.version = version(task.options)?.unwrap_or(options.version);
    options.tolerance = task.options.tolerance.map(|length| length.in_unit(export.scene.unit));
    options.lods = task.options.lods.unwrap_or(options.lods);
    options.structure = task.options.structure.unwrap_or(Structure::Monolithic);
    options.exact = task.options.geometry != Geometry::Mesh;
    (options.transform, options.unit) = (export.transform, export.unit);
    let (main, parts) =
        jt::from_scene(export.scene, &output.stem(), &options, &task.job, &mut task.report)?;
    for (name, part) in &parts {
        output.write_companion(name, |out| jt::write(part, out))?;
    }
    output.write_main(|out| jt::write(&main, out))
}

/// Whether the options ask for nothing that only a scene can do.
pub(super) fn keeps_native_layer(options: &Options) -> bool {
    let Options {
        units, up, input_units, input_up, tolerance, lods, structure, layer_filter, ..
    } = options;
    [units, input_units].iter().all(|unit| unit.is_none())
        && [up, input_up].iter().all(|axis| axis.is_none())
        && (tolerance.is_none() && lods.is_none() && structure.is_none() && layer_filter.is_none())
        && (options.lod, options.geometry) == (0, Geometry::Auto)
}

/// Writes a file again with all that it holds, and its part files where it will look for them.
pub(super) fn rewrite(
    file: &jt::File,
    input: &Input,
    assembly: &Assembly<'_>,
    output: &mut Output,
    task: &mut Task<'_>,
) -> Result<()> {
    let version = version(task.options)?;
    task.protect_references(output);
    let folder_of = |path: &Path| path.with_file_name(".").canonicalize().ok();
    let source_folder = input.path().and_then(folder_of);
    // In the input's own folder, the part files are already in place.
    let needs_parts = source_folder != folder_of(output.path());
    let mut write_one = |file: &jt::File, out: &mut facetry_base::OutputFile| match version
        .filter(|&v| v != file.header.version)
    {
        Some(version) => jt::write(&file.to_version(version, &task.job, &mut task.report)?, out),
        None => jt::write(file, out),
    };
    for (part_input, part) in assembly.parts().filter(|_| needs_parts) {
        let path = part_input.path().unwrap_or(Path::new(""));
        let within = source_folder.as_ref().and_then(|folder| path.strip_prefix(folder).ok());
        let name = within.map(Path::as_os_str).or(path.file_name()).unwrap_or_default();
        output.write_companion(&name.to_string_lossy(), |out| {
            write_one(part, out).map_err(|error| part_input.blame(error))
        })?;
    }
    output.write_main(|out| write_one(file, out))
}
