//! A cross-section as a drawing, with scales and a key.

use std::io::Write;

use facetry_base::{Error, Result, escape_xml};

use super::{FilmSection, Section, Stage};

/// Sizes in pixels.
const PLOT_WIDTH: f64 = 1000.0;
const LEFT: f64 = 64.0;
const RIGHT: f64 = 32.0;
const ROW: f64 = 22.0;
const KEY_WIDTH: f64 = 166.0;

/// A flatter plot is stretched upward, and a taller one is made smaller.
const PLOT_HEIGHTS: [f64; 2] = [110.0, 600.0];

impl Section {
    /// Draws each stage under the one before.
    ///
    /// Heights are stretched by `exaggeration`; without it, only as much as makes the films show.
    pub fn write_svg(&self, out: &mut dyn Write, exaggeration: Option<f64>) -> Result<()> {
        if exaggeration.is_some_and(|factor| !(1e-3..=1e6).contains(&factor)) {
            return Err(Error::usage("the exaggeration must be from 0.001 to 1000000"));
        }
        let mut key: Vec<&FilmSection> = Vec::new();
        let [mut bottom, mut top] = [0.0f64, 1.0];
        for film in self.stages.iter().flat_map(|stage| &stage.films) {
            if key.iter().all(|known| known.name != film.name) {
                key.push(film);
            }
            for [_, height] in film.outlines.iter().flatten() {
                (bottom, top) = (bottom.min(*height), top.max(*height));
            }
        }
        let true_height = (top - bottom) * PLOT_WIDTH / self.length;
        let factor =
            exaggeration.unwrap_or_else(|| round_step(PLOT_HEIGHTS[0] / true_height).max(1.0));
        let across = PLOT_WIDTH / self.length * (PLOT_HEIGHTS[1] / (true_height * factor)).min(1.0);
        let plot = Plot { length: self.length, bottom, top, scale: [across, across * factor] };

        let columns = (PLOT_WIDTH / KEY_WIDTH) as usize;
        let first_stage = ROW * (3.0 + key.len().div_ceil(columns) as f64);
        let stage_height = plot.y(bottom) + 3.0 * ROW;
        let width = LEFT + PLOT_WIDTH + RIGHT;
        let height = (first_stage + stage_height * self.stages.len() as f64).ceil();
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="#222">"##
        )?;
        writeln!(out, r##"<rect width="{width}" height="{height}" fill="#fff"/>"##)?;
        let ([[x0, y0], [x1, y1]], process) = (self.line, escape_xml(&self.process));
        let stretch =
            if factor == 1.0 { "true to scale".into() } else { format!("heights × {factor}") };
        writeln!(
            out,
            r#"<text x="{LEFT}" y="26" font-size="15">{process}: section from ({x0}, {y0}) to ({x1}, {y1}), in µm, {stretch}</text>"#
        )?;
        for (index, film) in key.iter().enumerate() {
            let x = LEFT + KEY_WIDTH * (index % columns) as f64;
            let y = ROW * (2 + index / columns) as f64;
            writeln!(
                out,
                r#"<rect x="{x}" y="{y}" width="14" height="14" fill="{}"/>"#,
                hex(film.color)
            )?;
            writeln!(
                out,
                r#"<text x="{}" y="{}">{}</text>"#,
                x + 20.0,
                y + 12.0,
                escape_xml(&film.name)
            )?;
        }
        for (index, stage) in self.stages.iter().enumerate() {
            let y = first_stage + stage_height * index as f64 + ROW;
            writeln!(out, r#"<g class="stage" transform="translate({LEFT} {y:.0})">"#)?;
            plot.stage(out, stage)?;
            plot.axes(out)?;
            writeln!(out, "</g>")?;
        }
        Ok(writeln!(out, "</svg>")?)
    }
}

/// The ranges that every stage is drawn in, and the pixels in a micrometre across and up.
struct Plot {
    length: f64,
    bottom: f64,
    top: f64,
    scale: [f64; 2],
}

impl Plot {
    fn y(&self, height: f64) -> f64 {
        (self.top - height) * self.scale[1]
    }

    fn stage(&self, out: &mut dyn Write, stage: &Stage) -> Result<()> {
        writeln!(out, r#"<text y="-10" font-weight="bold">{}</text>"#, escape_xml(&stage.title))?;
        for film in &stage.films {
            let (name, color) = (escape_xml(&film.name), hex(film.color));
            write!(
                out,
                r##"<g class="film" data-layer="{name}"><title>{name}</title><path fill="{color}" stroke="#000" stroke-opacity="0.45" stroke-width="0.5" d=""##
            )?;
            for outline in &film.outlines {
                for (index, [distance, height]) in outline.iter().enumerate() {
                    let command = if index == 0 { 'M' } else { 'L' };
                    write!(
                        out,
                        "{command}{:.3} {:.3} ",
                        distance * self.scale[0],
                        self.y(*height)
                    )?;
                }
                write!(out, "Z ")?;
            }
            writeln!(out, r#""/></g>"#)?;
        }
        Ok(())
    }

    fn axes(&self, out: &mut dyn Write) -> Result<()> {
        let base = self.y(self.bottom);
        let mut lines =
            format!("M-4 0 V{base:.1} M0 {:.1} H{:.1}", base + 4.0, self.length * self.scale[0]);
        for value in ticks(0.0, self.length, 70.0 / self.scale[0]) {
            let x = value * self.scale[0];
            lines += &format!(" M{x:.1} {:.1} v4", base + 4.0);
            writeln!(
                out,
                r#"<text x="{x:.1}" y="{:.1}" text-anchor="middle">{value}</text>"#,
                base + 21.0
            )?;
        }
        for value in ticks(self.bottom, self.top, 20.0 / self.scale[1]) {
            let y = self.y(value);
            lines += &format!(" M-4 {y:.1} h-4");
            writeln!(out, r#"<text x="-11" y="{:.1}" text-anchor="end">{value}</text>"#, y + 4.0)?;
        }
        Ok(writeln!(out, r##"<path d="{lines}" fill="none" stroke="#666"/>"##)?)
    }
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|digit| digit * power)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

/// Round values in a range, at least `least` apart.
fn ticks(from: f64, to: f64, least: f64) -> impl Iterator<Item = f64> {
    let step = round_step(least);
    let numbers = (from / step).ceil() as i64..=(to / step + 1e-9).floor() as i64;
    numbers.map(move |number| (number as f64 * step * 1e6).round() / 1e6)
}

fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
