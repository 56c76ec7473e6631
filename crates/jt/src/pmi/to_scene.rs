//! From the managers of an assembly to the scene's annotations and views.

use facetry_base::{ErrorKind, Job, Report, Result};
use facetry_scene::{AnnotationId, NodeId, Scene, Target, TargetKind, View, ViewId};
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::Manager;
use super::entity::End;
use crate::graph::{Index, LateLoaded, keys};
use crate::{Segment, SegmentType};

/// The reason of an association that hides a part in a view (table 56).
const HIDES_PART: i32 = 100;

/// Adds the PMI of some nodes, each given with its file and its id in that file.
///
/// A manager that cannot be read is reported as lost, and costs nothing else.
pub(crate) fn add_to_scene<'a>(
    nodes: impl Iterator<Item = (NodeId, (&'a Index<'a>, i32))>,
    scene: &mut Scene,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let mut places: HashMap<*const Segment, usize> = HashMap::default();
    let (mut wanted, mut names) = (Vec::new(), Names::default());
    for (node, (index, id)) in nodes {
        let name = index.properties(id).find(|(key, _)| *key == keys::NAME);
        if let Some(name) = name.and_then(|(_, value)| value.as_text()) {
            names.0.entry(name).or_default().push(node);
        }
        for segment in segments_on(index, id) {
            let place = *places.entry(segment).or_insert_with(|| {
                wanted.push((segment, &index.file.header, Vec::new()));
                wanted.len() - 1
            });
            wanted[place].2.push(node);
        }
    }
    let decoded: Vec<_> = wanted
        .par_iter()
        .map(|(segment, header, _)| Manager::decode(segment, header, job))
        .collect();
    for ((_, _, holders), outcome) in wanted.iter().zip(decoded) {
        let manager = match outcome {
            Ok(Some(element)) => element.content,
            Ok(None) => continue,
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => {
                report.loss("jt.damaged-pmi", format!("annotations are left out: {error}"));
                continue;
            }
        };
        let (annotations, views) = manager.add_to(scene, &names, job)?;
        for &node in holders {
            job.charge(4 * (annotations.len() + views.len()) as u64)?;
            scene[node].annotations.extend(&annotations);
            scene[node].views.extend(&views);
        }
    }
    Ok(())
}

/// Notes that annotations are left out, unless these nodes' managers are empty, as many are.
pub(crate) fn note_left_out<'a>(
    mut nodes: impl Iterator<Item = (&'a Index<'a>, i32)>,
    job: &Job,
    report: &mut Report,
) {
    /// No empty manager takes more bytes, so a larger one is not worth decoding.
    const LARGEST_EMPTY: usize = 1024;
    let mut seen = HashSet::default();
    let has_content = nodes.any(|(index, id)| {
        let mut new = segments_on(index, id).filter(|&it| seen.insert(std::ptr::from_ref(it)));
        new.any(|segment| {
            segment.data.len() > LARGEST_EMPTY
                || Manager::decode(segment, &index.file.header, job)
                    .map_or(true, |found| found.is_some_and(|it| !it.content.is_empty()))
        })
    });
    if has_content {
        let message = "the file's annotations and saved views are left out; see --annotations";
        report.note("annotations.left-out", message);
    }
}

fn segments_on<'a>(index: &Index<'a>, id: i32) -> impl Iterator<Item = &'a Segment> {
    let is_pmi = |&(key, target): &(&str, &LateLoaded)| {
        key == keys::PMI || target.segment_type == SegmentType::PMI
    };
    let targets = index.late_loaded(id).filter(is_pmi);
    targets.filter_map(|(_, target)| Some(index.segment(target.segment)?.1))
}

/// The scene's nodes by their names as the file spells them.
#[derive(Default)]
struct Names<'a>(HashMap<&'a str, Vec<NodeId>>);

impl Names<'_> {
    /// An owner is a name, or a path such as `$$NGID<chain>="JT_PROP_NAME"\0gear\0pin\0\0`.
    fn owners(&self, owner: &str) -> &[NodeId] {
        let mut steps = owner.rsplit("\\0").flat_map(|step| step.rsplit('\0'));
        steps.find(|step| !step.is_empty()).and_then(|name| self.0.get(name)).map_or(&[], |it| it)
    }
}

impl Manager {
    /// Whether it holds neither an annotation nor a view.
    pub(super) fn is_empty(&self) -> bool {
        self.tag_order().next().is_none()
    }

    fn add_to(
        &self,
        scene: &mut Scene,
        names: &Names<'_>,
        job: &Job,
    ) -> Result<(Vec<AnnotationId>, Vec<ViewId>)> {
        let (mut annotations, mut id_of) = (Vec::new(), HashMap::default());
        for entity in self.tag_order() {
            if let Some(annotation) = self.annotation(entity, job)? {
                annotations.push(*id_of.entry(entity).or_insert(scene.add_annotation(annotation)));
            }
        }
        let tagged = self.tagged();
        let entity = |end: End| match (end.owner < 0, end.is_tag()) {
            (false, _) => None,
            (_, true) => tagged.get(&end.number()).copied().filter(|it| it.0 == end.kind()),
            (_, false) => Some((end.kind(), end.number())),
        };

        let mut views = self.views();
        // The parts that each view lists as shown.
        let mut shown: Vec<HashSet<NodeId>> = vec![HashSet::default(); views.len()];
        for link in &self.associations {
            for (from, to) in [(link.source, link.destination), (link.destination, link.source)] {
                let annotation = entity(from).and_then(|it| id_of.get(&it).copied());
                if let Some((id, target)) = annotation.zip(self.target(to, names)) {
                    scene[id].targets.push(target);
                }
                let view = entity(to).filter(|it| it.0 == End::VIEW && it.1 < views.len());
                let Some((_, place)) = view else { continue };
                views[place].annotations.extend(annotation);
                let generic = entity(from).filter(|it| it.0 == End::GENERIC);
                let section = generic.and_then(|it| self.generic_entities.get(it.1)?.section());
                views[place].sections.extend(section);
                if from.kind() == End::INSTANCE {
                    let parts = names.owners(self.string(from.owner));
                    job.charge(size_of_val(parts) as u64)?;
                    match link.reason {
                        HIDES_PART => views[place].hidden_nodes.extend(parts),
                        _ => shown[place].extend(parts),
                    }
                }
            }
        }
        let listed: HashSet<NodeId> = shown.iter().flatten().copied().collect();
        for (view, shown) in views.iter_mut().zip(&shown).filter(|it| !it.1.is_empty()) {
            job.charge(4 * listed.len() as u64)?;
            view.hidden_nodes.extend(listed.difference(shown));
            view.hidden_nodes.sort_unstable();
        }
        let add = |mut view: View| {
            view.annotations.sort_unstable();
            view.annotations.dedup();
            scene.add_view(view)
        };
        Ok((annotations, views.into_iter().map(add).collect()))
    }

    fn views(&self) -> Vec<View> {
        // Solid Edge marks every view as the active one.
        let active = self.model_views.iter().position(|view| view.is_active != 0);
        let views = self.model_views.iter().enumerate().map(|(place, stored)| {
            let (mut view, name) = (View::default(), self.string(stored.name));
            // NX puts the names of its standard views in quotes.
            view.name =
                name.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(name).into();
            (view.camera, view.is_default) = (stored.camera(), active == Some(place));
            view
        });
        views.collect()
    }

    fn target(&self, end: End, names: &Names<'_>) -> Option<Target> {
        let kind = match end.kind() {
            14 => TargetKind::Vertex,
            15 | 19 => TargetKind::Edge,
            16 => TargetKind::Face,
            End::INSTANCE => TargetKind::Body,
            _ => return None,
        };
        let tags = self.cad_tags.as_ref().filter(|_| end.is_tag());
        let tag = tags.and_then(|it| it.tags.get(end.number()));
        let mut target = Target::new(kind, tag.map_or(end.number() as i64, |&tag| tag.into()));
        target.node = names.owners(self.string(end.owner)).first().copied();
        Some(target)
    }
}
