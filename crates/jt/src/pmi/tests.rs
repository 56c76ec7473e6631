use facetry_base::{ByteOrder, Job};

use super::entity::{Association, End, Flat, Generic, ModelView, Solid, Text};
use super::polygons::{Font, Polygon, Polygons};
use super::*;
use crate::{SegmentType, Version};

fn through_a_segment(manager: &Manager, version: Version) -> Element<Manager> {
    let header = Header::for_writing(version, ByteOrder::Big).unwrap();
    let elements = [Element::new(0, manager.clone())];
    let segment = Segment::of_elements(None, SegmentType::PMI, &header, elements).unwrap();
    Manager::decode(&segment, &header, &Job::default()).unwrap().unwrap()
}

fn triangle() -> Polygons {
    let polygon = Polygon {
        vertex_count: 3,
        bindings: [0, 1, 0],
        dimension: 2,
        primitive_types: vec![1, 4],
        primitive_indices: vec![0, 3],
        vertex_indices: vec![0, 1, 2],
        vertices: vec![0.0, 0.0, 1.0, 0.0, 0.0, 1.0],
        bound: [vec![], vec![0.5; 9], vec![]],
    };
    Polygons { version: 1, elements: vec![Polygon::default(), polygon] }
}

#[test]
fn layouts_that_no_version_tells_are_found() {
    let mut entity = Generic::default();
    entity.properties.push("value", "12.5");
    let font = Font { name: "ISO".into(), characters: vec![32, 65], glyphs: triangle() };
    let manager =
        Manager { generic_entities: vec![entity], fonts: vec![font], ..Manager::default() };
    for is_unusual in [false, true] {
        let new =
            Manager { has_wide_flags: is_unusual, trailing_counts: vec![0; 4], ..manager.clone() };
        let read = through_a_segment(&new, Version::V10_0);
        assert!(read.extra.is_empty());
        assert_eq!(
            (&read.content.generic_entities, &read.content.fonts),
            (&new.generic_entities, &new.fonts)
        );

        let mut point = Solid::default();
        point.placement = Some([[1.0, 2.0, 3.0]; 4]);
        let measurement_points = vec![point; 2];
        let old = Manager {
            pmi_version: 8,
            has_long_points: is_unusual,
            measurement_points,
            ..manager.clone()
        };
        let read = through_a_segment(&old, Version::V9_5);
        assert_eq!(read.content.measurement_points[1].placement, Some([[1.0, 2.0, 3.0]; 4]));
        assert_eq!(read.content.fonts, old.fonts);
    }
}

#[test]
fn an_old_dimension_lies_in_its_frame() {
    let mut text = Text::default();
    text.corners = [[0.0, 1.0], [4.0, 1.0], [0.0, 3.0]];
    let mut dimension = Flat { texts: vec![text], indices: vec![0, 2], ..Flat::default() };
    dimension.coordinates = vec![0.0, 0.0, 10.0, 0.0];
    (dimension.base.label, dimension.base.frame_flag) = (-1, 1);
    dimension.base.frame = [[5.0, 0.0, 0.0], [5.0, 2.0, 0.0], [5.0, 0.0, 2.0]];
    let (dimensions, strings) = (vec![dimension], vec!["10\0".into()]);
    let manager = Manager { pmi_version: 5, dimensions, strings, ..Manager::default() };

    let read = through_a_segment(&manager, Version::V8_1).content;
    let annotation = read.annotation((0, 0), &Job::default()).unwrap().unwrap();
    let bounds = annotation.figures[0].mesh.bounds();
    assert_eq!(
        (&*annotation.text, bounds.min, bounds.max),
        ("10", [5.0, 0.0, 0.0], [5.0, 10.0, 3.0])
    );
}

#[test]
fn the_standard_views_of_a_model_have_z_up() {
    let third = 3f32.sqrt().recip();
    let sides = [([0.0, 1.0, 0.0], 180.0), ([-1.0, 0.0, 0.0], 90.0), ([0.0, -1.0, 0.0], 0.0)];
    for (eye_direction, angle) in sides.into_iter().chain([([-third, third, -third], 60.0)]) {
        let stored = ModelView { eye_direction, angle, ..ModelView::default() };
        let camera = stored.camera().unwrap();
        assert!(camera.axes()[0][2].abs() < 1e-6 && camera.up[2] > 0.8, "{camera:?}");

        let mut written = ModelView::default();
        written.set_camera(&camera);
        assert!((written.angle - angle).to_radians().cos() > 0.9999, "{written:?}");
    }
}

/// A manager of 9.5 whose dimension is tied to a face and to a view, each by its tag.
fn tagged_dimension() -> Manager {
    let by_tag = |kind, place| End { data: End::new(kind, place).data | 1 << 31, owner: -1 };
    let tie = |destination| Association { source: by_tag(0, 2), destination, reason: 10 };
    let header = Header::for_writing(Version::V9_5, ByteOrder::Big).unwrap();
    let tags = CadTags::new(vec![2, 0, 3], vec![700, 41, 9000, 12], &header).unwrap();
    let manager = Manager {
        dimensions: vec![Flat::default()],
        model_views: vec![ModelView::default()],
        generic_entities: vec![Generic::default()],
        associations: vec![tie(by_tag(16, 1)), tie(by_tag(End::VIEW, 0))],
        cad_tags: Some(tags),
        fonts: vec![Font { name: "ISO\0".into(), characters: vec![32, 65], glyphs: triangle() }],
        user_attributes: vec![[0, 0]],
        strings: vec!["key\0".into()],
        ..Manager::blank_for(9)
    };
    through_a_segment(&manager, Version::V9_5).content
}

fn changed(manager: &Manager, from: u8, to: Version) -> (Manager, Report) {
    let (header, job) = (Header::for_writing(to, ByteOrder::Big).unwrap(), Job::default());
    let mut report = Report::new();
    let segment = Element::new(0, manager.clone()).for_version(from, &header, &job, &mut report);
    let read = Manager::decode(&segment.unwrap().unwrap(), &header, &job).unwrap().unwrap();
    assert!(read.extra.is_empty());
    (read.content, report)
}

#[test]
fn tags_fonts_and_ties_survive_the_way_to_10_and_back() {
    let old = tagged_dimension();
    let (new, report) = changed(&old, 9, Version::V10_0);
    let (back, second_report) = changed(&new, 10, Version::V9_5);
    assert!(report.is_empty() && second_report.is_empty());
    for manager in [&new, &back] {
        // The view comes first, and the dimension now follows the other generic entity.
        let tags = manager.cad_tags.as_ref().unwrap();
        assert_eq!((&tags.indices[..], &tags.tags[..]), (&[0, 3, 2][..], &[700, 41, 9000, 12][..]));
        assert_eq!(manager.fonts[0].glyphs, old.fonts[0].glyphs);
        assert_eq!(manager.string(manager.user_attributes[0][0]), "key");
        for (link, was) in manager.associations.iter().zip(&old.associations) {
            assert_eq!(manager.tagged()[&link.source.number()], (End::GENERIC, 1));
            assert_eq!((link.source.kind(), link.destination), (End::GENERIC, was.destination));
        }
        assert_eq!(manager.associations.len(), 2);
    }
}

#[test]
fn without_tags_entities_are_tied_by_their_places() {
    let (old, report) = changed(&tagged_dimension(), 9, Version::V8_1);
    let ends: Vec<_> = old.associations.iter().map(|it| [it.source, it.destination]).collect();
    assert_eq!(ends, [[End::new(0, 0), End::new(End::VIEW, 0)]]);
    assert!(report.has("jt.version-change"));
}
