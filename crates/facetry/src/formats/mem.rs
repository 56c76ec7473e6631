//! MEM, and the process that makes devices and cross-sections of any layout.

use std::io::Write;

use facetry_mem::{self as mem, FileType, Process};
use facetry_scene::{Scene, Transform, Unit, UpAxis};

use super::layout::{describe, flat_masks, tolerance, wants_device, write_layout};
use crate::format::{Likeness, Native, Reader, Row, Writer, write_json};
use crate::task::{Purpose, Task};
use crate::{Error, Format, Info, Input, Output, Result};

pub(super) const MEM: Format = Format(&Row {
    name: "mem",
    description: "MEMS mask layout",
    extensions: &["mem"],
    reader: Some(Reader { recognize: |bytes| Likeness::certain_if(mem::detect(bytes)), open }),
    writer: Some(
        Writer::new(|export, output, task| {
            let mut file = mem::File::from_scene(export.scene, &task.job, &mut task.report)?;
            choose_crossing(&mut file, task);
            write_mem(&file, output, task)
        })
        .unit(Unit::MICROMETRE)
        .up(UpAxis::Z),
    ),
});

struct Masks(mem::File);

fn open(input: &Input, task: &mut Task<'_>) -> Result<Box<dyn Native>> {
    let mut file = mem::read(input.bytes(), &options(task), &task.job, &mut task.report)?;
    if let Some(unit) = task.options.input_units {
        file.layout.unit = Some(unit);
        file.layout.convert_to(Unit::MICROMETRE);
        file.crossing = file.crossing.map(|point| point.map(|part| part * micrometres_in(unit)));
    }
    // Reading it now shows its faults first, and keeps any output from replacing it.
    if task.options.masks.process.is_some() {
        process(task)?.name_layers(&mut file.layout);
    }
    choose_crossing(&mut file, task);
    Ok(Box::new(Masks(file)))
}

impl Native for Masks {
    fn version(&self) -> Option<String> {
        Some(self.0.version.clone())
    }

    fn to_scene(&self, purpose: Purpose, task: &mut Task<'_>) -> Result<Scene> {
        let layout = &self.0.layout;
        if wants_device(layout, purpose, task)? {
            return device(&self.0, task);
        }
        let scene = flat_masks(layout, purpose, task)?;
        Ok(in_input_units(scene, task))
    }

    fn check(&self, task: &mut Task<'_>) -> Result<()> {
        self.0.check(&task.job, &mut task.report)
    }

    fn dump(&self, out: &mut dyn Write, _task: &mut Task<'_>) -> Result<()> {
        write_json(out, &self.0)
    }

    fn describe(&self, info: &mut Info, task: &mut Task<'_>) -> Result<()> {
        let [[x0, y0, _], [x1, y1, _]] = self.0.crossing;
        let label =
            if self.0.file_type == FileType::Area { "crossing area" } else { "crossing line" };
        info.add_key("file_type", self.0.file_type);
        info.add_key("crossing", self.0.crossing);
        info.add_line(label, format!("({x0}, {y0}) to ({x1}, {y1})"));
        let mut layout = std::borrow::Cow::Borrowed(&self.0.layout);
        task.options.input_units.into_iter().for_each(|unit| layout.to_mut().convert_to(unit));
        describe(&layout, info, task)
    }

    fn section(&self, output: &mut Output, task: &mut Task<'_>) -> Result<mem::Section> {
        draw_section(&self.0, output, task)
    }

    fn convert_directly(
        &self,
        target: Format,
        output: &mut Output,
        task: &mut Task<'_>,
    ) -> Result<bool> {
        if target == MEM {
            return write_mem(&self.0, output, task).map(|()| true);
        }
        write_layout(&self.0.layout, target, output, task)
    }
}

fn options(task: &Task<'_>) -> mem::Options {
    let mut options = mem::Options::default();
    options.rotation = task.options.masks.rotation;
    options.steps = task.options.masks.steps;
    options.tolerance = tolerance(Some(Unit::MICROMETRE), task);
    options
}

/// The process that the user gave, or the default one.
pub(super) fn process(task: &mut Task<'_>) -> Result<Process> {
    let Some(path) = &task.options.masks.process else { return Process::summit_v() };
    let is_new = !task.job.has_referred_to(path);
    task.job.refers_to(Some(path));
    let (input, mut report) = (Input::open(path)?, crate::Report::new());
    let process = Process::read(input.bytes(), &mut report).map_err(|error| input.blame(error))?;
    if is_new {
        task.report.merge_from_file(report, path);
    }
    Ok(process)
}

pub(super) fn choose_crossing(file: &mut mem::File, task: &Task<'_>) {
    let masks = &task.options.masks;
    let line = masks.line.map(|ends| (FileType::CrossSection, ends));
    if let Some((file_type, points)) = line.or(masks.area.map(|corners| (FileType::Area, corners)))
    {
        (file.file_type, file.crossing) = (file_type, points.map(|[x, y]| [x, y, 0.0]));
    }
}

pub(super) fn write_mem(file: &mem::File, output: &mut Output, task: &mut Task<'_>) -> Result<()> {
    if task.options.units.is_some_and(|unit| unit != Unit::MICROMETRE) {
        let error = Error::usage("MEM is always in micrometres");
        return Err(error.with_hint("to say what the input's numbers are, give --input-units"));
    }
    let options = options(task);
    output.write_main(|out| file.write(out, &options, &task.job, &mut task.report))
}

pub(super) fn device(file: &mem::File, task: &mut Task<'_>) -> Result<Scene> {
    let scene = file.to_scene(&process(task)?, &options(task), &task.job, &mut task.report)?;
    Ok(in_input_units(scene, task))
}

pub(super) fn draw_section(
    file: &mem::File,
    output: &mut Output,
    task: &mut Task<'_>,
) -> Result<mem::Section> {
    let (process, options) = (process(task)?, options(task));
    let section =
        process.section(&file.layout, file.line(), &options, &task.job, &mut task.report)?;
    output.write_main(|out| section.write_svg(out, task.options.masks.exaggeration))?;
    Ok(section)
}

fn micrometres_in(unit: Unit) -> f64 {
    unit.metres() / Unit::MICROMETRE.metres()
}

/// A scene of micrometres, scaled to the unit that it is about to be labelled with.
fn in_input_units(mut scene: Scene, task: &Task<'_>) -> Scene {
    if let Some(unit) = task.options.input_units {
        for root in scene.roots.clone() {
            scene[root].transform =
                Transform::scale([1.0 / micrometres_in(unit); 3]) * scene[root].transform;
        }
    }
    scene
}
