//! DXF, GDSII and SVG, and what they share with MEM: any of them converts to the others as a layout.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::Write;

use facetry_layout::{Layout, dxf, gds, svg};
use facetry_mem as mem;
use facetry_scene::{Scene, Transform, Unit, UpAxis};

use super::mem::{MEM, choose_crossing, device, draw_section, process, write_mem};
use crate::format::{Likeness, Native, Reader, Row, Writer, write_json};
use crate::info::rounded;
use crate::task::{Purpose, Task};
use crate::{Format, Info, Input, Output, Result};

pub(super) const DXF: Format = Format(&Row {
    name: "dxf",
    description: "AutoCAD drawing, as a 2D layout",
    extensions: &["dxf"],
    reader: Some(Reader {
        recognize: |bytes| Likeness::certain_if(dxf::detect(bytes)),
        open: open_dxf,
    }),
    writer: Some(
        Writer::new(|export, output, task| write_outlines(export.scene, DXF, output, task))
            .up(UpAxis::Z),
    ),
});

pub(super) const GDS: Format = Format(&Row {
    name: "gds",
    description: "GDSII mask layout",
    extensions: &["gds", "gds2", "gdsii"],
    reader: Some(Reader {
        recognize: |bytes| Likeness::certain_if(gds::detect(bytes)),
        open: open_gds,
    }),
    writer: Some(
        Writer::new(|export, output, task| write_outlines(export.scene, GDS, output, task))
            .up(UpAxis::Z),
    ),
});

pub(super) const SVG: Format = Format(&Row {
    name: "svg",
    description: "Picture of a 2D layout",
    extensions: &["svg"],
    reader: None,
    writer: Some(
        Writer::new(|export, output, task| write_outlines(export.scene, SVG, output, task))
            .up(UpAxis::Z),
    ),
});

/// A layout from DXF or GDSII.
struct Drawing {
    layout: Layout,
    version: Option<String>,
    /// Whether its unit is only a drawing's setting, which mask designers leave at any value.
    unit_is_doubtful: bool,
}

fn open_dxf(input: &Input, task: &mut Task<'_>) -> Result<Box<dyn Native>> {
    let mut options = dxf::ReadOptions::default();
    options.fill = task.options.masks.fill;
    options.tolerance = tolerance(task.options.input_units.or(Some(Unit::MICROMETRE)), task);
    let layout = dxf::read(input.bytes(), &options, &task.job, &mut task.report)?;
    let unit_is_doubtful = task.options.input_units.is_none();
    Drawing { layout, version: dxf::version(input.bytes()), unit_is_doubtful }.opened(task)
}

fn open_gds(input: &Input, task: &mut Task<'_>) -> Result<Box<dyn Native>> {
    let layout = gds::read(input.bytes(), &task.job, &mut task.report)?;
    Drawing { layout, version: gds::version(input.bytes()), unit_is_doubtful: false }.opened(task)
}

impl Drawing {
    fn opened(mut self, task: &mut Task<'_>) -> Result<Box<dyn Native>> {
        let layout = &mut self.layout;
        layout.unit = task.options.input_units.or(layout.unit);
        // The default process has numbers of our own, which say nothing about another's file.
        if task.options.masks.process.is_some() {
            process(task)?.name_layers(layout);
        }
        Ok(Box::new(self))
    }

    fn in_micrometres(&self, task: &mut Task<'_>) -> Layout {
        let mut layout = self.layout.clone();
        if let Some(unit) =
            layout.unit.take_if(|&mut unit| self.unit_is_doubtful && unit != Unit::MICROMETRE)
        {
            let message = format!(
                "the drawing's unit is set to {unit}, but its numbers are taken as micrometres, \
                 as in masks; --input-units scales them"
            );
            task.report.warn("dxf.unit-ignored", message);
        }
        layout.convert_to(Unit::MICROMETRE);
        layout
    }

    fn to_mem(&self, task: &mut Task<'_>) -> Result<mem::File> {
        let mut file = mem::File::new(self.in_micrometres(task), &task.job)?;
        choose_crossing(&mut file, task);
        Ok(file)
    }
}

impl Native for Drawing {
    fn version(&self) -> Option<String> {
        self.version.clone()
    }

    fn to_scene(&self, purpose: Purpose, task: &mut Task<'_>) -> Result<Scene> {
        if wants_device(&self.layout, purpose, task)? {
            return device(&self.to_mem(task)?, task);
        }
        flat_masks(&self.layout, purpose, task)
    }

    fn check(&self, task: &mut Task<'_>) -> Result<()> {
        self.layout.check(&task.job).map(drop)
    }

    fn dump(&self, out: &mut dyn Write, _task: &mut Task<'_>) -> Result<()> {
        write_json(out, &self.layout)
    }

    fn describe(&self, info: &mut Info, task: &mut Task<'_>) -> Result<()> {
        describe(&self.layout, info, task)
    }

    fn section(&self, output: &mut Output, task: &mut Task<'_>) -> Result<mem::Section> {
        draw_section(&self.to_mem(task)?, output, task)
    }

    fn convert_directly(
        &self,
        target: Format,
        output: &mut Output,
        task: &mut Task<'_>,
    ) -> Result<bool> {
        if target == MEM {
            write_mem(&self.to_mem(task)?, output, task).map(|()| true)
        } else if target == GDS && self.layout.grid.is_none() {
            write_layout(&self.in_micrometres(task), target, output, task)
        } else {
            write_layout(&self.layout, target, output, task)
        }
    }
}

pub(super) fn tolerance(unit: Option<Unit>, task: &Task<'_>) -> Option<f64> {
    task.options.tolerance.map(|length| length.in_unit(unit))
}

/// Whether the scene is to be the device that the process makes, and not the flat masks.
pub(super) fn wants_device(layout: &Layout, purpose: Purpose, task: &mut Task<'_>) -> Result<bool> {
    if task.options.masks.flat || matches!(purpose, Purpose::Structure | Purpose::Measuring) {
        return Ok(false);
    }
    let (process, layers) = (process(task)?, layout.measure_layers(&task.job)?);
    if layers.iter().any(|layer| process.uses(&layer.name)) {
        return Ok(true);
    }
    let names: Vec<String> =
        layers.iter().take(8).map(|layer| format!("{:?}", layer.name)).collect();
    let more = if layers.len() > names.len() { ", ..." } else { "" };
    let message = format!(
        "process {:?} knows none of the layers ({}{more}), so they stay flat; see --process and --flat",
        process.name(),
        names.join(", ")
    );
    task.report.warn("mem.no-known-layer", message);
    Ok(false)
}

/// The masks as faces. For a picture, layers are stacked a little apart, so that each shows.
pub(super) fn flat_masks(layout: &Layout, purpose: Purpose, task: &mut Task<'_>) -> Result<Scene> {
    let mut scene = layout.to_scene(tolerance(layout.unit, task), &task.job, &mut task.report)?;
    if matches!(purpose, Purpose::Writing(format) if ["png", "html"].contains(&format.name())) {
        let [min, max] = layout.bounds(&task.job)?.unwrap_or_default();
        let gap = 1e-4 * (max[0] - min[0]).hypot(max[1] - min[1]);
        let mut layers = layout.measure_layers(&task.job)?;
        layers.sort_by(|a, b| b.area.total_cmp(&a.area));
        let levels: HashMap<&str, u32> =
            layers.iter().map(|layer| &layer.name[..]).zip(0..).collect();
        for root in scene.roots.clone() {
            let level = levels.get(&scene[root].name[..]).copied().unwrap_or(0);
            scene[root].transform = Transform::translation([0.0, 0.0, gap * f64::from(level)]);
        }
    }
    Ok(scene)
}

pub(super) fn describe(layout: &Layout, info: &mut Info, task: &Task<'_>) -> Result<()> {
    let layers = layout.measure_layers(&task.job)?;
    let symbol =
        layout.unit.and_then(Unit::symbol).map(|symbol| format!(" {symbol}²")).unwrap_or_default();
    // The triangles only stand for the arcs.
    info.area = layers.iter().map(|layer| layer.area).sum();
    info.add_key("blocks", layout.blocks.len());
    info.add_line("blocks", layout.blocks.len());
    let width = layers.iter().map(|layer| layer.name.chars().count()).max().unwrap_or(0).min(40);
    for (index, layer) in layers.iter().enumerate() {
        let counts = [(layer.shapes, "shape"), (layer.lines, "line"), (layer.texts, "text")];
        let counts = counts.into_iter().filter(|&(count, _)| count > 0);
        let mut parts: Vec<String> = counts
            .map(|(count, noun)| format!("{count} {noun}{}", if count > 1 { "s" } else { "" }))
            .collect();
        parts.extend((layer.shapes > 0).then(|| format!("area {}{symbol}", rounded(layer.area))));
        let label = if index == 0 { "layers" } else { "" };
        info.add_line(label, format!("{:<width$}  {}", layer.name, parts.join(", ")));
    }
    info.add_key("layers", layers);
    Ok(())
}

/// Writes DXF, GDSII or SVG, and says whether the target is one of them.
pub(super) fn write_layout(
    layout: &Layout,
    target: Format,
    output: &mut Output,
    task: &mut Task<'_>,
) -> Result<bool> {
    if ![DXF, GDS, SVG].contains(&target) {
        return Ok(false);
    }
    let mut layout = Cow::Borrowed(layout);
    if let Some(unit) = task.options.units {
        layout.to_mut().convert_to(unit);
    }
    let mut options = gds::WriteOptions::default();
    if target == GDS {
        options.tolerance = tolerance(layout.unit, task);
        options.grid = task.options.masks.grid.map(|length| length.in_unit(layout.unit));
        options.layer_numbers = process(task)?.layer_numbers().to_vec();
    }
    let Task { job, report, .. } = task;
    output.write_main(|out| match () {
        () if target == DXF => dxf::write(&layout, out, job, report),
        () if target == GDS => gds::write(&layout, out, &options, job, report),
        () => svg::write(&layout, out, job, report),
    })?;
    Ok(true)
}

fn write_outlines(
    scene: &Scene,
    target: Format,
    output: &mut Output,
    task: &mut Task<'_>,
) -> Result<()> {
    let mut layout = Layout::from_scene(scene, &task.job, &mut task.report)?;
    if target == GDS {
        layout.convert_to(task.options.units.unwrap_or(Unit::MICROMETRE));
    }
    write_layout(&layout, target, output, task).map(drop)
}
