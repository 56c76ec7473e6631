//! JT.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering};

use facetry_jt::{self as jt, Assembly, SceneOptions};
use facetry_scene::Scene;

use super::jt_writer;
use crate::exact::{holds_bodies, needs_no_mesh};
use crate::format::{Likeness, Native, Reader, Row, write_json};
use crate::task::{Purpose, Task};
use crate::{Format, Geometry, Info, Input, Output, Result};

pub(super) const JT: Format = Format(&Row {
    name: "jt",
    description: "JT, for CAD assemblies",
    extensions: &["jt"],
    reader: Some(Reader { recognize: |bytes| Likeness::certain_if(jt::is_jt(bytes)), open }),
    writer: Some(jt_writer::WRITER),
});

struct Jt {
    input: Input,
    file: jt::File,
    /// How many were found when the assembly was last loaded.
    part_files: AtomicUsize,
}

fn open(input: &Input, task: &mut Task<'_>) -> Result<Box<dyn Native>> {
    let file = jt::read(input.bytes(), &task.job, &mut task.report)?;
    Ok(Box::new(Jt { input: input.clone(), file, part_files: 0.into() }))
}

impl Jt {
    fn assembly(&self, task: &mut Task<'_>) -> Result<Assembly<'_>> {
        let search_paths = &task.options.search_paths;
        let assembly =
            Assembly::load(&self.file, &self.input, search_paths, &task.job, &mut task.report)?;
        self.part_files.store(assembly.parts().count(), Ordering::Relaxed);
        Ok(assembly)
    }
}

impl Native for Jt {
    fn version(&self) -> Option<String> {
        Some(self.file.header.version.to_string())
    }

    fn to_scene(&self, purpose: Purpose, task: &mut Task<'_>) -> Result<Scene> {
        let mut options = SceneOptions::default();
        options.lod = task.options.lod;
        options.verify_hashes = task.options.strict;
        options.annotations = crate::annotations::are_wanted(purpose, task.options);
        options.hidden = task.options.hidden;
        options.layer_filter.clone_from(&task.options.layer_filter);
        options.geometry = match (purpose, task.options.geometry) {
            (Purpose::Structure, _) => jt::Geometry::None,
            // A part without a mesh gets one from its body, which the writer then leaves out.
            (Purpose::Writing(target), Geometry::Mesh) if holds_bodies(target) => {
                jt::Geometry::MeshesFirst
            }
            (_, Geometry::Mesh) => jt::Geometry::Meshes,
            (_, Geometry::Brep) => jt::Geometry::BodiesFirst,
            (Purpose::Writing(target), _) if needs_no_mesh(target) => jt::Geometry::BodiesFirst,
            (Purpose::Writing(target), _) if !holds_bodies(target) => jt::Geometry::MeshesFirst,
            _ => jt::Geometry::Both,
        };
        self.assembly(task)?.to_scene(&options, &task.job, &mut task.report)
    }

    fn convert_directly(
        &self,
        target: Format,
        output: &mut Output,
        task: &mut Task<'_>,
    ) -> Result<bool> {
        if target != JT || !jt_writer::keeps_native_layer(task.options) {
            return Ok(false);
        }
        jt_writer::rewrite(&self.file, &self.input, &self.assembly(task)?, output, task)
            .map(|()| true)
    }

    fn check(&self, task: &mut Task<'_>) -> Result<()> {
        self.assembly(task)?.check(&task.job, &mut task.report)
    }

    fn dump(&self, out: &mut dyn Write, task: &mut Task<'_>) -> Result<()> {
        write_json(out, &self.file.decoded(&task.job))
    }

    fn extract(&self, output: &mut Output, task: &mut Task<'_>) -> Result<()> {
        let assembly = self.assembly(task)?;
        task.protect_references(output);
        assembly.extract(&task.job, &mut task.report, |name, bytes| {
            output.write_companion(name, |out| Ok(out.write_all(bytes)?))
        })
    }

    fn describe(&self, info: &mut Info, _: &mut Task<'_>) -> Result<()> {
        let header = &self.file.header;
        info.add_key("byte_order", header.byte_order);
        let producer = header.comment.trim_start_matches("JT").trim();
        if !producer.is_empty() {
            info.add_key("producer", producer);
            info.add_line("written by", producer);
        }
        let part_files = self.part_files.load(Ordering::Relaxed);
        info.add_key("part_files", part_files);
        if part_files > 0 {
            info.add_line("part files", part_files);
        }
        let mut segments = BTreeMap::from([(jt::SegmentType::SCENE_GRAPH.to_string(), 1)]);
        for segment in &self.file.segments {
            *segments.entry(segment.segment_type.to_string()).or_insert(0) += 1;
        }
        let counts: Vec<String> =
            segments.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
        info.add_line("segments", counts.join(", "));
        info.add_key("segments", segments);
        Ok(())
    }
}
