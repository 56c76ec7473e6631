//! Every choice that a job can be given.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use facetry_scene::{Unit, UpAxis};
use facetry_trajectory::FrameRange;

use crate::{Error, Format, Limits, Progress};

/// The choices for opening, converting and saving. The defaults work for every format.
///
/// Each field has a flag of the same name on the command line. A format ignores those that do not
/// concern it.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The input's format, where its content does not tell.
    pub from: Option<Format>,
    /// The output's format, where its extension does not tell.
    pub to: Option<Format>,
    /// Fail if anything would be skipped or approximated.
    pub strict: bool,
    /// Take what can be read of a damaged input, and report the rest.
    pub keep_going: bool,
    /// Bounds on what an input may ask for.
    pub limits: Limits,
    /// Who hears of progress, and may cancel.
    pub progress: Option<Arc<dyn Progress>>,

    /// Folders besides the input's in which the files that it refers to may lie.
    pub search_paths: Vec<PathBuf>,
    /// The level of detail; 0 is the finest.
    pub lod: usize,
    /// Include what the file hides.
    pub hidden: bool,
    /// Write annotations and saved views to glTF, draw them in pictures, and list them in `info`.
    ///
    /// JT, PRC, PDF and HTML always get them.
    pub annotations: bool,
    /// The name of a JT layer filter, or `all`. By default, the one that the file names as active.
    pub layer_filter: Option<String>,
    /// Add the triangles that the solids of a PRC or a PDF lack, as for printing.
    pub close_solids: bool,
    /// The unit of the input's numbers, in place of what it states.
    pub input_units: Option<Unit>,
    /// The input's up axis, in place of its format's habit.
    pub input_up: Option<UpAxis>,
    /// Whether stored meshes or exact bodies are used.
    pub geometry: Geometry,
    /// How far an approximation may lie from the true shape.
    pub tolerance: Option<Length>,
    /// The greatest angle between neighbouring facets of a tessellation, in degrees.
    pub angle: Option<f64>,
    /// The frame of a trajectory, from 0.
    pub frame: Option<usize>,
    /// Several frames of a trajectory.
    pub frames: Option<FrameRange>,
    /// The radius of all particles, in place of what the input states.
    pub radius: Option<Length>,
    /// The column of a particle file that becomes the intensity, in place of colours.
    pub color_by: Option<String>,
    /// Make particles spheres, and not points.
    pub spheres: bool,
    /// The password of an encrypted PDF.
    pub password: Option<String>,
    /// Which of the models in a PDF, from 1.
    pub model: Option<usize>,

    /// The unit of the output's numbers. An input without a unit is taken to be in it already.
    pub units: Option<Unit>,
    /// The output's up axis.
    pub up: Option<UpAxis>,
    /// Write the text form of a format that also has a binary one.
    pub ascii: bool,
    /// The version of the output's format.
    pub format_version: Option<String>,
    /// The number of levels of detail in a JT output, the mesh itself included.
    pub lods: Option<usize>,
    /// How a JT output is spread over files.
    pub structure: Option<facetry_jt::Structure>,
    /// The size, view and background of a picture, each with a flag of its own.
    pub picture: facetry_render::Settings,
    /// The choices for mask layouts, each with a flag of its own.
    pub masks: MaskOptions,
}

/// Leaves out the password, and whatever else is not worth a line.
impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("from", &self.from)
            .field("to", &self.to)
            .field("strict", &self.strict)
            .field("keep_going", &self.keep_going)
            .finish_non_exhaustive()
    }
}

/// The choices for MEM, DXF and GDSII layouts.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct MaskOptions {
    /// The process file; by default, SUMMiT V.
    pub process: Option<PathBuf>,
    /// Make the scene of the plain masks, and not of the device.
    pub flat: bool,
    /// The ends of the crossing line, in micrometres.
    pub line: Option<[[f64; 2]; 2]>,
    /// Opposite corners of the crossing area, in micrometres.
    pub area: Option<[[f64; 2]; 2]>,
    /// The way that `ROT` turns a block in a MEM file.
    pub rotation: facetry_mem::Rotation,
    /// Make shapes of a DXF's solid hatches, closed curves, and loose lines that meet.
    pub fill: bool,
    /// The database unit of GDSII output.
    pub grid: Option<Length>,
    /// Draw a section after each step of the process.
    pub steps: bool,
    /// The factor on the heights of a section; by default, enough to show its films.
    pub exaggeration: Option<f64>,
}

/// Which geometry is used of a part that has both a mesh and an exact body.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Geometry {
    /// The stored mesh, or else the exact body.
    #[default]
    Auto,
    /// Meshes only.
    Mesh,
    /// The exact body, wherever there is one.
    Brep,
}

/// A positive length, such as `0.05mm`, or a bare `0.05` in the input's unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Length {
    value: f64,
    unit: Option<Unit>,
}

impl Length {
    /// A length in the given unit, or in the input's. It must be positive and finite.
    pub fn new(value: f64, unit: Option<Unit>) -> Option<Self> {
        (value.is_finite() && value > 0.0).then_some(Self { value, unit })
    }

    /// Its number in a model's unit. Where either unit is unknown, the number is kept.
    pub fn in_unit(self, unit: Option<Unit>) -> f64 {
        match self.unit.zip(unit) {
            Some((own, wanted)) => self.value * own.metres() / wanted.metres(),
            None => self.value,
        }
    }
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        let number = text.trim_end_matches(char::is_alphabetic);
        let unit = Some(&text[number.len()..]).filter(|unit| !unit.is_empty());
        let unit = unit.map(str::parse).transpose()?;
        number.trim().parse().ok().and_then(|value| Self::new(value, unit)).ok_or_else(|| {
            Error::usage(format!("{text:?} is not a positive length, such as 0.05 or 0.05mm"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_convert_to_the_model_s_unit() {
        let in_mm = |text: &str| text.parse().map(|l: Length| l.in_unit(Some(Unit::MILLIMETRE)));
        assert_eq!(in_mm("1e-2").unwrap(), 0.01);
        assert_eq!(in_mm("2 cm").unwrap(), 20.0);
        for wrong in ["0", "-1mm", "0,5", "nan", "3 yards"] {
            assert!(in_mm(wrong).is_err(), "{wrong}");
        }
    }
}
