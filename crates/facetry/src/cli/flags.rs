//! The flags that commands share, and how they become [`Options`].

use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use facetry_jt::Structure;
use facetry_render::{Background, Size, View};
use facetry_scene::{Unit, UpAxis};
use facetry_trajectory::FrameRange;

use crate::{Format, Geometry, Length, Options};

#[derive(Debug, Args)]
#[command(next_help_heading = "General")]
pub(super) struct General {
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub(super) json: bool,
    /// Print no warnings and no progress
    #[arg(long, short, global = true)]
    pub(super) quiet: bool,
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    pub(super) threads: Option<NonZeroU16>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading")]
pub(super) struct Reading {
    /// Fail if anything would be skipped or lost
    #[arg(long)]
    strict: bool,
    /// Take what can be read of a damaged input, with warnings
    #[arg(long)]
    keep_going: bool,
    /// Read the input as this format, whatever it looks like
    #[arg(long, value_name = "FORMAT")]
    from: Option<Format>,
    /// Also look for referenced files in this folder; may be repeated
    #[arg(long = "search-path", value_name = "DIR")]
    search_paths: Vec<PathBuf>,
    /// The level of detail; 0 is the finest
    #[arg(long, value_name = "N", default_value_t = 0)]
    lod: usize,
    /// Include what the file hides
    #[arg(long)]
    hidden: bool,
    /// List annotations (PMI) and saved views in info, and put them into glTF and pictures
    #[arg(long)]
    annotations: bool,
    /// Show the layers of this JT layer filter [default: the file's active one]
    #[arg(long, value_name = "NAME|all")]
    layer_filter: Option<String>,
    /// Add the triangles that the solids of a PRC or a PDF lack, as for printing
    #[arg(long)]
    close_solids: bool,
    /// The unit of the input's numbers, where it states none or a wrong one
    #[arg(long, value_name = "UNIT")]
    input_units: Option<Unit>,
    /// The axis that points up in the input
    #[arg(long, value_name = "AXIS", value_parser = up_axis(), ignore_case = true)]
    input_up: Option<UpAxis>,
    /// Use stored meshes or exact bodies; auto takes the mesh where there is one
    #[arg(long, value_name = "KIND", default_value = "auto", value_parser = geometry())]
    geometry: Geometry,
    /// How far an approximation may lie from the true shape, as 0.05mm or in the input's unit
    #[arg(long, value_name = "LENGTH")]
    tolerance: Option<Length>,
    /// The greatest angle between neighbouring facets of a tessellation
    #[arg(long, value_name = "DEGREES")]
    angle: Option<f64>,
    /// The frame of a trajectory, from 0
    #[arg(long, value_name = "N")]
    frame: Option<usize>,
    /// Frames from A up to, but without, B, as in Python: 10:20, ::5, -1:
    #[arg(long, value_name = "A:B[:STEP]", conflicts_with = "frame", allow_hyphen_values = true)]
    frames: Option<FrameRange>,
    /// Give all particles this radius
    #[arg(long, value_name = "LENGTH")]
    radius: Option<Length>,
    /// Colour particles by this column, which becomes their intensity
    #[arg(long, value_name = "COLUMN")]
    color_by: Option<String>,
    /// The password of an encrypted PDF
    #[arg(long)]
    password: Option<String>,
    /// Which of the models in a PDF, from 1
    #[arg(long, value_name = "N")]
    model: Option<usize>,
    #[command(flatten)]
    masks: super::masks::MaskFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Limits on untrusted input")]
struct LimitFlags {
    /// The deepest nesting of nodes, blocks or files [default: 1000]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_depth: Option<usize>,
    /// The most placements in an output without instancing [default: 50,000,000]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_instances: Option<u64>,
    /// The most that one compressed stream may expand to [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = byte_count, hide_short_help = true)]
    max_decompressed: Option<u64>,
    /// The most times its size that compressed data may expand to [default: 128]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_ratio: Option<u64>,
    /// The most memory for decoded data [default: 16G]
    #[arg(long, value_name = "SIZE", value_parser = byte_count, hide_short_help = true)]
    max_memory: Option<u64>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Writing")]
pub(super) struct Writing {
    /// Write this format, whatever the extension
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// The unit of the output's numbers: mm, cm, m, um, in or ft [default: m for glTF, else the input's]
    #[arg(long, value_name = "UNIT")]
    units: Option<Unit>,
    /// The axis that points up in the output [default: y for glTF, else the input's]
    #[arg(long, value_name = "AXIS", value_parser = up_axis(), ignore_case = true)]
    up: Option<UpAxis>,
    /// Write the text form of a format that also has a binary one
    #[arg(long)]
    ascii: bool,
    /// Write particles as spheres, and not as points
    #[arg(long)]
    spheres: bool,
    /// The version of the output's format
    #[arg(long, value_name = "VERSION")]
    format_version: Option<String>,
    /// Give a JT output this many levels of detail, the mesh itself included
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=10))]
    lods: Option<u8>,
    /// Write JT as one file, with a file for each part, or also for each subassembly
    #[arg(long, value_name = "KIND", value_parser = structure())]
    structure: Option<Structure>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Pictures")]
pub(super) struct Picture {
    /// The size in pixels [default: 1200x900]
    #[arg(long, value_name = "WIDTHxHEIGHT")]
    size: Option<Size>,
    /// iso, front, back, left, right, top, bottom, AZIMUTH,ELEVATION in degrees, or a saved view
    #[arg(long, allow_hyphen_values = true)]
    view: Option<View>,
    /// white, black, grey, transparent or #rrggbb [default: white]
    #[arg(long, value_name = "COLOUR")]
    background: Option<Background>,
    /// Paint the backs of triangles magenta, to find faces that point inward
    #[arg(long)]
    back_faces: bool,
}

impl Picture {
    pub(super) fn apply(self, options: &mut Options) {
        options.picture.size = self.size.unwrap_or_default();
        options.picture.view = self.view.unwrap_or_default();
        options.picture.background = self.background.unwrap_or_default();
        options.picture.back_faces = self.back_faces;
    }
}

impl Reading {
    pub(super) fn apply(self, options: &mut Options) {
        options.strict = self.strict;
        options.keep_going = self.keep_going;
        options.from = self.from;
        options.search_paths = self.search_paths;
        options.lod = self.lod;
        options.hidden = self.hidden;
        options.annotations = self.annotations;
        options.layer_filter = self.layer_filter;
        options.close_solids = self.close_solids;
        options.input_units = self.input_units;
        options.input_up = self.input_up;
        options.geometry = self.geometry;
        options.tolerance = self.tolerance;
        options.angle = self.angle;
        options.frame = self.frame;
        options.frames = self.frames;
        options.radius = self.radius;
        options.color_by = self.color_by;
        options.password = self.password;
        options.model = self.model;
        self.masks.apply(options);

        let (flags, limits) = (self.limits, &mut options.limits);
        limits.max_depth = flags.max_depth.unwrap_or(limits.max_depth);
        limits.max_instances = flags.max_instances.unwrap_or(limits.max_instances);
        limits.max_decompressed = flags.max_decompressed.unwrap_or(limits.max_decompressed);
        limits.max_ratio = flags.max_ratio.unwrap_or(limits.max_ratio);
        limits.max_memory = flags.max_memory.unwrap_or(limits.max_memory);
    }
}

impl Writing {
    pub(super) fn apply(self, options: &mut Options) {
        options.to = self.to;
        options.units = self.units;
        options.up = self.up;
        options.ascii = self.ascii;
        options.spheres = self.spheres;
        options.format_version = self.format_version;
        options.lods = self.lods.map(usize::from);
        options.structure = self.structure;
    }
}

/// A parser for one of some named values, which help and completions list.
pub(super) fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(name, _)| name)).try_map(|typed| {
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&typed));
        found.map(|&(_, value)| value).ok_or("not a possible value")
    })
}

fn up_axis() -> impl TypedValueParser<Value = UpAxis> {
    one_of(&[("y", UpAxis::Y), ("z", UpAxis::Z)])
}

fn geometry() -> impl TypedValueParser<Value = Geometry> {
    one_of(&[("auto", Geometry::Auto), ("mesh", Geometry::Mesh), ("brep", Geometry::Brep)])
}

fn structure() -> impl TypedValueParser<Value = Structure> {
    one_of(&[
        ("monolithic", Structure::Monolithic),
        ("per-part", Structure::PerPart),
        ("shattered", Structure::Shattered),
    ])
}

pub(super) fn byte_count(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_uppercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let prefix = text[number.len()..].trim_end_matches('B').trim_end_matches('I');
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == prefix);
    let number = number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0);
    let bytes = number.zip(power).map(|(number, power)| number * 1024f64.powi(power as i32));
    bytes.map(|bytes| bytes as u64).ok_or("give a size such as 4096, 512M or 2G")
}

#[cfg(test)]
mod tests {
    use clap::{Command, FromArgMatches};

    use super::*;

    #[test]
    fn the_defaults_in_the_help_are_the_real_ones() {
        let limits = LimitFlags::augment_args(Command::new("limits"));
        let words = limits.get_arguments().map(|flag| {
            let help = flag.get_help().unwrap().to_string().replace([',', ']'], "");
            format!("--{}={}", flag.get_long().unwrap(), help.rsplit(' ').next().unwrap())
        });
        let command = Reading::augment_args(Command::new("reading")).no_binary_name(true);
        let mut options = Options::default();
        Reading::from_arg_matches(&command.get_matches_from(words)).unwrap().apply(&mut options);
        assert_eq!(options.limits, crate::Limits::default());
    }
}
