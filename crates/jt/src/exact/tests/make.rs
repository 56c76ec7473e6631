//! Elements and files for the tests, written in the order that the references give.

use facetry_base::{ByteOrder, Input, Job, Report, Result};
use facetry_scene::Scene;

use crate::codec::Predictor;
use crate::element::Opaque;
use crate::exact::brep::{Brep, Owners};
use crate::exact::element::{JT_BREP, WIREFRAME};
use crate::exact::splines::{Curves, KnotTypes, Weights};
use crate::fields::Fields;
use crate::graph::{
    Atom, AtomValue, LateLoaded, Node, NodeKind, Object, PropertyRow, SceneGraph, keys,
};
use crate::writer::Writer;
use crate::{
    Assembly, Element, File, Geometry, Guid, Header, SceneOptions, Segment, SegmentType, Version,
};

/// The control points of a circle of radius 1 in three arcs, each middle one of weight 0.5.
pub(super) fn circle() -> [[f64; 2]; 7] {
    let s = 3f64.sqrt();
    [[1.0, 0.0], [1.0, s], [-0.5, s / 2.0], [-2.0, 0.0], [-0.5, -s / 2.0], [1.0, -s], [1.0, 0.0]]
}

fn weights_of_circles(count: i32) -> Weights {
    let indices: Vec<i32> = (0..7 * count).filter(|at| at % 7 % 2 == 1).collect();
    Weights { count: 7 * count as usize, values: vec![0.5; indices.len()], indices }
}

/// For each height and radius a circle about the z axis, and then a line between the first two.
pub(super) fn circles_and_line(rings: [[f64; 2]; 2]) -> Curves {
    let ring = |[z, r]: [f64; 2]| circle().into_iter().flat_map(move |[x, y]| [r * x, r * y, z]);
    let line = rings.into_iter().flat_map(|[z, r]| [r, 0.0, z]);
    Curves {
        degrees: vec![2, 2, 1],
        point_counts: vec![7, 7, 2],
        dimensions: vec![4, 4, 3],
        reserved: vec![0; 3],
        weights: weights_of_circles(2),
        points: rings.into_iter().flat_map(ring).chain(line).collect(),
        ..Curves::default()
    }
}

pub(super) fn owners(runs: &[[i32; 2]]) -> Owners {
    let [first, last] = [0, 1].map(|end| runs.iter().map(|run| run[end]).collect());
    Owners { first, last, tags: (0..runs.len() as i32).collect() }
}

/// A cylinder of radius 2 from z = 0 to 3: its wall, its bottom and its top.
pub(super) fn can() -> Brep {
    let model_curves = circles_and_line([[0.0, 2.0], [3.0, 2.0]]);
    let square = |z: f64| [-4.0, -4.0, z, 4.0, -4.0, z, -4.0, 4.0, z, 4.0, 4.0, z];
    let mut brep = Brep {
        regions: owners(&[[0, 0], [1, 1]]),
        shells: owners(&[[0, 2], [-1, -1]]),
        shell_is_outer: vec![true; 2],
        faces: owners(&[[0, 0], [1, 1], [2, 2]]),
        face_surfaces: vec![0, 1, 2],
        face_is_reversed: vec![false, true, false],
        loops: owners(&[[0, 3], [4, 4], [5, 5]]),
        loop_is_outer: vec![true; 3],
        coedge_edges: vec![0, 2, 1, 2, 0, 1],
        coedge_curves: (0..6).collect(),
        coedge_tags: (0..6).collect(),
        coedge_is_reversed: vec![false, false, true, true, false, false],
        edge_vertices: [vec![-1; 3], vec![-1; 3]],
        edge_curves: vec![0, 1, 2],
        edge_tags: vec![0, 1, 2],
        ..Brep::default()
    };
    let surfaces = &mut brep.surfaces;
    surfaces.degrees = [vec![2, 1, 1], vec![1; 3]];
    surfaces.point_counts = [vec![7, 2, 2], vec![2; 3]];
    (surfaces.dimensions, surfaces.reserved) = (vec![4, 3, 3], vec![0; 3]);
    surfaces.weights = weights_of_circles(2);
    surfaces.points = [&model_curves.points[..42], &square(0.0), &square(3.0)].concat();
    brep.trivial_curves.domain_loops = vec![0, 1, 2, 3];
    brep.parameter_curves = Curves {
        degrees: vec![1, 1, 1, 1, 2, 2],
        point_counts: vec![2, 2, 2, 2, 7, 7],
        dimensions: vec![2, 2, 2, 2, 3, 3],
        reserved: vec![0; 6],
        weights: weights_of_circles(2),
        points: circle().as_flattened().repeat(2).iter().map(|x| 0.5 + x / 4.0).collect(),
        ..Curves::default()
    };
    Brep { model_curves, ..brep }
}

pub(super) fn put_packet(values: &[i32], predictor: Predictor, to: &mut Writer) {
    to.packet(&mut values.to_vec(), predictor, None).unwrap();
}

fn put_indices(lists: &[&Vec<i32>], to: &mut Writer) {
    let stored = lists.iter().filter(|list| !list.is_empty());
    stored.for_each(|list| put_packet(list, Predictor::Lag1, to));
}

fn put_flags(flags: &[bool], to: &mut Writer) {
    let stored = |at: usize| i32::from(flags[at] ^ (at >= 4 && flags[at - 1]));
    put_packet(&(0..flags.len()).map(stored).collect::<Vec<_>>(), Predictor::None, to);
}

fn put_numbers(lists: &[&Vec<i32>], to: &mut Writer) {
    let predictor = if to.major() < 10 { Predictor::Lag1 } else { Predictor::None };
    lists.iter().for_each(|list| put_packet(list, predictor, to));
}

fn put_selection(indices: &[i32], to: &mut Writer) {
    put_packet(indices, if to.major() < 10 { Predictor::Stride1 } else { Predictor::Lag1 }, to);
}

fn put_reals(values: &[f64], to: &mut Writer) {
    let count = values.len() as i32;
    if to.major() < 10 {
        to.out.put(1u8).put(0).put([0.0; 2]).put([count; 2]).put_all(values);
        to.out.put([0, count, 0]);
    } else if count == 0 {
        to.out.put(0);
    } else {
        to.out.put(count).put(0u8).put(64 * count);
        let patterns = values.iter().map(|value| value.to_bits());
        patterns.for_each(|bits| _ = to.out.put([bits as u32, (bits >> 32) as u32]));
    }
}

fn put_knot_types(KnotTypes(types): &KnotTypes, to: &mut Writer) {
    to.out.put(4).put(types.each_ref().map(|splines| i32::from(!splines.is_empty())));
    types.iter().filter(|splines| !splines.is_empty()).for_each(|own| put_selection(own, to));
}

fn put_controls(weights: &Weights, points: &[f64], to: &mut Writer) {
    to.out.put(weights.count as i32);
    put_selection(&weights.indices, to);
    put_reals(&weights.values, to);
    put_reals(points, to);
}

fn put_curves(curves: &Curves, to: &mut Writer) {
    let Curves { degrees, point_counts, dimensions, reserved, .. } = curves;
    put_knot_types(&curves.knot_types, to);
    put_numbers(&[&vec![1; degrees.len()], degrees, point_counts, dimensions, reserved], to);
    put_controls(&curves.weights, &curves.points, to);
    put_reals(&curves.knots, to);
}

fn put_topology(brep: &Brep, to: &mut Writer) {
    let Brep { regions, shells, faces, loops, .. } = brep;
    put_indices(&[&regions.first, &regions.last, &regions.tags], to);
    put_indices(&[&shells.first, &shells.last, &shells.tags], to);
    put_flags(&brep.shell_is_outer, to);
    put_indices(&[&faces.first, &faces.last, &brep.face_surfaces, &faces.tags], to);
    put_flags(&brep.face_is_reversed, to);
    put_indices(&[&loops.first, &loops.last, &loops.tags], to);
    put_flags(&brep.loop_is_outer, to);
    put_indices(&[&brep.coedge_edges, &brep.coedge_curves, &brep.coedge_tags], to);
    put_flags(&brep.coedge_is_reversed, to);
    let [starts, ends] = &brep.edge_vertices;
    put_indices(&[starts, ends, &brep.edge_curves, &brep.edge_tags], to);
}

fn put_geometry(brep: &Brep, to: &mut Writer) {
    let (surfaces, trivial) = (&brep.surfaces, &brep.trivial_curves);
    surfaces.knot_types.iter().for_each(|types| put_knot_types(types, to));
    put_numbers(&[&vec![1; surfaces.dimensions.len()]], to);
    put_numbers(&surfaces.degrees.each_ref(), to);
    put_numbers(&surfaces.point_counts.each_ref(), to);
    put_numbers(&[&surfaces.dimensions, &surfaces.reserved], to);
    put_controls(&surfaces.weights, &surfaces.points, to);
    surfaces.knots.iter().for_each(|knots| put_reals(knots, to));
    let kinds = [&trivial.domain_loops, &trivial.box_loops, &trivial.single_curves];
    to.out.put(kinds.map(|curves| i32::from(!curves.is_empty())));
    put_indices(&kinds[..2], to);
    if !trivial.box_loops.is_empty() {
        put_reals(&trivial.box_corners, to);
    }
    put_indices(&[&trivial.single_curves, &trivial.single_sides], to);
    put_curves(&brep.parameter_curves, to);
    put_curves(&brep.model_curves, to);
}

pub(super) fn put_brep(brep: &Brep, to: &mut Writer) {
    match to.major() {
        8 => to.out.put([4, 0]),
        9 => to.out.put(1i16).put(0),
        _ => to.out.put(1u8),
    };
    let owners = [&brep.regions, &brep.shells, &brep.faces, &brep.loops];
    let length = |list: &Vec<i32>| list.len() as i32;
    to.out.put(owners.map(|kind| length(&kind.tags)));
    to.out.put([&brep.coedge_tags, &brep.edge_tags].map(length)).put(0);
    to.out.put(length(&brep.surfaces.dimensions));
    to.out.put([&brep.parameter_curves.degrees, &brep.model_curves.degrees].map(length)).put(0);
    if to.major() < 10 {
        to.out.put([0.0; 4]);
    }
    to.has_old_packets = to.major() < 10;
    put_topology(brep, to);
    put_geometry(brep, to);
    to.out.put([0; 7]);
}

/// A file of parts in millimetres. Element 0 is its root.
pub(super) struct Model(pub(super) File);

impl Model {
    pub(super) fn new(version: Version, byte_order: ByteOrder) -> Self {
        let header = Header { version, comment: "JT".into(), byte_order, scene_graph_id: Guid(1) };
        let root = Node::new(NodeKind::Partition(Box::default()), Vec::new());
        let elements = vec![Element::new(0, Object::Node(root))];
        let graph = SceneGraph { elements, ..SceneGraph::default() };
        Self(File { header, graph, segments: Vec::new() })
    }

    pub(super) fn bytes_of(&self, fill: impl FnOnce(&mut Writer)) -> Vec<u8> {
        let mut writer = Writer::new(self.0.header.version, self.0.header.byte_order, true);
        fill(&mut writer);
        writer.out.into_bytes()
    }

    pub(super) fn segment(
        &mut self,
        segment_type: SegmentType,
        type_id: Guid,
        fill: impl FnOnce(&mut Writer),
    ) -> LateLoaded {
        let segment = Guid(2 + self.0.segments.len() as u128);
        let element = Element { extra: self.bytes_of(fill), ..Element::new(0, Opaque { type_id }) };
        let made = Segment::of_elements(Some(segment), segment_type, &self.0.header, [element]);
        self.0.segments.push(made.unwrap());
        LateLoaded { segment, segment_type, payload_id: 0, reserved: None }
    }

    pub(super) fn brep(&mut self, brep: &Brep) -> LateLoaded {
        self.segment(SegmentType::JT_BREP, JT_BREP, |to| put_brep(brep, to))
    }

    pub(super) fn wireframe(&mut self, curves: &Curves) -> LateLoaded {
        self.segment(SegmentType::WIREFRAME, WIREFRAME, |to| {
            let edges: Vec<i32> = (0..curves.degrees.len() as i32).collect();
            to.old_local_version(1).unwrap();
            to.out.put([edges.len() as i32; 2]);
            put_numbers(&[&edges, &edges], to);
            to.has_old_packets = to.major() < 10;
            put_curves(curves, to);
            to.out.put([0; 2]);
        })
    }

    fn next_id(&self) -> i32 {
        (self.0.graph.elements.len() + self.0.graph.atoms.len()) as i32
    }

    /// Adds a child or an attribute to a node, and gives its id.
    pub(super) fn add(&mut self, parent: i32, object: Object) -> i32 {
        let (id, elements) = (self.next_id(), &mut self.0.graph.elements);
        let parent = elements.iter_mut().find(|element| element.id == parent).unwrap();
        if let Object::Node(parent) = &mut parent.content {
            match object {
                Object::Node(_) => parent.children.push(id),
                _ => parent.attributes.push(id),
            }
        }
        elements.push(Element::new(id, object));
        id
    }

    pub(super) fn part(&mut self, name: &str, segments: &[LateLoaded]) -> i32 {
        let part = Node::new(NodeKind::Part { reserved: 0 }, Vec::new());
        let element = self.add(0, Object::Node(part));
        let text = |text: &str| AtomValue::String(text.into());
        let targets = segments.iter().map(|&to| [text("JT_LLPROP"), AtomValue::LateLoaded(to)]);
        let named = [[keys::NAME, name].map(text), [keys::UNITS, "millimeters"].map(text)];
        let mut atom = |value| {
            let id = self.next_id();
            self.0.graph.atoms.push(Element::new(id, Atom::new(value)));
            id
        };
        let pairs = named.into_iter().chain(targets).map(|pair| pair.map(&mut atom)).collect();
        self.0.graph.property_table.push(PropertyRow { element, pairs });
        element
    }

    /// The same file in another version, with nothing lost.
    pub(super) fn to_version(&self, version: Version) -> Self {
        let mut report = Report::new();
        let file = self.0.to_version(version, &Job::default(), &mut report).unwrap();
        assert!(!report.has_losses(), "{report:?}");
        Self(file)
    }

    pub(super) fn with<T>(
        &self,
        run: impl FnOnce(&Assembly<'_>, &Job, &mut Report) -> Result<T>,
    ) -> Result<(T, Report)> {
        let (job, mut report, mut bytes) = (Job::default(), Report::new(), Vec::new());
        crate::write(&self.0, &mut bytes)?;
        let input = Input::from_bytes(bytes);
        let file = crate::read(input.bytes(), &job, &mut report)?;
        let assembly = Assembly::load(&file, &input, &[], &job, &mut report)?;
        Ok((run(&assembly, &job, &mut report)?, report))
    }

    pub(super) fn scene(&self, geometry: Geometry) -> Result<(Scene, Report)> {
        let options = SceneOptions { geometry, ..SceneOptions::default() };
        self.with(|assembly, job, report| assembly.to_scene(&options, job, report))
    }
}
