//! Exact geometry whose layout differs between versions, as Parasolid data, which does not.

use facetry_base::{ErrorKind, Job, Report, Result};
use facetry_scene::Unit;
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use crate::exact::{self, Exact, SharedBodies};
use crate::from_scene::XtElement;
use crate::graph::{Atom, AtomValue, Index, LateLoaded, SceneGraph, keys};
use crate::{Element, File, Guid, Header, Segment, SegmentType, to_scene};

/// The kinds of segment that Parasolid data takes the place of.
const REPLACED: [SegmentType; 4] = [
    SegmentType::JT_BREP,
    SegmentType::WIREFRAME,
    SegmentType::MULTI_XT_BREP,
    SegmentType::XT_BREP,
];

/// Gives each part of `graph` that has no Parasolid data of its own a segment of its bodies.
///
/// Returns the new segments, and the ids of those that they replace for every part.
pub(super) fn to_parasolid(
    file: &File,
    graph: &mut SceneGraph,
    to: &Header,
    job: &Job,
    report: &mut Report,
) -> Result<(Vec<Segment>, HashSet<Guid>)> {
    let index = Index::new(file);
    let shared = SharedBodies::decode(&index, job, report);
    let parts = to_scene::exact_units(file, job)?;
    let convert = |&(id, unit): &(i32, Unit)| {
        let mut found = Report::new();
        (segment_of(&index, &shared, (id, unit), to, job, &mut found), found)
    };
    let outcomes: Vec<_> = parts.par_iter().with_max_len(1).map(convert).collect();

    let (mut new, mut replaced, mut needed) = (Vec::new(), HashSet::default(), Vec::new());
    for ((id, _), (outcome, found)) in parts.into_iter().zip(outcomes) {
        let old = REPLACED.iter().flat_map(|&kind| exact::segments_on(&index, id, kind));
        let old = old.map(|segment| segment.id);
        match outcome {
            Ok(Some(segment)) => {
                report.merge(found);
                report.note("jt.version-change", "a part's exact geometry becomes Parasolid data");
                replaced.extend(old);
                new.push((id, segment));
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            // The caller reports each of these that it cannot carry over.
            _ => needed.extend(old),
        }
    }
    needed.iter().for_each(|id| _ = replaced.remove(id));
    add_properties(&new, graph);
    let mut seen = HashSet::default();
    let segments = new.into_iter().map(|(_, segment)| segment).filter(|it| seen.insert(it.id));
    Ok((segments.collect(), replaced))
}

fn segment_of(
    index: &Index<'_>,
    shared: &SharedBodies,
    (id, unit): (i32, Unit),
    to: &Header,
    job: &Job,
    report: &mut Report,
) -> Result<Option<Segment>> {
    for own in exact::segments_on(index, id, SegmentType::XT_BREP) {
        let element = Exact::decode(own, &index.file.header, job, &mut Report::new())?;
        if matches!(element.content, Exact::XtBrep(_)) {
            return Ok(None);
        }
    }
    let mut bodies = exact::bodies(index, shared, id, unit, job, report)?;
    bodies.extend(exact::wires(index, id, job, report)?);
    (!bodies.is_empty()).then(|| XtElement::segment_of(&bodies, unit, to, job, report)).transpose()
}

/// Makes each node lead to its segment.
fn add_properties(segments: &[(i32, Segment)], graph: &mut SceneGraph) {
    let ids = graph.elements.iter().map(|it| it.id).chain(graph.atoms.iter().map(|it| it.id));
    let mut last_id = ids.max().unwrap_or(0);
    let mut add = |value| {
        last_id = last_id.wrapping_add(1);
        graph.atoms.push(Element::new(last_id, Atom::new(value)));
        last_id
    };
    let mut key = None;
    let mut pair_of = |segment: &Segment| {
        let (segment, segment_type) = (segment.id, segment.segment_type);
        let key = *key.get_or_insert_with(|| add(AtomValue::String(keys::XT_BREP.into())));
        [
            key,
            add(AtomValue::LateLoaded(LateLoaded {
                segment,
                segment_type,
                ..LateLoaded::default()
            })),
        ]
    };
    let pairs: HashMap<_, _> = segments.iter().map(|(id, it)| (*id, pair_of(it))).collect();
    for row in &mut graph.property_table {
        row.pairs.extend(pairs.get(&row.element));
    }
}
