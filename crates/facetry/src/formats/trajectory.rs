//! The particle formats of other programs.

use std::io::Write;

use facetry_scene::Scene;
use facetry_trajectory::{Trajectory, csv, imd, lammps, ply, xyz};
use serde_json::json;

use super::particles;
use crate::format::{Likeness, Native, Reader, Row, Writer};
use crate::task::{Purpose, Task};
use crate::{Format, Info, Input, Output, Result};

/// The writer of a particle format, for inputs that are not particles themselves.
macro_rules! scene_writer {
    ($format:ident) => {
        Some(Writer::new(|export, output, task| {
            particles::write_scene(export, $format, output, task)
        }))
    };
}
pub(super) use scene_writer;

pub(super) const XYZ: Format = Format(&Row {
    name: "xyz",
    description: "plain and extended XYZ trajectories",
    extensions: &["xyz", "extxyz"],
    reader: Some(Reader {
        recognize: |bytes| Likeness::certain_if(xyz::detect(bytes)),
        open: |input, Task { job, report, .. }| {
            // Scanners also call a bare list of points XYZ.
            if csv::detect_bare_points(input.bytes()) {
                return Frames::open(input, csv::read(input, job, report)?);
            }
            Frames::open(input, xyz::read(input, job, report)?)
        },
    }),
    writer: scene_writer!(XYZ),
});

pub(super) const LAMMPS: Format = Format(&Row {
    name: "lammps",
    description: "LAMMPS text dumps",
    extensions: &["lammpstrj", "dump"],
    reader: Some(Reader {
        recognize: |bytes| Likeness::certain_if(lammps::detect(bytes)),
        open: |input, task| Frames::open(input, lammps::read(input, &task.job, &mut task.report)?),
    }),
    writer: scene_writer!(LAMMPS),
});

pub(super) const IMD: Format = Format(&Row {
    name: "imd",
    description: "IMD atom files, in binary or as text",
    extensions: &["imd", "chkpt"],
    reader: Some(Reader {
        recognize: |bytes| Likeness::certain_if(imd::detect(bytes)),
        open: |input, Task { job, report, .. }| {
            Frames::open(input, vec![imd::read(input, job, report)?])
        },
    }),
    writer: None,
});

pub(super) const CSV: Format = Format(&Row {
    name: "csv",
    description: "a table with a row for each particle",
    extensions: &["csv", "tsv"],
    reader: Some(Reader {
        recognize: |bytes| if csv::detect(bytes) { Likeness::Plausible } else { Likeness::None },
        open: |input, task| Frames::open(input, csv::read(input, &task.job, &mut task.report)?),
    }),
    writer: scene_writer!(CSV),
});

pub(super) const VTP: Format = Format(&Row {
    name: "vtp",
    description: "VTK poly data: one frame of particles",
    extensions: &["vtp"],
    reader: None,
    writer: scene_writer!(VTP),
});

pub(super) const PVD: Format = Format(&Row {
    name: "pvd",
    description: "a ParaView time series, with a .vtp for each frame",
    extensions: &["pvd"],
    reader: None,
    writer: scene_writer!(PVD),
});

/// Opens a PLY file as particles, if its points have radii, intensities or types.
pub(super) fn open_ply(input: &Input, task: &mut Task<'_>) -> Option<Result<Box<dyn Native>>> {
    let read = ply::detect(input.bytes()).then(|| ply::read(input, &task.job, &mut task.report))?;
    Some(read.and_then(|frame| Frames::open(input, vec![frame])))
}

/// A file that holds nothing but frames.
struct Frames {
    name: String,
    frames: Box<dyn Trajectory>,
}

impl Frames {
    fn open(input: &Input, frames: impl Trajectory + 'static) -> Result<Box<dyn Native>> {
        Ok(Box::new(Self { name: input.stem(), frames: Box::new(frames) }))
    }
}

impl Native for Frames {
    fn version(&self) -> Option<String> {
        None
    }

    fn trajectory(&self) -> Option<&dyn Trajectory> {
        Some(&*self.frames)
    }

    fn to_scene(&self, purpose: Purpose, task: &mut Task<'_>) -> Result<Scene> {
        particles::to_scene(&*self.frames, &self.name, purpose, task)
    }

    fn check(&self, task: &mut Task<'_>) -> Result<()> {
        facetry_trajectory::check(&*self.frames, &task.job, &mut task.report)
    }

    fn dump(&self, out: &mut dyn Write, task: &mut Task<'_>) -> Result<()> {
        let count = self.frames.frame_count();
        particles::dump_frames(
            json!({ "frame_count": count }),
            count,
            out,
            task,
            |index, out, task| {
                particles::dump_frame(&self.frames.frame(index, &task.job, &mut task.report)?, out)
            },
        )
    }

    fn describe(&self, info: &mut Info, task: &mut Task<'_>) -> Result<()> {
        particles::describe(&*self.frames, info, task)
    }

    fn convert_directly(
        &self,
        target: Format,
        output: &mut Output,
        task: &mut Task<'_>,
    ) -> Result<bool> {
        particles::convert(&*self.frames, target, Default::default(), output, task)
    }
}
