//! The flags for mask layouts, and the `section` command.

use std::path::{Path, PathBuf};

use clap::Args;
use facetry_mem::Rotation;
use serde_json::json;

use super::flags::one_of;
use super::interrupt::clean_up_when_interrupted;
use super::terminal::Terminal;
use crate::{Error, Format, Length, Options, Result, open};

#[derive(Debug, Args)]
#[command(next_help_heading = "Mask layouts (MEM, DXF, GDSII)")]
pub(super) struct MaskFlags {
    /// The process that makes the device; `facetry process` prints the default, to edit
    #[arg(long, value_name = "FILE")]
    process: Option<PathBuf>,
    /// Give the plain masks as 2D faces, and not the device that they make
    #[arg(long)]
    flat: bool,
    /// The crossing line, in micrometres [default: the file's, or through the middle]
    #[arg(long, value_name = "X1,Y1,X2,Y2", value_parser = two_points, allow_hyphen_values = true)]
    line: Option<[[f64; 2]; 2]>,
    /// Opposite corners of the crossing area, in micrometres [default: the file's, or everything]
    #[arg(long, value_name = "X1,Y1,X2,Y2", value_parser = two_points, allow_hyphen_values = true)]
    #[arg(conflicts_with = "line")]
    area: Option<[[f64; 2]; 2]>,
    /// The way that ROT turns a block in a MEM file
    #[arg(long, value_name = "WAY", default_value = "cw", ignore_case = true)]
    #[arg(value_parser = one_of(&[("cw", Rotation::Clockwise), ("ccw", Rotation::CounterClockwise)]))]
    rotation: Rotation,
    /// Make shapes of a DXF's solid hatches, closed curves, and loose lines and arcs that meet
    #[arg(long)]
    fill: bool,
    /// The database unit of GDSII output [default: 0.001um, or finer where shapes need it]
    #[arg(long, value_name = "LENGTH")]
    grid: Option<Length>,
}

impl MaskFlags {
    pub(super) fn apply(self, options: &mut Options) {
        let masks = &mut options.masks;
        masks.process = self.process;
        masks.flat = self.flat;
        masks.line = self.line;
        masks.area = self.area;
        masks.rotation = self.rotation;
        masks.fill = self.fill;
        masks.grid = self.grid;
    }
}

fn two_points(text: &str) -> Result<[[f64; 2]; 2], &'static str> {
    let words = text.split([',', ';', ':', ' ', '(', ')']).filter(|word| !word.is_empty());
    let number = |word: &str| word.parse().ok().filter(|number: &f64| number.is_finite());
    match words.map(number).collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[x1, y1, x2, y2]) if [x1, y1] != [x2, y2] => Ok([[x1, y1], [x2, y2]]),
        _ => Err("give two different points, such as -50,0,50,0"),
    }
}

pub(super) fn section(
    file: &Path,
    output: &Path,
    options: &Options,
    terminal: &Terminal,
) -> Result<()> {
    if output.extension().is_some() && !"svg".parse::<Format>()?.is_extension_of(output) {
        let error = Error::usage("sections are drawn as SVG").in_file(output);
        return Err(error.with_hint("end the name in .svg"));
    }
    clean_up_when_interrupted();
    let (section, outcome) = open(file, options)?.section(output)?;
    terminal.diagnostics(&outcome.report);
    let written: Vec<_> = outcome.written.iter().map(|path| path.to_string_lossy()).collect();
    terminal.result(
        &"",
        &json!({ "written": written, "section": section, "diagnostics": outcome.report }),
    )
}
