//! Scene graphs that are built by hand, written, read again and turned into scenes.

use facetry_base::{Error, Input, Job, Report};
use facetry_scene::{self as scene, Color, Mesh, Primitive, Scene, Transform};

use crate::graph::*;
use crate::shape::{Precision, ShapeLod};
use crate::testing::{corpus_files, headers};
use crate::{Assembly, Element, File, Guid, Header, SceneOptions, Segment, SegmentType, Version};

const RED: Color = [1.0, 0.0, 0.0, 1.0];
const GREEN: Color = [0.0, 1.0, 0.0, 0.5];
const BLUE: Color = [0.0, 0.0, 1.0, 1.0];

struct Graph(File);

impl Graph {
    fn new(header: Header) -> Self {
        Self(File { header, graph: SceneGraph::default(), segments: Vec::new() })
    }

    fn of_version(major: u8, minor: u8) -> Self {
        Self::new(Header { version: Version { major, minor }, ..headers().last().unwrap() })
    }

    fn next_id(&self) -> i32 {
        1 + (self.0.graph.elements.len() + self.0.graph.atoms.len()) as i32
    }

    fn add(&mut self, object: Object) -> i32 {
        let id = self.next_id();
        self.0.graph.elements.push(Element::new(id, object));
        id
    }

    fn attribute(&mut self, kind: AttributeKind, change: impl FnOnce(&mut Attribute)) -> i32 {
        let mut attribute = Attribute::new(kind);
        change(&mut attribute);
        self.add(Object::Attribute(attribute))
    }

    fn color(&mut self, diffuse: Color, change: impl FnOnce(&mut Attribute)) -> i32 {
        let (reflectivity, bumpiness) = (Some(0.0), Some(1.0));
        self.attribute(
            AttributeKind::Material(
                Material { diffuse, reflectivity, bumpiness, ..Default::default() }.into(),
            ),
            change,
        )
    }

    fn node(&mut self, kind: NodeKind, attributes: &[i32], children: &[i32]) -> i32 {
        self.add(Object::Node(Node {
            attributes: attributes.into(),
            ..Node::new(kind, children.into())
        }))
    }

    fn part(&mut self, attributes: &[i32], children: &[i32]) -> i32 {
        self.node(NodeKind::Part { reserved: 0 }, attributes, children)
    }

    fn set(
        &mut self,
        element: i32,
        properties: impl IntoIterator<Item = (&'static str, AtomValue)>,
    ) {
        let mut atom = |value: AtomValue| {
            let id = self.next_id();
            self.0.graph.atoms.push(Element::new(id, Atom::new(value)));
            id
        };
        let pairs =
            properties.into_iter().map(|(key, value)| [atom(text(key)), atom(value)]).collect();
        self.0.graph.property_table.push(PropertyRow { element, pairs });
    }

    /// A shape of so many triangles, each in a face group of its own.
    fn shape(&mut self, triangles: u32, attributes: &[i32]) -> i32 {
        let corners = (0..3 * triangles).map(|n| [n as f32, (n % 3 / 2) as f32, 0.0]).collect();
        let mut mesh = Mesh::new(Primitive::Triangles, corners, (0..3 * triangles).collect());
        mesh.faces = (0..triangles).collect();
        let shape = ShapeLod::from_mesh(&mesh, Precision::Lossless, &self.0.header).unwrap();
        let segment = Segment::of_elements(
            None,
            SegmentType::SHAPE,
            &self.0.header,
            [Element::new(0, shape)],
        )
        .unwrap();
        let id = self.node(NodeKind::Shape(Box::default()), attributes, &[]);
        let target = LateLoaded {
            segment: segment.id,
            segment_type: SegmentType::SHAPE,
            ..Default::default()
        };
        self.set(id, [(keys::SHAPE, AtomValue::LateLoaded(target))]);
        self.0.segments.push(segment);
        id
    }

    fn bytes(&self, top: &[i32]) -> Result<Vec<u8>, Error> {
        let mut file = self.0.clone();
        let root = Node::new(NodeKind::Partition(Box::default()), top.into());
        file.graph.elements.insert(0, Element::new(0, Object::Node(root)));
        let mut bytes = Vec::new();
        crate::write(&file, &mut bytes).map(|_| bytes)
    }

    fn scene(
        &self,
        top: &[i32],
        change: impl FnOnce(&mut SceneOptions),
    ) -> Result<(Scene, Report), Error> {
        let (input, job, mut report) =
            (Input::from_bytes(self.bytes(top)?), Job::default(), Report::new());
        let file = crate::read(input.bytes(), &job, &mut report)?;
        let mut options = SceneOptions::default();
        change(&mut options);
        let scene = Assembly::load(&file, &input, &[], &job, &mut report)?.to_scene(
            &options,
            &job,
            &mut report,
        )?;
        scene.check(&job).map(|()| (scene, report))
    }

    /// The triangles and the colour of each placed shape.
    fn shown(
        &self,
        top: &[i32],
        change: impl FnOnce(&mut SceneOptions),
    ) -> Vec<(usize, Option<Color>)> {
        let (scene, _) = self.scene(top, change).unwrap();
        let shapes =
            scene.placements(&Job::default()).unwrap().flat_map(|placed| &placed.node.shapes);
        shapes
            .map(|shape| {
                (scene[shape.mesh].primitive_count(), shape.material.map(|id| scene[id].diffuse))
            })
            .collect()
    }

    fn triangles(&self, top: &[i32], change: impl FnOnce(&mut SceneOptions)) -> Vec<usize> {
        self.shown(top, change).into_iter().map(|(triangles, _)| triangles).collect()
    }
}

fn text(text: &str) -> AtomValue {
    AtomValue::String(text.into())
}

#[test]
fn materials_accumulate_by_final_forced_ignored_and_inhibited() {
    for header in headers() {
        let is_10 = header.version.major == 10;
        let mut graph = Graph::new(header);
        let plain = graph.color(RED, |_| {});
        let last =
            graph.color(RED, |a| if is_10 { a.final_flags = !0 } else { a.state_flags |= 1 });
        let own = graph.color(GREEN, |_| {});
        let forced = graph.color(GREEN, |a| a.state_flags |= 2);
        let ignored = graph.color(GREEN, |a| a.state_flags |= 4);
        let only_alpha =
            graph.color(GREEN, |a| a.inhibit_flags = if is_10 { 1 << 6 } else { 1 << 7 });
        let shapes =
            [own, forced, ignored, only_alpha].map(|attribute| graph.shape(1, &[attribute]));
        let parts = [plain, last].map(|attribute| graph.part(&[attribute], &shapes));
        let colors: Vec<Color> =
            graph.shown(&parts, |_| {}).into_iter().filter_map(|(_, color)| color).collect();
        assert_eq!(colors, [GREEN, GREEN, RED, [1.0, 0.0, 0.0, 0.5], RED, GREEN, RED, RED]);
    }
}

#[test]
fn instances_colour_a_shared_part_without_copying_its_mesh() {
    let mut graph = Graph::of_version(10, 0);
    let shape = graph.shape(2, &[]);
    let part = graph.part(&[], &[shape]);
    let instances = [RED, BLUE, RED].map(|color| {
        let material = graph.color(color, |_| {});
        graph.node(NodeKind::Instance, &[material], &[part])
    });
    assert_eq!(graph.shown(&instances, |_| {}), [RED, BLUE, RED].map(|color| (2, Some(color))));
    let counts = graph.scene(&instances, |_| {}).unwrap().0.count(&Job::default()).unwrap();
    assert_eq!((counts.triangles, counts.unique_triangles, counts.parts), (6, 2, 1));
}

#[test]
fn later_transforms_of_a_node_apply_first() {
    for header in headers() {
        let is_double = header.version.major > 8;
        let mut graph = Graph::new(header);
        let attributes = [Transform::translation([10.0, 0.0, 0.0]), Transform::scale([3.0; 3])]
            .map(|transform| {
                graph.attribute(AttributeKind::transform(transform.matrix(), is_double), |_| {})
            });
        let shape = graph.shape(1, &attributes);
        let bounds =
            graph.scene(&[shape], |_| {}).unwrap().0.measure(&Job::default()).unwrap().bounds;
        assert_eq!((bounds.min, bounds.max), ([10.0, 0.0, 0.0], [16.0, 3.0, 0.0]));
    }
}

#[test]
fn levels_switches_and_ignored_nodes_choose_what_is_shown() {
    let mut graph = Graph::of_version(9, 5);
    let [fine, coarse, off, on, ignored] =
        [5, 1, 2, 3, 4].map(|triangles| graph.shape(triangles, &[]));
    let lod = graph.node(
        NodeKind::Lod { reserved: Default::default(), ranges: None },
        &[],
        &[fine, coarse],
    );
    let switch = graph.node(NodeKind::Switch { selected: 1 }, &[], &[off, on]);
    let hidden =
        graph.add(Object::Node(Node { flags: 1, ..Node::new(NodeKind::Group, vec![ignored]) }));
    let top = [lod, switch, hidden];
    assert_eq!(graph.triangles(&top, |_| {}), [5, 3]);
    assert_eq!(graph.triangles(&top, |options| options.lod = 7), [1, 3]);
    assert_eq!(graph.triangles(&top, |options| options.hidden = true), [5, 2, 3, 4]);
}

#[test]
fn the_active_layer_filter_counts_unless_another_is_chosen() {
    let mut graph = Graph::of_version(10, 0);
    let parts = [(1, "1"), (2, "20"), (3, "")].map(|(triangles, layer)| {
        let shape = graph.shape(triangles, &[]);
        let part = graph.part(&[], &[shape]);
        graph.set(part, [("LAYER::", text(layer))]);
        part
    });
    let top = [graph.node(NodeKind::MetaData, &[], &parts)];
    let filters = [
        ("LAYERFILTER000::", "SOLIDS=1,2"),
        ("LAYERFILTER001::", "DATUMS=10-30"),
        ("ACTIVELAYERFILTER::", "SOLIDS"),
    ];
    graph.set(top[0], filters.map(|(key, value)| (key, text(value))));
    let named = |name: &'static str| {
        move |options: &mut SceneOptions| options.layer_filter = Some(name.into())
    };
    assert_eq!(graph.triangles(&top, |_| {}), [1, 3]);
    assert_eq!(graph.triangles(&top, named("datums")), [2, 3]);
    assert_eq!(graph.triangles(&top, named("all")), [1, 2, 3]);
    assert_eq!(
        graph.scene(&top, named("x")).unwrap_err().hint(),
        Some("choose one of DATUMS, SOLIDS, all")
    );
}

#[test]
fn a_palette_colours_and_hides_face_groups() {
    let mut graph = Graph::of_version(10, 10);
    let fallback = graph.color(RED, |a| a.palette_index = Some(-1));
    graph.color(BLUE, |a| (a.palette_index, a.wrapped_id) = (Some(4), Some(900)));
    let map = graph.attribute(AttributeKind::PaletteMap(vec![4, -1, -2, 4, 4, -1]), |_| {});
    let top = [graph.shape(6, &[fallback, 900, map])];
    assert_eq!(graph.shown(&top, |_| {}), [(2, Some(RED)), (3, Some(BLUE))]);
    assert_eq!(graph.triangles(&top, |options| options.hidden = true), [1, 2, 3]);
}

#[test]
fn a_texture_beside_the_file_is_read_and_counts_as_an_input() {
    let (folder, mut graph) = (tempfile::tempdir().unwrap(), Graph::of_version(10, 0));
    let (path, picture) = (folder.path().join("a.jt"), folder.path().join("oak.png"));
    std::fs::write(
        &picture,
        scene::Pixels::new(1, 1, vec![9, 8, 7, 255]).unwrap().to_png().unwrap(),
    )
    .unwrap();
    let file_names = vec!["C:\\textures\\Oak.PNG".into()];
    let texture =
        Texture { texture_type: 2, generation_modes: [1; 4], file_names, ..Texture::default() };
    let attribute = graph.attribute(AttributeKind::TextureImage(vec![texture]), |_| {});
    let shape = graph.shape(1, &[attribute]);
    std::fs::write(&path, graph.bytes(&[shape]).unwrap()).unwrap();

    let (input, job, report) = (Input::open(path).unwrap(), Job::default(), &mut Report::new());
    let file = crate::read(input.bytes(), &job, report).unwrap();
    let assembly = Assembly::load(&file, &input, &[], &job, report).unwrap();
    let scene = assembly.to_scene(&SceneOptions::default(), &job, report).unwrap();
    assert_eq!(scene.textures[0].image.pixels(&job).unwrap().rgba[..], [9, 8, 7, 255]);
    assert!(job.has_referred_to(&picture.canonicalize().unwrap()));
}

#[test]
fn a_texture_is_turned_upright_and_its_coordinates_are_generated() {
    for header in headers() {
        let mut graph = Graph::new(header);
        // One column of blue, green and red bytes, with each row padded to four.
        let texels = vec![vec![1, 2, 3, 0, 4, 5, 6, 0]];
        let image = TextureImage {
            pixel_format: 11,
            data_type: 3,
            row_alignment: 4,
            size: [1, 2, 1],
            mipmaps: texels,
            ..Default::default()
        };
        let generation_planes = [[0.5, 0.0, 0.0, 1.0], [0.0, 2.0, 0.0, 0.0], [0.0; 4], [0.0; 4]];
        let texture = Texture {
            texture_type: 2,
            generation_modes: [1, 1, 0, 0],
            generation_planes,
            images: vec![image],
            ..Default::default()
        };
        let mut versions = vec![texture];
        if graph.0.header.version.major < 10 {
            versions.insert(0, Texture::default());
        }
        let attribute = graph.attribute(AttributeKind::TextureImage(versions), |_| {});
        let shape = graph.shape(1, &[attribute]);
        let (scene, _) = graph.scene(&[shape], |_| {}).unwrap();
        assert_eq!(
            scene.textures[0].image.pixels(&Job::default()).unwrap().rgba,
            [6, 5, 4, 255, 3, 2, 1, 255][..]
        );
        let mesh = &scene[scene[scene.roots[0]].shapes[0].mesh];
        assert!(
            mesh.positions
                .iter()
                .zip(&mesh.uvs)
                .all(|(p, uv)| *uv == [p[0] / 2.0 + 1.0, 2.0 * p[1]])
                && mesh.uvs.len() == 3
        );
    }
}

#[test]
fn lights_and_draw_styles_are_read_in_either_form() {
    for (header, has_attribute_fields) in
        headers().flat_map(|header| [(header.clone(), false), (header, true)])
    {
        let mut graph = Graph::new(header);
        let own = Light {
            has_attribute_fields,
            diffuse: BLUE,
            spread_angle: 30.0,
            position: Some([2.0, 0.0, 0.0, 2.0]),
            ..Light::default()
        };
        let light = graph.attribute(AttributeKind::Light(own.into()), |_| {});
        let attributes = [AttributeKind::LightSet(vec![light]), AttributeKind::DrawStyle(0x01)]
            .map(|kind| graph.attribute(kind, |_| {}));
        let shape = graph.shape(1, &attributes);
        let (scene, _) = graph.scene(&[shape], |_| {}).unwrap();
        let lamp = scene.nodes.iter().find(|node| node.light.is_some()).unwrap();
        let kind = scene::LightKind::Spot { half_angle: 30f32.to_radians() };
        assert_eq!(
            (lamp.light.unwrap().kind, lamp.transform.point([0.0; 3])),
            (kind, [1.0, 0.0, 0.0])
        );
        assert!(scene.materials[0].unlit && !scene.materials[0].double_sided);
    }
}

#[test]
fn what_is_unknown_is_kept_in_the_file_and_reported_in_the_scene() {
    let mut graph = Graph::of_version(10, 9);
    let unknown = graph.add(Object::Unknown(Guid(7)));
    let shape = graph.shape(1, &[unknown]);
    graph.0.graph.elements.iter_mut().for_each(|element| element.extra = vec![1, 2, 3]);
    graph.0.segments.push(Segment {
        id: Guid(8),
        segment_type: SegmentType(77),
        offset: 0,
        data: vec![9; 20].into(),
    });
    assert!(graph.scene(&[shape], |_| {}).unwrap().1.has("jt.unknown-attribute"));

    let mut bytes = Vec::new();
    crate::write(&graph.0, &mut bytes).unwrap();
    let again = crate::read(&bytes.into(), &Job::default(), &mut Report::new()).unwrap();
    assert!(again.graph.elements.iter().all(|element| element.extra == [1, 2, 3]));
    assert_eq!(again.segments, graph.0.segments);
}

#[test]
fn a_node_within_itself_fails_and_a_doubling_graph_stays_small() {
    let mut graph = Graph::of_version(10, 0);
    let mut top = graph.shape(1, &[]);
    for _ in 0..40 {
        top = graph.node(NodeKind::Group, &[], &[top, top]);
    }
    let (scene, _) = graph.scene(&[top], |_| {}).unwrap();
    assert_eq!(
        (scene.count(&Job::default()).unwrap().triangles, scene.nodes.len() < 50),
        (1 << 40, true)
    );
    let ring = graph.node(NodeKind::Group, &[], &[top + 1]);
    assert!(graph.scene(&[ring], |_| {}).unwrap_err().to_string().contains("contains itself"));
}

/// So the layouts that the writer shares with the reader are those of real files, to the byte.
#[test]
fn real_scene_graphs_are_understood_to_the_last_byte_and_written_again_unchanged() {
    for (path, file) in corpus_files() {
        let extras = file
            .graph
            .elements
            .iter()
            .map(|e| &e.extra)
            .chain(file.graph.atoms.iter().map(|atom| &atom.extra));
        assert!(extras.flatten().next().is_none(), "{}", path.display());
        let mut bytes = Vec::new();
        crate::write(&file, &mut bytes).unwrap();
        assert!(
            crate::read(&bytes.into(), &Job::default(), &mut Report::new()).unwrap() == file,
            "{}",
            path.display()
        );
    }
}
