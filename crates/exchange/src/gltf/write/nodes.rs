//! The nodes and meshes: the scene's graph as glTF's tree.

use std::io::Write;
use std::ops::Range;

use facetry_base::{Job, Report, Result};
use facetry_scene::{Node, Property, Scene, Shape, Transform, Value, ViewId};
use foldhash::HashMap;

use super::annotations::describe_camera;
use super::buffer::Buffer;
use super::json::{Items, Json};
use super::looks::Looks;
use super::trs::Trs;
use crate::print::{Print, drain_if_full};

/// The glTF nodes as a graph, to be expanded while they are written.
#[derive(Default)]
pub(super) struct Tree {
    /// The members of all entries but their children, one after another.
    text: Vec<u8>,
    entries: Vec<Entry>,
    roots: Vec<usize>,
    meshes: Items,
    cameras: Items,
    camera_of: HashMap<ViewId, usize>,
    /// The expanded nodes take at least this many bytes.
    pub(super) least_size: u64,
}

/// A glTF node that may appear many times.
struct Entry {
    members: Range<usize>,
    children: Vec<usize>,
    /// The number of nodes that it expands to, and the bytes of their members.
    nodes: u64,
    bytes: u64,
}

struct Builder<'a, 'scene> {
    tree: Tree,
    scene: &'scene Scene,
    buffer: &'a mut Buffer<'scene>,
    looks: &'a mut Looks<'scene>,
    /// The entry of each node of the scene.
    entry_of: Vec<usize>,
    mesh_of: HashMap<Vec<Shape>, usize>,
    job: &'a Job,
    report: &'a mut Report,
}

impl Tree {
    pub(super) fn new<'scene>(
        scene: &'scene Scene,
        root: &Transform,
        buffer: &mut Buffer<'scene>,
        looks: &mut Looks<'scene>,
        job: &Job,
        report: &mut Report,
    ) -> Result<Self> {
        let (entry_of, mesh_of) = (vec![0; scene.nodes.len()], HashMap::default());
        let mut tree = Self::default();
        for (id, view) in scene.placed_views(job)? {
            let Some(camera) = view.transformed(root).camera else { continue };
            let index = tree.cameras.add(|json| describe_camera(&camera, json.name(&view.name)));
            tree.camera_of.insert(id, index);
        }
        let mut builder = Builder { tree, scene, buffer, looks, entry_of, mesh_of, job, report };
        let order = scene.bottom_up(job)?;
        let mut is_child = vec![false; scene.nodes.len()];
        order.iter().flat_map(|&id| &scene[id].children).for_each(|id| is_child[id.index()] = true);
        for id in order.into_iter().filter(|id| is_child[id.index()]) {
            builder.entry_of[id.index()] = builder.node(&scene[id], &scene[id].transform);
        }
        // The change of unit and axes goes into the roots, so that it adds no level to the tree.
        for &id in &scene.roots {
            let entry = builder.node(&scene[id], &(*root * scene[id].transform));
            builder.tree.roots.push(entry);
        }
        let mut tree = builder.tree;
        job.check_instances(tree.total(&tree.roots, |entry| entry.nodes))?;
        tree.least_size = tree.total(&tree.roots, |entry| entry.bytes);
        Ok(tree)
    }

    fn total(&self, entries: &[usize], measure: fn(&Entry) -> u64) -> u64 {
        entries.iter().map(|&entry| measure(&self.entries[entry])).fold(0, u64::saturating_add)
    }

    fn add(&mut self, children: Vec<usize>, fill: impl FnOnce(&mut Vec<u8>)) -> usize {
        let start = self.text.len();
        fill(self.text.text("{"));
        let members = start..self.text.len();
        let nodes = self.total(&children, |entry| entry.nodes).saturating_add(1);
        let bytes = self.total(&children, |entry| entry.bytes).saturating_add(members.len() as u64);
        self.entries.push(Entry { members, children, nodes, bytes });
        self.entries.len() - 1
    }

    /// Lists siblings by their numbers. Nodes are numbered depth first, here from `first`.
    fn list_numbers(&self, key: &str, siblings: &[usize], mut first: u64, json: &mut Vec<u8>) {
        json.list(key, siblings, |json, &entry| {
            json.integer(first);
            first += self.entries[entry].nodes;
        });
    }

    /// Appends the meshes, the scene and the nodes to `json`, which is drained as it fills.
    pub(super) fn write(&self, json: &mut Vec<u8>, out: &mut dyn Write, job: &Job) -> Result<()> {
        self.meshes.describe("meshes", json);
        self.cameras.describe("cameras", json);
        json.key("scene").text("0").key("scenes").text("[{");
        self.list_numbers("nodes", &self.roots, 0, json);
        json.text("}]");
        if self.roots.is_empty() {
            return Ok(());
        }
        json.key("nodes").text("[");
        let mut written = 0;
        let mut path = vec![self.roots.iter()];
        while let Some(siblings) = path.last_mut() {
            let Some(entry) = siblings.next().map(|&entry| &self.entries[entry]) else {
                path.pop();
                continue;
            };
            json.text(if written > 0 { "," } else { "" });
            written += 1;
            json.extend_from_slice(&self.text[entry.members.clone()]);
            self.list_numbers("children", &entry.children, written, json);
            drain_if_full(json.text("}"), out)?;
            path.push(entry.children.iter());
            if written % 4096 == 0 {
                job.advance(0)?;
            }
        }
        json.text("]");
        Ok(())
    }
}

impl Builder<'_, '_> {
    fn node(&mut self, node: &Node, transform: &Transform) -> usize {
        let (mut mesh, mut children) = (None, Vec::new());
        for (origin, shapes) in self.by_origin(&node.shapes) {
            let index = self.mesh(shapes, &node.name);
            if origin == [0.0; 3] {
                mesh = Some(index);
            } else {
                children.push(self.tree.add(Vec::new(), |json| {
                    json.numbers("translation", &origin).key("mesh").integer(index);
                }));
            }
        }
        children.extend(node.shapes.iter().filter_map(|shape| self.glyphs(shape, &node.name)));
        children.extend(node.children.iter().map(|child| self.entry_of[child.index()]));
        let light = node.light.as_ref().map(|light| self.looks.light(light));
        let camera = node.views.first().and_then(|id| self.tree.camera_of.get(id)).copied();
        let content = |json: &mut Vec<u8>| {
            if let Some(camera) = camera {
                json.key("camera").integer(camera);
            }
            if let Some(mesh) = mesh {
                json.key("mesh").integer(mesh);
            }
            if let Some(light) = light {
                json.key("extensions").text(r#"{"KHR_lights_punctual":{"light":"#);
                json.integer(light).text("}}");
            }
        };

        let (outer, inner) = Trs::split(transform);
        if let Some(inner) = &inner {
            children = vec![self.tree.add(children, |json| {
                inner.describe(json);
                content(json);
            })];
        }
        self.tree.add(children, |json| {
            outer.describe(json.name(&node.name));
            if inner.is_none() {
                content(json);
            }
            describe_properties(&node.properties, json);
        })
    }

    /// The entry that draws a shape's glyph at each of its particles.
    fn glyphs(&mut self, shape: &Shape, name: &str) -> Option<usize> {
        let (glyph, points) = (shape.glyph?, &self.scene[shape.mesh]);
        let particles = points.particles.as_ref().filter(|particles| !particles.is_empty())?;
        let mesh = self.mesh(vec![Shape::new(glyph, shape.material)], name);
        let instances = self.buffer.instances(points, particles);
        Some(self.tree.add(Vec::new(), |json| {
            json.numbers("translation", &points.origin).key("mesh").integer(mesh);
            json.comma().extend(instances);
        }))
    }

    /// The shapes that are not empty, grouped by origin: glTF can only move a whole mesh.
    fn by_origin(&self, shapes: &[Shape]) -> Vec<([f64; 3], Vec<Shape>)> {
        let origin = |shape: &Shape| self.scene[shape.mesh].origin.map(|x| x + 0.0);
        let mut shapes = shapes.to_vec();
        shapes.retain(|shape| shape.glyph.is_none() && !self.scene[shape.mesh].indices.is_empty());
        shapes.sort_by_key(|shape| origin(shape).map(f64::to_bits));
        let groups = shapes.chunk_by(|a, b| origin(a) == origin(b));
        groups.map(|group| (origin(&group[0]), group.to_vec())).collect()
    }

    fn mesh(&mut self, shapes: Vec<Shape>, name: &str) -> usize {
        *self.mesh_of.entry(shapes).or_insert_with_key(|shapes| {
            self.tree.meshes.add(|json| {
                json.name(name).list("primitives", shapes, |json, &shape| {
                    json.text("{").extend_from_slice(self.buffer.primitive(shape.mesh));
                    let material = self.looks.material(shape, self.job, self.report);
                    json.key("material").integer(material).text("}");
                });
            })
        })
    }
}

/// Properties as `extras`. Those that share a name become an array, where the first stood.
fn describe_properties(properties: &[Property], json: &mut Vec<u8>) {
    if properties.is_empty() {
        return;
    }
    let mut order: Vec<usize> = (0..properties.len()).collect();
    let is_same = |&a: &usize, &b: &usize| properties[a].name == properties[b].name;
    // A few names are compared faster than sorted.
    let are_distinct =
        order.len() <= 24 && order.iter().all(|a| !order[..*a].iter().any(|b| is_same(a, b)));
    if !are_distinct {
        order.sort_by_key(|&index| &properties[index].name);
    }
    let mut groups: Vec<_> = order.chunk_by(is_same).collect();
    groups.sort_unstable_by_key(|group| group[0]);

    json.key("extras").text("{");
    for group in groups {
        let (open, close) = if group.len() > 1 { (":[", "]") } else { (":", "") };
        json.comma().string(&properties[group[0]].name).text(open);
        for (count, &index) in group.iter().enumerate() {
            json.text(if count > 0 { "," } else { "" });
            match &properties[index].value {
                Value::Text(text) | Value::Date(text) => json.string(text),
                Value::Integer(number) => json.integer(*number),
                // With its ".0", so that it stays a real number.
                Value::Real(number) if number.is_finite() => {
                    json.text(zmij::Buffer::new().format_finite(*number))
                }
                other => json.string(&other.to_string()),
            };
        }
        json.text(close);
    }
    json.text("}");
}
