//! From a layout to records.

use std::io::Write;

use facetry_base::{Error, Job, Report, Result};
use facetry_scene::Unit;

use super::cells::{Cell, Cells, divide};
use super::record::*;
use super::{NAME_PROPERTY, TOP_CELL, grid, layers, only_places_top_cells};
use crate::affine::{Affine, along, cross, degrees, heading, left_of, length};
use crate::arc::chords;
use crate::graph::instances;
use crate::text::{Namer, cut};
use crate::{Array, Ends, Entity, Geometry, Instance, LayerId, Layout, Path, Point, fill};

/// The most points in one record, less the one that closes an outline.
const MOST_POINTS: usize = 8190;

/// The most bytes in a label: not the 512 of the first manual, since layouts keep data in labels.
const LONGEST_TEXT: usize = 32_000;
const LONGEST_PROPERTY: usize = 126;

/// About what a reference takes until it is flushed.
const BYTES_OF_A_REFERENCE: u64 = 64;

/// A fixed time of change and of access, so that equal layouts give equal bytes.
const DATES: [u16; 12] = [2000, 1, 1, 0, 0, 0, 2000, 1, 1, 0, 0, 0];

/// The choices in writing GDSII.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct WriteOptions {
    /// How far a chord may stray from its arc. Without it, a circle has 256 chords or more.
    pub tolerance: Option<f64>,
    /// The database unit, in the layout's unit. Without it, 0.001 unless shapes need a finer one.
    pub grid: Option<f64>,
    /// The layer and data type for layers of these names.
    pub layer_numbers: Vec<(String, [u16; 2])>,
}

/// Writes a layout as a stream, with a cell for each placed block.
///
/// A layout without a unit is taken to be in micrometres.
pub fn write(
    layout: &Layout,
    out: &mut dyn Write,
    options: &WriteOptions,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    if options.grid.is_some_and(|grid| !grid.is_normal() || grid < 0.0) {
        return Err(Error::usage("the grid must be a positive length"));
    }
    let layout = layout.with_own_layers(job)?;
    let fits_a_record = |instance: &Instance| {
        instance.array_or_single().counts.iter().all(|count| (1..=32_767).contains(count))
    };
    let layout = layout.without_arrays(fits_a_record, job)?;
    let order = layout.order(job)?;
    let placed = layout.placed_blocks(&order);
    for (block, &placed) in layout.blocks.iter().zip(&placed) {
        if !placed && !block.entities.is_empty() {
            let message = format!("block {:?} is never placed, and was left out", block.name);
            report.loss("gds.unplaced-block", message);
        }
    }
    let mut names = Namer::new("cell", |letter| letter.is_ascii_graphic(), false);
    let mut cells = Cells::of(&layout, &order, &mut names, job, report)?;
    cells.list[0].name = names.name(TOP_CELL, report);
    if let Some(cell) = cells.list.iter().find(|cell| !is_classic_name(&cell.name)) {
        let rule = "old programs take only 32 letters, digits, _, ? and $ in the name of a cell";
        report.note("gds.cell-name", format!("{rule}, and not {:?}", cell.name));
    }

    let steps_per_unit = match options.grid {
        Some(grid) => 1.0 / grid,
        None => grid::steps_per_unit(&layout, &order, &placed, options.tolerance),
    };
    let mut writer = Writer {
        layout: &layout,
        cells: &cells,
        numbers: layers::assign(&layout, &options.layer_numbers, report)?,
        named: vec![false; layout.layers.len()],
        steps_per_unit,
        records: Records::default(),
        points: Vec::new(),
        steps: Vec::new(),
        tally: Tally::default(),
        job,
    };
    writer.begin_library();
    for cell in &cells.list[usize::from(needs_no_top_cell(&layout))..] {
        writer.records.shorts(BGNSTR, &DATES);
        writer.records.text(STRNAME, &cell.name);
        // Rounding to the grid takes its share of the tolerance.
        let tolerance = options.tolerance.map(|length| {
            let length = length / cell.magnification;
            (length - 0.75 / (steps_per_unit * cell.map.stretch())).max(length / 2.0)
        });
        for entity in cell.entities {
            writer.entity(cell, entity, tolerance)?;
            if writer.records.0.len() >= 1 << 16 {
                job.advance(0)?;
                out.write_all(&writer.records.0)?;
                writer.records.0.clear();
            }
        }
        writer.records.mark(ENDSTR);
    }
    writer.records.mark(ENDLIB);
    writer.tally.report(1.0 / steps_per_unit, report);
    Ok(out.write_all(&writer.records.0)?)
}

fn is_classic_name(name: &str) -> bool {
    name.len() <= 32 && name.bytes().all(|it| it.is_ascii_alphanumeric() || b"_?$".contains(&it))
}

/// Whether the blocks that the world places would be top cells without it.
fn needs_no_top_cell(layout: &Layout) -> bool {
    if !only_places_top_cells(&layout.entities) {
        return false;
    }
    let mut placements = vec![0u64; layout.blocks.len()];
    layout.lists().flat_map(|list| instances(list)).for_each(|i| placements[i.block.index()] += 1);
    instances(&layout.entities).all(|instance| placements[instance.block.index()] == 1)
}

/// Whether the columns and rows of an array run along the axes of a cell that is turned so.
fn is_rigid(array: &Array, outer: &Affine, rotation: f64) -> bool {
    let axes = [heading(rotation), left_of(heading(rotation))];
    (0..2).all(|way| {
        let step = outer.vector(array.steps[way]);
        array.counts[way] == 1 || cross(step, axes[way]).abs() <= 1e-9 * length(step)
    })
}

struct Writer<'a> {
    layout: &'a Layout,
    cells: &'a Cells<'a>,
    numbers: Vec<[u16; 2]>,
    /// Whether each layer's first element is written.
    named: Vec<bool>,
    steps_per_unit: f64,
    records: Records,
    points: Vec<Point>,
    steps: Vec<[i32; 2]>,
    tally: Tally,
    job: &'a Job,
}

/// What was changed on the way.
#[derive(Default)]
struct Tally {
    curved: u64,
    rounded: u64,
    vanished: u64,
    split: u64,
    texts_cut: u64,
    /// The copies of arrays that were written one by one.
    copies: u64,
}

impl Tally {
    fn report(&self, grid: f64, report: &mut Report) {
        let chords = "GDSII has no arcs, so a curved shape was drawn with chords (see --tolerance)";
        let rounded = format!("a point was rounded to the grid of {grid} (see --grid)");
        for (count, code, message) in [
            (self.curved, "gds.arcs-as-chords", chords),
            (self.vanished, "gds.shape-vanished", "a shape without area on the grid was left out"),
            (self.texts_cut, "layout.text-cut", "a text or a layer's name was cut to fit GDSII"),
        ] {
            if count > 0 {
                report.loss(code, message).times(count);
            }
        }
        for (count, code, message) in [
            (self.rounded, "gds.rounded", &rounded[..]),
            (self.split, "gds.shape-split", "a shape of over 8190 vertices was cut into pieces"),
        ] {
            if count > 0 {
                report.note(code, message).times(count);
            }
        }
    }
}

impl Writer<'_> {
    fn begin_library(&mut self) {
        let metres = self.layout.unit.unwrap_or(Unit::MICROMETRE).metres();
        self.records.shorts(HEADER, &[600]);
        self.records.shorts(BGNLIB, &DATES);
        self.records.text(LIBNAME, "LIBRARY");
        let units = [1.0, metres].map(|length| without_noise(length / self.steps_per_unit));
        self.records.reals(UNITS, units);
    }

    fn entity(&mut self, cell: &Cell, entity: &Entity, tolerance: Option<f64>) -> Result<()> {
        let (layer, map) = (entity.layer, &cell.map);
        let is_curved = entity.geometry.is_curved();
        self.tally.curved += u64::from(is_curved);
        let rounded_before = self.tally.rounded;
        self.points.clear();
        match &entity.geometry {
            Geometry::Instance(instance) => self.reference(instance, map)?,
            Geometry::Text(text) => {
                self.begin(TEXT, TEXTTYPE, layer);
                self.records.flags(PRESENTATION, BOTTOM_LEFT);
                self.orientation(false, text.height, text.rotation);
                self.coordinates(&[text.position], map)?;
                self.bounded_text(STRING, &text.text, LONGEST_TEXT);
                self.end(layer);
            }
            Geometry::Path(path) if path.width == 0.0 => {
                chords(&path.vertices, path.closed, tolerance, &mut self.points);
                self.points.extend(self.points.first().copied().filter(|_| path.closed));
                let line = std::mem::take(&mut self.points);
                for start in (0..line.len().saturating_sub(1)).step_by(MOST_POINTS) {
                    self.path(
                        layer,
                        path,
                        &line[start..line.len().min(start + MOST_POINTS + 1)],
                        map,
                    )?;
                }
            }
            Geometry::Path(path)
                if *map == Affine::IDENTITY
                    && !path.closed
                    && !is_curved
                    && (2..=MOST_POINTS).contains(&path.vertices.len()) =>
            {
                let line: Vec<Point> = path.vertices.iter().map(|vertex| vertex.point).collect();
                self.path(layer, path, &line, map)?;
            }
            geometry => {
                let mut outline = std::mem::take(&mut self.points);
                geometry.outline_points(tolerance, &mut outline);
                if outline.len() <= MOST_POINTS {
                    self.boundary(layer, &outline, map)?;
                    self.points = outline;
                } else {
                    self.tally.split += 1;
                    for piece in fill::split(outline, MOST_POINTS) {
                        self.boundary(layer, &piece, map)?;
                    }
                }
            }
        }
        if is_curved {
            self.tally.rounded = rounded_before;
        }
        Ok(())
    }

    fn boundary(&mut self, layer: LayerId, outline: &[Point], map: &Affine) -> Result<()> {
        self.snap(outline, map)?;
        self.steps.extend(self.steps.first().copied());
        self.steps.dedup();
        if self.steps.len() < 4 {
            self.tally.vanished += 1;
            return Ok(());
        }
        self.begin(BOUNDARY, DATATYPE, layer);
        self.records.longs(XY, self.steps.as_flattened());
        self.end(layer);
        Ok(())
    }

    fn path(&mut self, layer: LayerId, path: &Path, line: &[Point], map: &Affine) -> Result<()> {
        self.begin(PATH, DATATYPE, layer);
        let path_type = match path.ends {
            Ends::Flush => 0,
            Ends::Round => 1,
            Ends::Extended(lengths) if lengths == [path.width / 2.0; 2] => 2,
            Ends::Extended(_) => 4,
        };
        self.records.shorts(PATHTYPE, &[path_type]);
        self.length(WIDTH, path.width.abs())?;
        if let (4, Ends::Extended([head, tail])) = (path_type, path.ends) {
            self.length(BGNEXTN, head)?;
            self.length(ENDEXTN, tail)?;
        }
        self.coordinates(line, map)?;
        self.end(layer);
        Ok(())
    }

    fn reference(&mut self, instance: &Instance, outer: &Affine) -> Result<()> {
        let (map, distortion) = divide(outer, instance);
        let (Some(cell), Some(([size, signed_size], rotation))) =
            (self.cells.find(instance.block, distortion), map.scale_and_rotation())
        else {
            return Err(Error::invalid("the scale of an instance is too large to write"));
        };
        // An array turns as one with its cell. Other lattices are kept only as they came.
        let is_reshaped = distortion.is_some() || *outer != Affine::IDENTITY;
        if is_reshaped && !is_rigid(&instance.array_or_single(), outer, rotation) {
            self.tally.copies += instance.copies();
            self.job.check_instances(self.tally.copies)?;
            self.job.charge(instance.copies() * BYTES_OF_A_REFERENCE)?;
            return instance.positions().try_for_each(|position| {
                self.reference(&Instance { position, array: None, ..*instance }, outer)
            });
        }
        self.records.mark(if instance.array.is_some() { AREF } else { SREF });
        self.records.text(SNAME, &self.cells.list[cell].name);
        self.orientation(signed_size < 0.0, size, rotation);
        let start = instance.position;
        if let Some(array) = &instance.array {
            self.records.shorts(COLROW, &array.counts.map(|count| count as u16));
            let past = |way: usize| along(start, array.steps[way], array.counts[way].into());
            self.coordinates(&[start, past(0), past(1)], outer)?;
        } else {
            self.coordinates(&[start], outer)?;
        }
        self.records.mark(ENDEL);
        Ok(())
    }

    fn orientation(&mut self, reflected: bool, size: f64, rotation: f64) {
        let is_sized = (size - 1.0).abs() > 1e-12 && size > 0.0;
        let angle = if rotation == 0.0 { 0.0 } else { degrees(rotation) };
        if reflected || is_sized || angle != 0.0 {
            self.records.flags(STRANS, if reflected { REFLECTED } else { 0 });
        }
        if is_sized {
            self.records.reals(MAG, [size]);
        }
        if angle != 0.0 {
            self.records.reals(ANGLE, [angle]);
        }
    }

    fn begin(&mut self, kind: u8, type_kind: u8, layer: LayerId) {
        let [number, data_type] = self.numbers[layer.index()];
        self.records.mark(kind);
        self.records.shorts(LAYER, &[number]);
        self.records.shorts(type_kind, &[data_type]);
    }

    fn end(&mut self, layer: LayerId) {
        if !std::mem::replace(&mut self.named[layer.index()], true) {
            let (name, [number, data_type]) =
                (&self.layout[layer].name, self.numbers[layer.index()]);
            if *name != format!("L{number}D{data_type}") {
                self.records.shorts(PROPATTR, &[NAME_PROPERTY.0 as u16]);
                let value = format!("{}{name}", NAME_PROPERTY.1);
                self.bounded_text(PROPVALUE, &value, LONGEST_PROPERTY);
            }
        }
        self.records.mark(ENDEL);
    }

    fn bounded_text(&mut self, kind: u8, text: &str, longest: usize) {
        self.tally.texts_cut += u64::from(text.len() > longest);
        self.records.text(kind, cut(text, longest));
    }

    fn length(&mut self, kind: u8, length: f64) -> Result<()> {
        self.snap(&[[length, 0.0]], &Affine::IDENTITY)?;
        self.records.longs(kind, &self.steps[0][..1]);
        Ok(())
    }

    fn coordinates(&mut self, points: &[Point], map: &Affine) -> Result<()> {
        self.snap(points, map)?;
        self.records.longs(XY, self.steps.as_flattened());
        Ok(())
    }

    /// Fills `self.steps` with the nearest points of the grid.
    fn snap(&mut self, points: &[Point], map: &Affine) -> Result<()> {
        self.steps.clear();
        for &point in points {
            let exact = map.point(point).map(|part| part * self.steps_per_unit);
            if !exact.iter().all(|part| part.abs() < f64::from(i32::MAX)) {
                let cause = format!("the point {point:?} lies beyond the 32 bits that GDSII has");
                return Err(Error::unsupported(cause).with_hint("choose a coarser --grid"));
            }
            let nearest = exact.map(|part| (part + 0.5f64.copysign(part)) as i32);
            let moved = |axis: usize| (exact[axis] - f64::from(nearest[axis])).abs() >= grid::SLACK;
            self.tally.rounded += u64::from(moved(0) | moved(1));
            self.steps.push(nearest);
        }
        Ok(())
    }
}
