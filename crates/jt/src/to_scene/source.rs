//! One file of an assembly, with what the walk will need of its segments decoded ahead.

use facetry_base::{ErrorKind, Job, Report, Result};
use facetry_brep::BodyKind;
use facetry_scene::{BodyId, Color, Scene, Unit};
use facetry_xt::ColoredBody;
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::Geometry;
use crate::exact::{Exact, SharedBodies};
use crate::graph::{AtomValue, Attribute, Index, Node, NodeKind, Object, ShapeKind, keys};
use crate::meta_data::MetaData;
use crate::{Assembly, File, Guid, exact, names};

pub(super) struct Source<'a> {
    pub(super) index: Index<'a>,
    /// How many nodes have each element as a child, by its place.
    pub(super) parent_counts: Vec<u32>,
    meta_data: HashMap<Guid, Vec<(String, Option<AtomValue>)>>,
    /// The decoded bodies of nodes, by their places, and whether a stored shape shows each.
    pub(super) bodies: HashMap<u32, Vec<(BodyId, Option<Color>, bool)>>,
    /// The kinds of shape that those bodies can stand for.
    pub(super) replaced: HashMap<u32, Kinds>,
}

/// The kinds of shape that exact bodies have a counterpart of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(super) struct Kinds {
    faces: bool,
    lines: bool,
    /// Whether the bodies were rebuilt from those shapes, which alone have their colours.
    pub(super) rebuilt: bool,
}

impl Kinds {
    pub(super) fn with(self, other: Option<&Self>) -> Self {
        let other = other.copied().unwrap_or_default();
        Self {
            faces: self.faces || other.faces,
            lines: self.lines || other.lines,
            rebuilt: self.rebuilt || other.rebuilt,
        }
    }

    pub(super) fn has(self, kind: ShapeKind) -> bool {
        match kind {
            ShapeKind::Polylines => self.lines,
            ShapeKind::Points => false,
            _ => self.faces,
        }
    }
}

/// An element of an assembly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Address {
    pub(super) file: u32,
    pub(super) place: u32,
}

impl Address {
    pub(super) fn object<'a>(self, sources: &[Source<'a>]) -> &'a Object {
        &sources[self.file as usize].index.element(self.place).content
    }

    pub(super) fn attribute<'a>(self, sources: &[Source<'a>]) -> Option<&'a Attribute> {
        match self.object(sources) {
            Object::Attribute(attribute) => Some(attribute),
            _ => None,
        }
    }
}

impl<'a> Source<'a> {
    pub(super) fn prepare_all(
        assembly: &'a Assembly<'_>,
        job: &Job,
        report: &mut Report,
    ) -> Result<Vec<Self>> {
        let prepare = |file| Self::prepare(Index::new(assembly.file(file)), job);
        let prepared: Vec<_> = (0..assembly.file_count()).into_par_iter().map(prepare).collect();
        let finish = |(outcome, file): (Result<(Self, Report)>, u32)| {
            let (source, found) = outcome.map_err(|error| assembly.input(file).blame(error))?;
            assembly.merge_report(file, found, report);
            Ok(source)
        };
        prepared.into_iter().zip(0..).map(finish).collect()
    }

    fn prepare(index: Index<'a>, job: &Job) -> Result<(Self, Report)> {
        let mut parent_counts = vec![0; index.file.graph.elements.len()];
        let children = index.nodes().flat_map(|(_, _, node)| &node.children);
        children
            .filter_map(|&id| index.place_of(id))
            .for_each(|place| parent_counts[place as usize] += 1);

        let mut seen = HashSet::default();
        let has_any = index.file.segments.iter().any(|it| !it.segment_type.is_shape());
        let targets =
            index.nodes().take_while(|_| has_any).flat_map(|(_, id, _)| index.late_loaded(id));
        let targets =
            targets.filter(|(key, target)| *key == keys::META_DATA && seen.insert(target.segment));
        let segments: Vec<_> =
            targets.filter_map(|(_, target)| Some(index.segment(target.segment)?.1)).collect();
        let decode =
            |segment: &&crate::Segment| segment.first_element::<MetaData>(&index.file.header, job);
        let decoded: Vec<_> = segments.par_iter().map(decode).collect();

        let (mut meta_data, mut report) = (HashMap::default(), Report::new());
        for (segment, outcome) in segments.iter().zip(decoded) {
            match outcome.map(|element| element.content) {
                Ok(MetaData::Properties(properties)) => {
                    _ = meta_data.insert(segment.id, properties)
                }
                Ok(MetaData::Unknown(_)) => {}
                Err(error) if error.kind() == ErrorKind::Invalid => {
                    report
                        .loss("jt.damaged-properties", format!("properties are left out: {error}"));
                }
                Err(error) => job.tolerate(error, "jt.damaged-properties", &mut report)?,
            }
        }
        let (bodies, replaced) = Default::default();
        Ok((Self { index, parent_counts, meta_data, bodies, replaced }, report))
    }

    /// The properties of a node, and then those of its meta data.
    pub(super) fn properties(&self, id: i32) -> Vec<(&str, &AtomValue)> {
        let mut properties = Vec::with_capacity(self.index.pairs(id).len());
        properties.extend(self.index.properties(id));
        for at in 0..properties.len() {
            if let (keys::META_DATA, AtomValue::LateLoaded(target)) = properties[at] {
                let stored = self.meta_data.get(&target.segment).into_iter().flatten();
                properties.extend(stored.filter_map(|(key, value)| {
                    Some((key.trim_end_matches('\0'), value.as_ref()?))
                }));
            }
        }
        properties
    }

    fn unit_of(&self, id: i32) -> Option<Unit> {
        text_of(&self.properties(id), keys::UNITS).and_then(names::unit_named)
    }

    /// The shapes below a node. It looks at no more nodes than a part has.
    fn shapes_below(&self, node: &Node) -> Kinds {
        const MOST_NODES: usize = 256;
        let (mut waiting, mut found) = (vec![node], Kinds::default());
        for _ in 0..MOST_NODES {
            let Some(node) = waiting.pop() else { return found };
            if let NodeKind::Shape(shape) = &node.kind {
                found.lines |= shape.kind == ShapeKind::Polylines;
                found.faces |= !matches!(shape.kind, ShapeKind::Polylines | ShapeKind::Points);
            }
            for place in
                node.children.iter().take(MOST_NODES).filter_map(|&id| self.index.place_of(id))
            {
                if let Object::Node(child) = &self.index.element(place).content {
                    waiting.push(child);
                }
            }
        }
        Kinds { faces: true, ..found }
    }
}

/// The text of a property, whether it is marked as visible or not.
pub(super) fn text_of<'a>(properties: &[(&str, &'a AtomValue)], key: &str) -> Option<&'a str> {
    let is_key = |found: &str| {
        found.strip_prefix(key).is_some_and(|rest| matches!(rest, "" | keys::VISIBLE))
    };
    properties.iter().find(|(found, _)| is_key(found))?.1.as_text()
}

/// Every node that refers to exact geometry, with its unit.
fn exact_nodes<'a>(source: &Source<'a>) -> Vec<(u32, i32, &'a Node, Unit)> {
    let index = &source.index;
    if !index.file.segments.iter().any(|segment| Exact::is_in(segment.segment_type)) {
        return Vec::new();
    }
    let file_unit = index.nodes().find_map(|(_, id, _)| source.unit_of(id)).unwrap_or(Unit::METRE);
    let is_exact = |id| index.late_loaded(id).any(|(_, target)| Exact::is_in(target.segment_type));
    let nodes = index.nodes().filter(|&(_, id, _)| is_exact(id));
    nodes
        .map(|(place, id, node)| (place, id, node, source.unit_of(id).unwrap_or(file_unit)))
        .collect()
}

/// The same for a file on its own: the id and the unit of each.
pub(crate) fn exact_units(file: &File, job: &Job) -> Result<Vec<(i32, Unit)>> {
    let (source, _) = Source::prepare(Index::new(file), job)?;
    Ok(exact_nodes(&source).into_iter().map(|(_, id, _, unit)| (id, unit)).collect())
}

/// The same for all files, with names.
pub(crate) fn exact_parts(assembly: &Assembly<'_>, job: &Job) -> Result<Vec<exact::Part>> {
    let mut parts = Vec::new();
    for (source, file) in Source::prepare_all(assembly, job, &mut Report::new())?.iter().zip(0..) {
        for (_, id, _, unit) in exact_nodes(source) {
            let name = text_of(&source.properties(id), keys::NAME).map_or("", names::plain_name);
            parts.push(exact::Part { file, id, name: name.into(), unit });
        }
    }
    Ok(parts)
}

/// A node's solids and sheets, or else its wireframe, to be decoded.
struct Request {
    address: Address,
    id: i32,
    unit: Unit,
    is_wireframe: bool,
    /// The shapes below the node.
    stored: Kinds,
    /// Whether those show the same geometry.
    has_mesh: bool,
}

fn requests(sources: &[Source<'_>], geometry: Geometry, report: &mut Report) -> Vec<Request> {
    let mut wanted = Vec::new();
    for (source, file) in sources.iter().zip(0..).filter(|_| geometry != Geometry::None) {
        for (place, id, node, unit) in exact_nodes(source) {
            let (address, stored) = (Address { file, place }, source.shapes_below(node));
            let has_solids = exact::is_on(&source.index, id)
                || stored.faces && exact::has_surfaces(&source.index, id);
            let solids = has_solids.then_some((false, stored != Kinds::default()));
            let wires = exact::has_wireframe(&source.index, id).then_some((true, stored.lines));
            for (is_wireframe, has_mesh) in solids.into_iter().chain(wires) {
                match (geometry, has_mesh) {
                    (Geometry::Meshes, false) if is_wireframe => {
                        report.loss("jt.no-mesh", "a wireframe without stored lines is left out");
                    }
                    (Geometry::Meshes, false) => {
                        report.loss("jt.no-mesh", "a part with only exact geometry is left out");
                    }
                    (Geometry::Meshes | Geometry::MeshesFirst, true) => {}
                    _ => wanted.push(Request { address, id, unit, is_wireframe, stored, has_mesh }),
                }
            }
        }
    }
    wanted
}

/// Decodes the exact bodies that the scene is to have.
pub(super) fn add_bodies(
    assembly: &Assembly<'_>,
    sources: &mut [Source<'_>],
    geometry: Geometry,
    scene: &mut Scene,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let wanted = requests(sources, geometry, report);
    let mut shared = HashMap::default();
    for Request { address, .. } in &wanted {
        let index = &sources[address.file as usize].index;
        shared.entry(address.file).or_insert_with(|| SharedBodies::decode(index, job, report));
    }
    let decode = |&Request { address, id, unit, is_wireframe, .. }: &Request| {
        let (index, mut found) = (&sources[address.file as usize].index, Report::new());
        let bodies = match is_wireframe {
            true => exact::wires(index, id, job, &mut found),
            false if exact::is_on(index, id) => {
                exact::bodies(index, &shared[&address.file], id, unit, job, &mut found)
            }
            false => exact::rebuilt_bodies(index, id, unit, job, &mut found),
        };
        (bodies, found)
    };
    let decoded: Vec<_> = wanted.par_iter().with_max_len(1).map(decode).collect();
    for (request, (outcome, found)) in wanted.into_iter().zip(decoded) {
        let Request { address, id, stored, has_mesh, .. } = request;
        assembly.merge_report(address.file, found, report);
        match outcome.map_err(|error| assembly.input(address.file).blame(error)) {
            Ok(bodies) => {
                let source = &mut sources[address.file as usize];
                for ColoredBody { body, color, .. } in bodies {
                    let is_wire = body.kind == BodyKind::Wire;
                    let kinds = source.replaced.entry(address.place).or_default();
                    kinds.lines |= is_wire;
                    kinds.faces |= !is_wire;
                    kinds.rebuilt |= !is_wire && !exact::is_on(&source.index, id);
                    let is_shown = if is_wire { stored.lines } else { stored.faces };
                    let added = (scene.add_body(body), color, is_shown);
                    source.bodies.entry(address.place).or_default().push(added);
                }
            }
            Err(error) if has_mesh && error.kind() != ErrorKind::Cancelled => {
                report.loss(
                    "jt.exact-geometry",
                    format!("the mesh stands in for exact geometry: {error}"),
                );
            }
            Err(error) => job.tolerate(error, "jt.exact-geometry", report)?,
        }
    }
    Ok(())
}
