//! The exact geometry of parts (clauses 8 to 10).

mod analytic;
mod brep;
mod check;
mod element;
mod extract;
mod joints;
mod lists;
mod lwpa;
mod parasolid;
mod rebuild;
mod solids;
mod splines;
mod step;
#[cfg(test)]
mod tests;
mod wireframe;

use facetry_base::{Error, ErrorKind, Job, Report, Result, ResultExt};
use facetry_scene::{Mesh, Unit};
use facetry_xt::ColoredBody;
use foldhash::{HashMap, HashSet};

pub(crate) use self::check::{check_segment, check_surfaces};
pub(crate) use self::element::Exact;
use crate::graph::{Index, NodeKind, Object};
use crate::shape::ShapeLod;
use crate::{Guid, Segment, SegmentType};

/// The kinds of segment that can give a part its solids and sheets, the best first.
const PREFERENCE: [SegmentType; 5] = [
    SegmentType::XT_BREP,
    SegmentType::MULTI_XT_BREP,
    SegmentType::JT_BREP,
    SegmentType::STEP_BREP,
    SegmentType::ULP,
];

/// A node that refers to exact geometry.
pub(crate) struct Part {
    pub(crate) file: u32,
    pub(crate) id: i32,
    pub(crate) name: String,
    pub(crate) unit: Unit,
}

/// The segments of one type that a node refers to.
pub(crate) fn segments_on<'a>(
    index: &Index<'a>,
    node_id: i32,
    kind: SegmentType,
) -> Vec<&'a Segment> {
    let found = index.late_loaded(node_id).filter_map(|(_, target)| index.segment(target.segment));
    found.map(|(_, segment)| segment).filter(|segment| segment.segment_type == kind).collect()
}

/// Whether the node has exact solids or sheets of any kind.
pub(crate) fn is_on(index: &Index<'_>, node_id: i32) -> bool {
    index.late_loaded(node_id).any(|(_, target)| target.segment_type.is_exact_geometry())
}

pub(crate) fn has_wireframe(index: &Index<'_>, node_id: i32) -> bool {
    !segments_on(index, node_id, SegmentType::WIREFRAME).is_empty()
}

pub(crate) fn has_surfaces(index: &Index<'_>, node_id: i32) -> bool {
    !segments_on(index, node_id, SegmentType::LWPA).is_empty()
}

/// The multi-body segments of a file, each decoded once, and how many nodes refer to each.
#[derive(Default)]
pub(crate) struct SharedBodies(HashMap<Guid, (Result<Exact>, usize)>);

impl SharedBodies {
    pub(crate) fn decode(index: &Index<'_>, job: &Job, report: &mut Report) -> Self {
        let mut shared = Self::default();
        for (_, id, _) in index.nodes() {
            for segment in segments_on(index, id, SegmentType::MULTI_XT_BREP) {
                let entry = shared.0.entry(segment.id).or_insert_with(|| {
                    let element = Exact::decode(segment, &index.file.header, job, report);
                    (element.map(|element| element.content), 0)
                });
                entry.1 += 1;
            }
        }
        shared
    }

    /// The bodies that `own` names. A part that has the segment to itself need not name them.
    fn of_part(
        &self,
        segment: &Segment,
        own: Option<&Exact>,
        unit: Unit,
        job: &Job,
        report: &mut Report,
    ) -> Result<Vec<ColoredBody>> {
        let Some((shared, users)) = self.0.get(&segment.id) else { return Ok(Vec::new()) };
        let shared = shared.as_ref().map_err(Error::clone)?;
        let Exact::XtBrep(all) = shared else { return shared.bodies(unit, job, report) };
        let places = match own {
            Some(Exact::Subordinate(part)) => all.places_of(part),
            _ => Err(Error::unsupported("the part does not tell which bodies are its own")),
        };
        let places = if *users == 1 { places.ok() } else { Some(places?) };
        all.data.bodies(places.as_deref(), unit, job, report)
    }
}

/// The solids and sheets of a node, scaled to its unit.
pub(crate) fn bodies(
    index: &Index<'_>,
    shared: &SharedBodies,
    node_id: i32,
    unit: Unit,
    job: &Job,
    report: &mut Report,
) -> Result<Vec<ColoredBody>> {
    let first = |kind| segments_on(index, node_id, kind).first().copied();
    let Some(segment) = PREFERENCE.into_iter().find_map(first) else { return Ok(Vec::new()) };
    let own = (segment.segment_type != SegmentType::MULTI_XT_BREP)
        .then(|| Exact::decode(segment, &index.file.header, job, report).map(|own| own.content));
    match (own, first(SegmentType::MULTI_XT_BREP)) {
        (Some(Ok(own @ Exact::XtBrep(_))), _) | (Some(Ok(own)), None) => {
            own.bodies(unit, job, report).within(|| segment.to_string())
        }
        (own, Some(all)) => {
            let own = own.and_then(Result::ok);
            shared.of_part(all, own.as_ref(), unit, job, report).within(|| all.to_string())
        }
        (own, None) => own.transpose().map(|_| Vec::new()),
    }
}

/// The wire bodies of a node.
pub(crate) fn wires(
    index: &Index<'_>,
    node_id: i32,
    job: &Job,
    report: &mut Report,
) -> Result<Vec<ColoredBody>> {
    let Some(segment) = segments_on(index, node_id, SegmentType::WIREFRAME).pop() else {
        return Ok(Vec::new());
    };
    let own = Exact::decode(segment, &index.file.header, job, report)?.content;
    own.bodies(Unit::METRE, job, report).within(|| segment.to_string())
}

/// The solids that a node's LWPA and its meshes give together, or none if they do not.
pub(crate) fn rebuilt_bodies(
    index: &Index<'_>,
    node_id: i32,
    unit: Unit,
    job: &Job,
    report: &mut Report,
) -> Result<Vec<ColoredBody>> {
    let Some(segment) = segments_on(index, node_id, SegmentType::LWPA).pop() else {
        return Ok(Vec::new());
    };
    let Exact::Lwpa(lwpa) = Exact::decode(segment, &index.file.header, job, report)?.content else {
        return Ok(Vec::new());
    };
    let solids = lwpa.check_complete().and_then(|()| {
        let meshes = finest_meshes(index, node_id, job)?;
        let solids = lwpa.solids(&meshes, unit, job);
        job.refund(meshes.iter().map(|mesh| mesh.memory_size() as u64).sum());
        solids
    });
    match solids {
        Ok(solids) => {
            let message = "a part's edges are worked out from its mesh and its analytic surfaces";
            report.note("jt.rebuilt", message);
            Ok(solids.into_iter().map(|body| ColoredBody::new(body, None)).collect())
        }
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        Err(error) => {
            let message = format!("a part's analytic surfaces give no solid: {}", error.cause());
            report.note("jt.not-rebuilt", message);
            Ok(Vec::new())
        }
    }
}

/// A part's meshes at the finest level, in the order of the graph.
fn finest_meshes(index: &Index<'_>, part_id: i32, job: &Job) -> Result<Vec<Mesh>> {
    let (mut waiting, mut seen, mut meshes) = (vec![part_id], HashSet::default(), Vec::new());
    while let Some(id) = waiting.pop() {
        job.advance(0)?;
        let place = index.place_of(id).filter(|&place| seen.insert(place));
        let Some(Object::Node(node)) = place.map(|place| &index.element(place).content) else {
            continue;
        };
        let shown = if matches!(node.kind, NodeKind::Lod { .. }) { 1 } else { usize::MAX };
        waiting.extend(node.children.iter().take(shown).rev());
        let targets = index.late_loaded(id).filter_map(|(_, target)| index.segment(target.segment));
        for (_, segment) in targets.filter(|(_, segment)| segment.segment_type.is_shape()) {
            let shape = segment.first_element::<ShapeLod>(&index.file.header, job)?.content;
            meshes.push(shape.to_mesh(0, job)?);
        }
    }
    Ok(meshes)
}
