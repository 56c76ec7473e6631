//! From a node's annotations and views to a manager of generic entities.

use facetry_base::{Report, Result};
use facetry_scene::{Annotation, AnnotationId, Node, Plane, Primitive, Scene, Transform};
use foldhash::HashMap;

use super::Manager;
use super::drawing::{LINE_COLOR_KEYS, TRIANGLES};
use super::entity::{Association, End, Generic, ModelView};
use super::meaning::{HIDDEN_KEY, SECTION_KEYS, TYPES, USER_DEFINED};
use super::polygons::Polygon;
use crate::{Element, Header, Segment, SegmentType};

/// The reason that NX and Solid Edge give for an entity's place in a view (table 56).
const IS_INCLUDED: i32 = 10;
const PARENT_TYPE: u16 = 1;
/// Before 10.0, polylines are indexed by signed 16-bit numbers.
pub(super) const MOST_OLD_POINTS: usize = i16::MAX as usize;

pub(super) struct Builder<'a> {
    pub(super) manager: Manager,
    string_ids: HashMap<String, i32>,
    pub(super) major: u8,
    report: &'a mut Report,
}

/// The PMI segment of a node, if it has annotations or views.
pub(crate) fn segment_of(
    node: &Node,
    scene: &Scene,
    header: &Header,
    report: &mut Report,
) -> Result<Option<Segment>> {
    if node.annotations.is_empty() && node.views.is_empty() {
        return Ok(None);
    }
    let major = header.version.major;
    let mut builder = Builder::new(Manager::blank_for(major), major, report);
    let places: HashMap<AnnotationId, usize> = node.annotations.iter().copied().zip(0..).collect();
    node.annotations.iter().for_each(|&id| _ = builder.add_annotation(&scene[id]));
    for view in node.views.iter().map(|&id| &scene[id]) {
        let mut members: Vec<_> =
            view.annotations.iter().filter_map(|id| places.get(id).copied()).collect();
        if members.len() < view.annotations.len() || !view.hidden_nodes.is_empty() {
            let message = "a view does not keep what it shows and hides of other nodes";
            builder.report.loss("jt.view-content", message);
        }
        members.extend(view.sections.iter().map(|plane| builder.add_section(plane)));
        let place = builder.manager.model_views.len();
        let (name, is_active) = (builder.string(&view.name), view.is_default.into());
        let mut stored =
            ModelView { name, is_active, id: place as i32 + 1, ..ModelView::default() };
        view.camera.iter().for_each(|camera| stored.set_camera(camera));
        builder.manager.model_views.push(stored);
        builder.manager.associations.extend(members.into_iter().map(|member| Association {
            source: End::new(End::GENERIC, member),
            destination: End::new(End::VIEW, place),
            reason: IS_INCLUDED,
        }));
    }
    let element = Element::new(0, builder.manager);
    Segment::of_elements(None, SegmentType::PMI, header, [element]).map(Some)
}

impl Manager {
    /// An empty one, with the versions and counts that real files of a major version have.
    pub(super) fn blank_for(major: u8) -> Self {
        let mut manager =
            Self { pmi_version: if major < 9 { 6 } else { 8 }, reserved: -1, ..Self::default() };
        manager.polygons.version = 1;
        manager.trailing_counts = vec![0; if major < 10 { 2 } else { 4 }];
        manager
    }
}

impl<'a> Builder<'a> {
    /// Adds to a manager that has polygon data for each of its generic entities.
    pub(super) fn new(manager: Manager, major: u8, report: &'a mut Report) -> Self {
        Self { manager, string_ids: HashMap::default(), major, report }
    }

    fn string(&mut self, text: &str) -> i32 {
        let strings = &mut self.manager.strings;
        *self.string_ids.entry(text.into()).or_insert_with(|| {
            strings.push(if self.major < 10 { format!("{text}\0") } else { text.into() });
            strings.len() as i32 - 1
        })
    }

    fn entity(&mut self, name: &str, type_name: &str, entity_type: u16) -> Generic {
        let type_names = [self.string(type_name), self.string("PMI")];
        let entity_types = [entity_type, PARENT_TYPE];
        let mut entity = Generic { type_names, entity_types, ..Generic::default() };
        let base = &mut entity.flat.base;
        // This flag says that the frame is a dummy.
        (base.label, base.frame_flag, base.is_valid) = (self.string(name), 2, 1);
        entity
    }

    fn push(&mut self, entity: Generic, polygon: Polygon) -> usize {
        self.manager.generic_entities.push(entity);
        self.manager.polygons.elements.push(polygon);
        self.manager.generic_entities.len() - 1
    }

    fn add_section(&mut self, plane: &Plane) -> usize {
        let mut entity = self.entity("Section", "Section", USER_DEFINED);
        for (key, [x, y, z]) in SECTION_KEYS.into_iter().zip([plane.origin, plane.normal]) {
            entity.properties.push(key, format!("{x},{y},{z}"));
        }
        self.push(entity, Polygon::default())
    }

    pub(super) fn add_annotation(&mut self, annotation: &Annotation) -> usize {
        let row = TYPES.iter().find(|row| row.0 == annotation.kind);
        let (type_name, number) =
            row.map_or(("UserDefined", USER_DEFINED), |row| (row.1, row.2[0]));
        let mut entity = self.entity(&annotation.name, type_name, number);
        for (place, line) in annotation.text.lines().enumerate() {
            entity.properties.push(format!("Text[{place}].Item[0].string"), line);
        }
        entity.properties.push(HIDDEN_KEY, if annotation.hidden { "1" } else { "0" });
        if let Some(color) = annotation.figures.iter().find_map(|figure| figure.color) {
            let [red, green, blue, _] = color.map(|channel| (channel * 255.0).round() as u8);
            entity
                .properties
                .push(LINE_COLOR_KEYS[0], format!("0x00{blue:02X}{green:02X}{red:02X}"));
        }
        for property in annotation.properties_with_values() {
            entity.properties.push(property.name, property.value.to_string());
        }
        if !annotation.targets.is_empty() {
            self.report.loss("jt.annotation-targets", "annotations are not tied to faces or edges");
        }
        let polygon = self.draw(annotation, &mut entity);
        self.push(entity, polygon)
    }

    /// Puts lines and dots into the entity, and gives the triangles.
    pub(super) fn draw(&mut self, annotation: &Annotation, entity: &mut Generic) -> Polygon {
        let (mut lines, mut corners) = (Vec::new(), Vec::new());
        let fixed = annotation.figures.iter().filter(|figure| figure.billboard.is_none());
        // A label of fixed size is made about as legible as the lines that lead to it.
        let height = fixed.map(|figure| 2.0 * figure.mesh.bounds().diagonal()).fold(1.0, f64::max);
        for figure in &annotation.figures {
            let place = figure.billboard.map_or(Transform::IDENTITY, |billboard| {
                self.report
                    .note("jt.billboard", "labels that face the screen are fixed to the model");
                billboard.placement([1.0, 0.0, 0.0], [0.0, 0.0, 1.0], height)
            });
            let placed = |point: [f64; 3]| place.point(point).map(|x| x as f32);
            let points =
                figure.mesh.indices.iter().map(|&vertex| placed(figure.mesh.point(vertex)));
            match figure.mesh.primitive {
                Primitive::Triangles => corners.extend(points),
                Primitive::Points => lines.extend(points.map(|point| vec![point])),
                Primitive::Lines => {
                    lines.extend(
                        figure
                            .polylines()
                            .into_iter()
                            .map(|run| run.into_iter().map(placed).collect()),
                    );
                }
            }
        }
        if self.major < 9 {
            // 8.x has no polygon data, so areas become their triangles' outlines.
            let triangles = corners.as_chunks().0.iter();
            lines.extend(triangles.map(|&[a, b, c]| vec![a, b, c, a]));
            corners.clear();
        }
        let flat = &mut entity.flat;
        for line in lines {
            let end = flat.coordinates.len() / 3 + line.len();
            if self.major < 10 && end > MOST_OLD_POINTS {
                self.report.loss(
                    "jt.annotation-size",
                    "an annotation has more lines than JT holds before 10.0",
                );
                break;
            }
            flat.indices.extend(flat.indices.is_empty().then_some(0));
            flat.indices.push(end as u32);
            flat.coordinates.extend(line.as_flattened());
        }
        // Each pair is the last point of a run of polylines, and their type.
        let last_points =
            flat.indices.iter().skip(1).filter_map(|&end| i16::try_from(end - 1).ok());
        flat.types = last_points.flat_map(|last| [last, 0]).collect();
        if corners.is_empty() {
            return Polygon::default();
        }
        let count = corners.len() as u32;
        Polygon {
            vertex_count: count as i32,
            dimension: 3,
            primitive_types: vec![1, TRIANGLES],
            primitive_indices: vec![0, count],
            vertex_indices: (0..count).collect(),
            vertices: corners.into_flattened(),
            ..Polygon::default()
        }
    }
}
