//! Checking a file against the specification, and its particles against its boxes and ranges.

use facetry_base::{ErrorKind, Job, Report, Result};
use facetry_scene::{Bounds, Column, NumberType, Particles};

use crate::file::lacks_box;
use crate::{ColorType, File, List, VertexType, boxes};

/// Particles looked at together, so that each column after the first finds them in the cache.
const BLOCK: usize = 8192;

/// Reports every broken rule. What [`read`](crate::read()) already refuses is not checked again.
pub fn check(file: &File, job: &Job, report: &mut Report) -> Result<()> {
    check_layout(file, report);
    job.begin("checking frames", file.spans.len() as u64);
    let mut last_time = f32::NEG_INFINITY;
    for (index, span) in file.spans.iter().enumerate() {
        let frame = match file.native_frame(index, job, report) {
            Err(error) if error.kind() == ErrorKind::Invalid => {
                report.failure("mmpld.damaged-frame", &error);
                continue;
            }
            frame => frame?,
        };
        match frame.time {
            Some(time) if !time.is_finite() => {
                let message = format!("frame {index}: the time is {time}");
                report.error("mmpld.time", message).at_byte(span.start);
            }
            Some(time) if time < std::mem::replace(&mut last_time, time) => {
                let message = "a frame's time is less than that of the frame before it";
                report.warn("mmpld.time-order", message).at_byte(span.start);
            }
            _ => {}
        }
        if !frame.trailing.is_empty() {
            let message = "bytes follow a frame's last list, and are ignored";
            report.note("mmpld.trailing-bytes", message).at_byte(span.end - frame.trailing.len());
        }
        for (number, list) in frame.lists.iter().enumerate() {
            ListCheck { list, place: (index, number), report }.run(file)?;
        }
        job.advance(1)?;
    }
    Ok(())
}

fn check_layout(file: &File, report: &mut Report) {
    if let Some(damage) = &file.damage {
        report.failure("mmpld.damaged", damage);
    }
    let header = &file.header;
    for (name, ends, offset) in
        [("bounding", header.bounding_box, 12), ("clipping", header.clipping_box, 36)]
    {
        if !boxes::is_valid(&ends) {
            let message = format!("the {name} box {ends:?} lacks a positive extent on some axis");
            report.error("mmpld.box", message).at_byte(offset);
        }
    }
    if !file.gap.is_empty() {
        let message = format!("{} bytes lie between the seek table and the frames", file.gap.len());
        report.note("mmpld.gap", message);
    }
    if !file.trailing.is_empty() {
        let offset = file.input.bytes().len() - file.trailing.len();
        let message = "bytes follow the last frame, and are ignored";
        report.note("mmpld.trailing-bytes", message).at_byte(offset);
    }
}

/// A bound on one column, and the rows that break it.
struct Rule<'a> {
    column: &'a Column,
    /// For each component; the last stands for all further ones.
    ranges: Vec<[f64; 2]>,
    code: &'static str,
    is_error: bool,
    fault: String,
    count: u64,
    first: usize,
}

impl Rule<'_> {
    fn allows(&self, component: usize, value: f64) -> bool {
        let [low, high] = self.ranges[component.min(self.ranges.len() - 1)];
        low <= value && value <= high
    }

    /// Looks at single rows only where the block's `extremes` break the rule.
    fn apply(&mut self, rows: std::ops::Range<usize>, extremes: &[[f64; 2]]) {
        let is_kept = |(c, ends): (usize, &[f64; 2])| ends.iter().all(|&end| self.allows(c, end));
        if extremes.iter().enumerate().all(is_kept) {
            return;
        }
        for row in rows {
            if !(0..self.column.width()).all(|c| self.allows(c, self.column.get(row, c))) {
                self.first = self.first.min(row);
                self.count += 1;
            }
        }
    }
}

struct ListCheck<'a> {
    list: &'a List,
    /// The numbers of the frame and of the list.
    place: (usize, usize),
    report: &'a mut Report,
}

impl ListCheck<'_> {
    fn run(mut self, file: &File) -> Result<()> {
        let particles = self.list.particles()?;
        if particles.is_empty() {
            return Ok(());
        }
        let mut rules = self.rules(&particles, file);
        let (mut bounds, records) = (Bounds::EMPTY, self.records_of_floats());
        for start in (0..particles.len()).step_by(BLOCK) {
            let rows = start..particles.len().min(start + BLOCK);
            let of_records = records.as_ref().map(|records| records.slice(rows.clone()).ranges());
            for rules in rules.chunk_by_mut(|a, b| std::ptr::eq(a.column, b.column)) {
                let column = rules[0].column;
                let extremes = match of_records.as_ref().filter(|_| column.stride() > 0) {
                    Some(all) => all[self.first_float_of(column)..][..column.width()].into(),
                    None => column.slice(rows.clone()).ranges(),
                };
                rules.iter_mut().for_each(|rule| rule.apply(rows.clone(), &extremes));
                if std::ptr::eq(rules[0].column, &particles.positions) {
                    [0, 1].iter().for_each(|&end| bounds.add([0, 1, 2].map(|c| extremes[c][end])));
                }
            }
        }
        rules.iter().filter(|rule| rule.count > 0).for_each(|rule| self.report_broken(rule));
        self.check_clipping(file, &bounds);
        Ok(())
    }

    /// The whole records, if they are up to five floats: one pass then serves all their columns.
    fn records_of_floats(&self) -> Option<Column> {
        let List { vertex_type, color_type, particle_count, .. } = *self.list;
        let are_floats = matches!(vertex_type, VertexType::FloatXyz | VertexType::FloatXyzr)
            && matches!(color_type, ColorType::None | ColorType::FloatI);
        let (data, stride) = (self.list.data.clone(), self.list.stride());
        Column::from_bytes(data, NumberType::F32, stride / 4, stride, particle_count)
            .ok()
            .filter(|_| are_floats)
    }

    /// The place in a record of a column that is a view of the list's data.
    fn first_float_of(&self, column: &Column) -> usize {
        (column.bytes().as_ptr().addr() - self.list.data.as_ptr().addr()) / size_of::<f32>()
    }

    fn rules<'p>(&self, particles: &'p Particles, file: &File) -> Vec<Rule<'p>> {
        let mut rules = Vec::new();
        let mut add = |column: Option<&'p Column>, ranges, code, is_error, fault: String| {
            let rule = |column| Rule { column, ranges, code, is_error, fault, count: 0, first: !0 };
            rules.extend(column.map(rule));
        };
        let positions = Some(&particles.positions);
        let finite = vec![[f64::MIN, f64::MAX]];
        add(positions, finite, "mmpld.not-finite", true, "a position that is not finite".into());

        // The specification does not say how SHORT_XYZ maps to space.
        let is_error = self.list.vertex_type != VertexType::ShortXyz;
        let stated = Some(file.header.bounding_box).filter(boxes::is_valid);
        let own = self.list.bounding_box.filter(|_| !lacks_box(self.list));
        for (ends, code, name) in
            [(stated, "mmpld.outside-box", "bounding"), (own, "mmpld.outside-list-box", "list's")]
        {
            let Some(ends) = ends else { continue };
            let Bounds { min, max } = boxes::with_slack(&ends);
            let ranges = (0..3).map(|axis| [min[axis], max[axis]]).collect();
            add(positions, ranges, code, is_error, format!("a position outside the {name} box"));
        }

        let fault = "a radius that is negative or not finite".into();
        add(particles.radii.as_ref(), vec![[0.0, f64::MAX]], "mmpld.radius", true, fault);
        if let Some([low, high]) = self.list.intensity_range {
            // The range is stored as floats, even for doubles.
            let [below, above] = match self.list.color_type.size() {
                8 => [low.next_down(), high.next_up()],
                _ => [low, high],
            };
            let (range, code) = (vec![[below.into(), above.into()]], "mmpld.intensity-range");
            let fault = format!("an intensity outside the range from {low} to {high}");
            add(particles.intensities.as_ref(), range, code, true, fault);
        }
        let floats = particles.colors.as_ref().filter(|colors| colors.number_type().is_float());
        add(floats, vec![[0.0, 1.0]], "mmpld.color-range", false, "a colour outside 0 to 1".into());
        rules
    }

    fn report_broken(&mut self, rule: &Rule<'_>) {
        let Rule { column, code, fault, count, first, .. } = rule;
        let values: Vec<f32> = (0..column.width()).map(|c| column.get(*first, c) as f32).collect();
        let (frame, list) = self.place;
        let others =
            if *count > 1 { format!(", as have {} more", count - 1) } else { String::new() };
        let message =
            format!("frame {frame}, list {list}: particle {first} has {fault}, {values:?}{others}");
        let offset = self.list.offset + first * self.list.stride();
        match rule.is_error {
            true => self.report.error(code, message),
            false => self.report.warn(code, message),
        }
        .at_byte(offset);
    }

    /// The specification only advises that the clipping box hold whole spheres.
    fn check_clipping(&mut self, file: &File, bounds: &Bounds) {
        let ends = &file.header.clipping_box;
        if boxes::is_valid(ends) && !boxes::contains(&boxes::with_slack(ends), bounds) {
            let message = "particles lie outside the clipping box, where viewers may cut them off";
            self.report.warn("mmpld.outside-clipping-box", message).at_byte(self.list.offset);
        }
    }
}
