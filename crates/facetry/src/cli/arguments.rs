//! The commands, with their help.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use super::batch::{BatchFlags, OutputFlags};
use super::flags::{General, Picture, Reading, Writing};

/// Reads, checks, writes, shows and converts JT, PRC (3D PDF), MMPLD, MME and MEM files
#[derive(Debug, Parser)]
#[command(
    name = "facetry",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  facetry convert assembly.jt assembly.glb
  facetry info assembly.jt
  facetry render assembly.jt assembly.png

Exit codes:
  0  done, perhaps with warnings
  1  a file is unreadable or invalid, or --strict found a loss
  2  wrong usage"
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
    #[command(flatten)]
    pub(super) general: General,
}

#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub(super) enum Command {
    /// Convert a file, or many, to another format
    #[command(override_usage = "\
facetry convert [OPTIONS] <IN> <OUT>
       facetry convert [OPTIONS] <IN>... --to <FORMAT> --out-dir <DIR>")]
    #[command(after_help = "\
Examples:
  facetry convert assembly.jt assembly.glb
  facetry convert assembly.jt print.stl --units mm
  facetry convert assembly.jt light.glb --lod 2
  facetry convert damaged.jt rescued.glb --keep-going
  facetry convert archive --to glb --out-dir web --report web.jsonl --resume")]
    Convert {
        /// The file to read, then the file to write; with --out-dir, files and folders to read
        ///
        /// An input's format is found from its content, and the output's from its extension.
        #[arg(value_name = "IN", required_unless_present = "files_from")]
        paths: Vec<PathBuf>,
        #[command(flatten)]
        writing: Writing,
        #[command(flatten)]
        output: OutputFlags,
        #[command(flatten)]
        batch: BatchFlags,
        #[command(flatten)]
        picture: Picture,
        #[command(flatten)]
        reading: Reading,
    },

    /// Draw a picture of a file, with no display
    #[command(after_help = "\
Examples:
  facetry render assembly.jt assembly.png
  facetry render assembly.jt top.png --view top --size 1920x1080
  facetry render part.stl check.png --back-faces --background transparent")]
    Render {
        /// The file to draw
        file: PathBuf,
        /// The PNG file to write
        #[arg(value_name = "OUT")]
        output: PathBuf,
        #[command(flatten)]
        picture: Picture,
        #[command(flatten)]
        reading: Reading,
    },

    /// Show a file in the browser
    #[command(after_help = "\
Examples:
  facetry view assembly.jt
  facetry view run.mmpld --port 8080 --no-open

`facetry convert assembly.jt assembly.html` writes the same viewer as one file.")]
    View {
        /// The file to show
        file: PathBuf,
        /// Listen on this port of 127.0.0.1; 0 takes any free one
        #[arg(long, value_name = "N", default_value_t = 0)]
        port: u16,
        /// Print the address, and start no browser
        #[arg(long)]
        no_open: bool,
        #[command(flatten)]
        reading: Reading,
    },

    /// List the parts, with their quantities, volumes, masses and properties
    #[command(after_help = "\
Examples:
  facetry bom assembly.jt
  facetry bom assembly.jt --indented
  facetry bom assembly.jt --csv > parts.csv")]
    Bom {
        /// The file whose parts to list
        file: PathBuf,
        /// List each assembly with what it holds
        #[arg(long)]
        indented: bool,
        /// Print CSV for a spreadsheet, with a column for each property
        #[arg(long, conflicts_with = "json")]
        csv: bool,
        #[command(flatten)]
        reading: Reading,
    },

    /// Say what is in a file, with its measures
    #[command(after_help = "\
Examples:
  facetry info assembly.jt
  facetry info assembly.jt --tree
  facetry info assembly.jt --json
  facetry info archive --report archive.jsonl")]
    Info {
        /// The files and folders to describe
        #[arg(value_name = "FILE", required_unless_present = "files_from")]
        paths: Vec<PathBuf>,
        /// Show only the structure, and decode no geometry
        #[arg(long)]
        tree: bool,
        #[command(flatten)]
        batch: BatchFlags,
        #[command(flatten)]
        reading: Reading,
    },

    /// Check files against their specification, and the hashes, counts and boxes that they store
    #[command(after_help = "\
Examples:
  facetry validate assembly.jt
  facetry validate parts/*.jt --json
  facetry validate archive --timeout 5m")]
    Validate {
        /// The files and folders to check
        #[arg(value_name = "FILE", required_unless_present = "files_from")]
        paths: Vec<PathBuf>,
        #[command(flatten)]
        batch: BatchFlags,
        #[command(flatten)]
        reading: Reading,
    },

    /// Print everything in a file as JSON, under its specification's names
    #[command(after_help = "\
Example:
  facetry dump part.jt > part.json")]
    Dump {
        /// The file to print
        file: PathBuf,
        #[command(flatten)]
        reading: Reading,
    },

    /// Write out the streams and files that are embedded in a file
    #[command(after_help = "\
Example:
  facetry extract drawing.pdf --out-dir drawing")]
    Extract {
        /// The file to take them from
        file: PathBuf,
        /// The folder to write them to
        #[arg(long, value_name = "DIR")]
        out_dir: PathBuf,
        #[command(flatten)]
        reading: Reading,
    },

    /// Draw the process cross-section of a MEMS layout
    #[command(after_help = "\
Examples:
  facetry section device.mem section.svg
  facetry section device.mem steps.svg --steps --line 0,0,40,0
  facetry section chip.gds section.svg --process mine.toml")]
    Section {
        /// The MEM, DXF or GDSII file
        file: PathBuf,
        /// The SVG file to write
        #[arg(value_name = "OUT")]
        output: PathBuf,
        /// Draw the wafer after each step, and not only the finished device
        #[arg(long)]
        steps: bool,
        /// Stretch heights by this factor [default: enough to show the films]
        #[arg(long, value_name = "FACTOR")]
        exaggeration: Option<f64>,
        #[command(flatten)]
        reading: Reading,
    },

    /// Print the default MEMS process, to edit and give with --process
    #[command(after_help = "\
Example:
  facetry process > mine.toml")]
    Process,

    /// List the formats that are read and written
    Formats,

    /// Print the script that completes commands and flags in a shell
    #[command(after_help = "\
Examples:
  facetry completions bash > ~/.local/share/bash-completion/completions/facetry
  facetry completions fish > ~/.config/fish/completions/facetry.fish")]
    Completions {
        /// The shell to print it for
        shell: clap_complete::Shell,
    },

    /// Carry out a batch's orders; only facetry itself starts this
    #[command(hide = true)]
    Worker,
}
