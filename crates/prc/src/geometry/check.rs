//! Checking exact geometry: that it reads, agrees with its summary, and makes whole bodies.

use facetry_base::{Error, ErrorKind, Job, Report, Result};

use super::Bodies;
use crate::Structure;
use crate::record::{BodyId, Index};

/// Reports the faults of one file structure, which `name` names.
pub(crate) fn check(
    structure: &Structure,
    name: &str,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let bodies = Bodies::decode(structure, job);
    let sections = &bodies.sections;
    let faults = [&sections.geometry_fault, &sections.extra_geometry_fault];
    for fault in faults.into_iter().flatten() {
        note(fault.clone().within(name), "prc.damaged", report)?;
    }
    let contexts = &sections.geometry.contexts;
    let stored =
        contexts.iter().map(|it| it.bodies.iter().map(|body| body.tag()).collect::<Vec<_>>());
    let summaries = sections.extra_geometry.contexts.iter();
    let summed =
        summaries.map(|it| it.bodies.iter().map(|body| body.body_type).collect::<Vec<_>>());
    if faults.iter().all(|fault| fault.is_none()) && !stored.eq(summed) {
        let message = format!("{name} sums up other bodies than it holds");
        report.warn("prc.body-summary", message).clause("8.3.9");
    }
    for (context, held) in contexts.iter().enumerate() {
        for body in 0..held.bodies.len() {
            let place = || format!("{name}, context {}, body {}", context + 1, body + 1);
            match bodies.body(BodyId { context: Index::new(context), body: Index::new(body) }, job)
            {
                Ok(exact) => {
                    for fault in exact.iter().flat_map(|exact| &exact.faults) {
                        report.error("prc.bad-face", format!("{}: {fault}", place()));
                    }
                    for line in exact.iter().flat_map(|exact| exact.replacements()) {
                        report.warn("prc.face-replaced", format!("{}: {line}", place()));
                    }
                }
                Err(error) => note(error.within(place()), "prc.bad-body", report)?,
            }
        }
    }
    Ok(())
}

fn note(error: Error, code: &'static str, report: &mut Report) -> Result<()> {
    match error.kind() {
        ErrorKind::Invalid => _ = report.failure(code, &error),
        ErrorKind::Unsupported => _ = report.warn("prc.unchecked", error.to_string()),
        _ => return Err(error),
    }
    Ok(())
}
