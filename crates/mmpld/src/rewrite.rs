//! From MMPLD to MMPLD, with the particles' bytes as they are.

use std::io::{Seek, Write};

use facetry_base::{Job, Report, Result};
use facetry_trajectory::FrameRange;

use crate::encode::Encoder;
use crate::{File, List, Version, Writer, boxes};

/// Writes a file again. One that conforms comes out byte for byte; the quirks of others are mended.
pub fn write(file: &File, out: impl Write + Seek, job: &Job, report: &mut Report) -> Result<()> {
    rewrite(file, FrameRange::ALL, file.header.version, out, job, report)
}

/// Writes some frames of a file, in any version.
///
/// The types that came with 1.3 become floats when the version changes to an earlier one.
pub fn rewrite(
    file: &File,
    frames: FrameRange,
    version: Version,
    out: impl Write + Seek,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let indices = frames.indices(file.spans.len())?;
    let is_same_version = version == file.header.version;
    let is_copy = is_same_version && indices.len() == file.spans.len();
    let gap: &[u8] = if is_copy { &file.gap } else { &[] };
    let mut writer = Writer::with_gap(out, version, indices.len(), gap)?;
    if is_copy {
        writer.trailing = file.trailing.clone();
    }
    let stated = [file.header.bounding_box, file.header.clipping_box];
    writer.boxes = Some(stated).filter(|stated| stated.iter().all(boxes::is_valid));
    if writer.boxes.is_none() {
        report.warn("mmpld.box", "the header's boxes are not valid, and are measured anew");
    }

    job.begin("writing frames", indices.len() as u64);
    for index in indices {
        let mut frame = file.native_frame(index, job, report)?;
        frame.time = frame.time.or(version.has_times().then_some(index as f32));
        if !is_same_version {
            frame.trailing.clear();
        }
        if !is_same_version && version < Version::V1_3 {
            for list in frame.lists.iter_mut().filter(|list| list.needs_1_3()) {
                let source = &list.particles()?;
                let scale_range = source.intensity_range;
                let encoder = Encoder { source, rows: None, number: 1, scale_range, version };
                *list = List { clusters: list.clusters.take(), ..encoder.whole(report)? };
            }
        }
        writer.append_native(&frame, report)?;
        job.advance(1)?;
    }
    writer.finish(report).map(drop)
}
