//! Checking exact geometry by itself, and LWPA against the meshes that it describes.

use facetry_base::{Job, Report, Result, ResultExt};
use facetry_scene::Unit;
use foldhash::HashSet;

use super::{Exact, finest_meshes, segments_on};
use crate::graph::Index;
use crate::{Assembly, Header, Segment, SegmentType, to_scene};

/// Decodes a segment and builds its bodies, which follows every reference in it.
pub(crate) fn check_segment(
    segment: &Segment,
    header: &Header,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let outcome = match Exact::decode(segment, header, job, report)?.content {
        Exact::XtBrep(own) => own.data.check(job, report),
        Exact::Subordinate(_) => Ok(()),
        other => other
            .bodies(Unit::METRE, job, report)
            .and_then(|bodies| bodies.iter().try_for_each(|own| own.body.check())),
    };
    outcome.within(|| segment.to_string())
}

/// Compares each part's analytic surfaces with the face groups of its finest meshes.
pub(crate) fn check_surfaces(
    assembly: &Assembly<'_>,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let mut segments = assembly.files().flat_map(|file| &file.segments);
    if !segments.any(|segment| segment.segment_type == SegmentType::LWPA) {
        return Ok(());
    }
    let indices: Vec<_> = assembly.files().map(Index::new).collect();
    let (mut compared, mut astray, mut seen) = (0, 0, HashSet::default());
    for part in to_scene::exact_parts(assembly, job)? {
        let index = &indices[part.file as usize];
        let segment = segments_on(index, part.id, SegmentType::LWPA).pop();
        let Some(segment) = segment.filter(|own| seen.insert((part.file, own.id))) else {
            continue;
        };
        if let Exact::Lwpa(lwpa) = Exact::decode(segment, &index.file.header, job, report)?.content
        {
            let meshes = finest_meshes(index, part.id, job)?;
            let counts = lwpa.compare(&meshes, part.unit);
            (compared, astray) = (compared + counts.0, astray + counts.1);
            job.refund(meshes.iter().map(|mesh| mesh.memory_size() as u64).sum());
        }
    }
    if astray > 0 {
        let message =
            format!("{astray} of {compared} meshed faces lie off their analytic surfaces");
        report.warn("jt.analytic-surfaces", message).clause("9.1");
    } else if compared > 0 {
        let message = format!("all {compared} meshed faces lie on their analytic surfaces");
        report.note("jt.analytic-surfaces", message);
    }
    Ok(())
}
