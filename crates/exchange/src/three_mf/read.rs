//! Reading 3MF.

use facetry_base::{Error, Result, ResultExt, invalid, text};
use facetry_scene::{Node, NodeId, NodeKind, Property, Scene, TextureId, Transform, Unit, Wrap};
use foldhash::HashMap;
use serde_json::json;

use super::groups::{Group, GroupReader};
use super::objects::ObjectMesh;
use super::package::{Package, normal};
use super::xml::{Tag, Xml};
use super::{UNITS, slicers};
use crate::scan::{Numbers, quoted};
use crate::{Model, Source};

/// Reads the objects that the build places, with their components.
pub fn read(source: &mut Source) -> Result<Model> {
    let mut package = Package::open(source.input.bytes())?;
    let root = package.root_model(source.job)?;
    slicers::report_helpers(&mut package, source)?;
    let mut reader = Reader {
        package,
        source,
        scene: Scene::default(),
        objects: HashMap::default(),
        heights: Vec::new(),
        numbers: Numbers::default(),
    };
    let Part { items, metadata, .. } = reader.part(&root, true)?;
    let Reader { package, source, mut scene, numbers, .. } = reader;
    numbers.finish(source.report);

    let header = json!({ "parts": package.names, "model": root, "metadata": metadata });
    scene.roots = items;
    skip_single_instances(&mut scene);
    report_unplaced(&scene, source)?;
    if let [only] = scene.roots[..] {
        scene[only].properties.extend(metadata);
    } else {
        let mut build = Node::named(source.input.stem());
        (build.children, build.properties) = (std::mem::take(&mut scene.roots), metadata);
        scene.add_root(build);
    }
    Ok(Model::new(scene, header))
}

/// Only what the build places is the model (3MF core 3.4.3).
fn report_unplaced(scene: &Scene, source: &mut Source) -> Result<()> {
    let is_part = |node: &&Node| !node.shapes.is_empty();
    let placed = scene.bottom_up(source.job)?.into_iter().map(|id| &scene[id]).filter(is_part);
    if let count @ 1.. = scene.nodes.iter().filter(is_part).count() - placed.count() {
        let message = "an object that the build does not place was left out";
        source.report.note("3mf.unplaced", message).times(count as u64);
    }
    Ok(())
}

/// An object that is placed once takes its instance's transform and place.
fn skip_single_instances(scene: &mut Scene) {
    let mut uses = vec![0usize; scene.nodes.len()];
    scene.nodes.iter().flat_map(|node| &node.children).for_each(|child| uses[child.index()] += 1);
    // Objects come before their instances, so each is whole when it moves.
    for id in (0..scene.nodes.len() as u32).map(NodeId) {
        if let (NodeKind::Instance, &[object]) = (scene[id].kind, &scene[id].children[..])
            && uses[object.index()] == 1
        {
            let mut node = std::mem::take(&mut scene[object]);
            node.transform = scene[id].transform;
            node.properties.append(&mut scene[id].properties);
            scene[id] = node;
        }
    }
}

struct Reader<'a, 'source> {
    package: Package,
    source: &'a mut Source<'source>,
    scene: Scene,
    /// The objects of the other model parts that were read, by part and id.
    objects: HashMap<String, HashMap<u32, NodeId>>,
    /// For each node, how deep objects nest in it.
    heights: Vec<usize>,
    numbers: Numbers,
}

/// What one model part defines.
#[derive(Default)]
struct Part {
    /// The root's own name. Only the root may refer to other parts (production extension, 3.1).
    root_name: Option<String>,
    objects: HashMap<u32, NodeId>,
    groups: HashMap<u32, Group>,
    textures: HashMap<u32, TextureId>,
    items: Vec<NodeId>,
    metadata: Vec<Property>,
}

impl Reader<'_, '_> {
    fn part(&mut self, name: &str, is_root: bool) -> Result<Part> {
        let bytes = self.package.part(name, self.source.job)?;
        let text = text::decode(&bytes, self.source.report);
        slicers::report_paint(&text, self.source);
        let mut xml = Xml::new(&text);
        let mut part = Part { root_name: is_root.then(|| normal(name)), ..Part::default() };
        let read = self.model(&mut xml, &mut part);
        read.map_err(|error| xml.blame(error)).within(|| name).map(|()| part)
    }

    fn next<'a>(&self, xml: &mut Xml<'a>, depth: usize) -> Result<Option<Tag<'a>>> {
        self.source.job.check_depth(xml.depth, "elements")?;
        xml.next_within(depth)
    }

    fn model(&mut self, xml: &mut Xml, part: &mut Part) -> Result<()> {
        let model = xml.next_within(0)?.filter(|tag| tag.name() == "model");
        let model = model.ok_or_else(|| invalid!("there is no model element"))?;
        if part.root_name.is_some() {
            self.scene.unit = Some(unit(model.values(["unit"])?[0].as_deref())?);
        }
        while let Some(tag) = self.next(xml, 1)? {
            match tag.name() {
                "resources" | "build" | "metadatagroup" => {}
                "metadata" => part.metadata.push(metadata(xml, &tag)?),
                "object" => self.object(xml, &tag, part)?,
                "item" if part.root_name.is_some() => {
                    let item = self.item(xml, &tag, part);
                    part.items.extend(self.source.tolerate(item)?);
                }
                "item" => {}
                "texture2d" => self.texture(&tag, part)?,
                _ => self.group(xml, &tag, part)?,
            }
        }
        Ok(())
    }

    /// Reports an element that is not read, and passes over its content.
    fn skip(&mut self, xml: &mut Xml, tag: &Tag) -> Result<()> {
        self.source.skip(format!("the element {}", quoted(tag.name())));
        let depth = xml.depth;
        while self.next(xml, depth)?.is_some() {}
        Ok(())
    }

    fn texture(&mut self, tag: &Tag, part: &mut Part) -> Result<()> {
        let [path, along_u, along_v] = tag.values(["path", "tilestyleu", "tilestylev"])?;
        let (id, path) = (tag.needs(tag.indices(["id"])?[0], "id")?, tag.needs(path, "path")?);
        let file =
            self.package.part(&path, self.source.job).map_err(|error| format!("{id}: {error}"));
        if let Some(texture) = self.source.texture(&path, file.map(Into::into), &mut self.scene) {
            // Alpha counts only between layers (materials extension, chapter 3).
            self.source.make_opaque(&mut self.scene[texture]);
            self.scene[texture].wrap = [along_u, along_v].map(|style| match style.as_deref() {
                Some("mirror") => Wrap::Mirror,
                Some("clamp" | "none") => Wrap::Clamp,
                _ => Wrap::Repeat,
            });
            part.textures.insert(id, texture);
        }
        Ok(())
    }

    fn group(&mut self, xml: &mut Xml, tag: &Tag, part: &mut Part) -> Result<()> {
        let [id] = tag.indices(["id"]).unwrap_or_default();
        let mut reader = GroupReader {
            xml,
            source: self.source,
            scene: &mut self.scene,
            numbers: &mut self.numbers,
            earlier: &part.groups,
            textures: &part.textures,
        };
        let Some(group) = reader.read(tag)? else {
            part.groups.extend(id.map(|id| (id, Group::Other)));
            return self.skip(xml, tag);
        };
        part.groups.insert(tag.needs(id, "id")?, group);
        Ok(())
    }

    fn object(&mut self, xml: &mut Xml, tag: &Tag, part: &mut Part) -> Result<()> {
        let [id, group, entry] = tag.indices(["id", "pid", "pindex"])?;
        let [name, number, kind] = tag.values(["name", "partnumber", "type"])?;
        let mut node = Node::named(name.unwrap_or_default());
        node.properties.extend(number.map(|number| Property::new("partnumber", &*number)));
        // Such as a support, which is printed but is no part of the product.
        let kind = kind.filter(|kind| kind != "model");
        node.properties.extend(kind.map(|kind| Property::new("type", &*kind)));
        let mut mesh = ObjectMesh::default();
        mesh.default = [group, entry];
        let depth = xml.depth;
        while let Some(inner) = self.next(xml, depth)? {
            let read = match inner.name() {
                "vertex" => mesh.vertex(&inner, &mut self.numbers),
                "triangle" => mesh.triangle(&inner, &part.groups),
                "component" => self.instance(&inner, part).map(|child| node.children.push(child)),
                "metadata" => metadata(xml, &inner).map(|property| node.properties.push(property)),
                "mesh" | "vertices" | "triangles" | "components" | "metadatagroup" => Ok(()),
                _ => Ok(self.skip(xml, &inner)?),
            };
            // Counting lines is slow, so damage that is passed over goes without one.
            self.source.tolerate(read)?;
        }
        node.shapes = mesh.into_shapes(&part.groups, &mut self.scene);
        node.kind = if node.shapes.is_empty() { NodeKind::Group } else { NodeKind::Part };
        part.objects.insert(tag.needs(id, "id")?, self.add(node)?);
        Ok(())
    }

    fn add(&mut self, node: Node) -> Result<NodeId> {
        self.source.job.charge(size_of::<Node>() as u64)?;
        // An object and its instance may become one node, so only objects count.
        let below = node.children.iter().map(|child| self.heights[child.index()]).max();
        let height = below.unwrap_or(0) + usize::from(node.kind != NodeKind::Instance);
        self.source.job.check_depth(height, "objects")?;
        self.heights.push(height);
        Ok(self.scene.add_node(node))
    }

    /// An instance with a part number and metadata of its own (3MF core 3.4.3.1).
    fn item(&mut self, xml: &mut Xml, tag: &Tag, part: &Part) -> Result<NodeId> {
        let [number] = tag.values(["partnumber"])?;
        let mut properties = Vec::from_iter(number.map(|it| Property::new("partnumber", &*it)));
        let depth = xml.depth;
        while let Some(inner) = self.next(xml, depth)? {
            match inner.name() {
                "metadatagroup" => {}
                "metadata" => properties.push(metadata(xml, &inner)?),
                _ => self.skip(xml, &inner)?,
            }
        }
        let id = self.instance(tag, part)?;
        self.scene[id].properties = properties;
        Ok(id)
    }

    /// A component or a build item. Its object must come before it, so there can be no cycle.
    fn instance(&mut self, tag: &Tag, part: &Part) -> Result<NodeId> {
        let id = tag.needs(tag.indices(["objectid"])?[0], "objectid")?;
        let [path, matrix] = tag.values(["path", "transform"])?;
        let other =
            path.filter(|path| part.root_name.as_ref().is_some_and(|own| *own != normal(path)));
        let objects = match other {
            None => &part.objects,
            Some(path) => {
                if !self.objects.contains_key(&normal(&path)) {
                    // Entered first, so that a damaged part is tried only once.
                    self.objects.insert(normal(&path), HashMap::default());
                    let objects = self.part(&path, false)?.objects;
                    self.objects.insert(normal(&path), objects);
                }
                &self.objects[&normal(&path)]
            }
        };
        let mut node = Node::default();
        node.kind = NodeKind::Instance;
        node.children.push(
            *objects.get(&id).ok_or_else(|| invalid!("no object {id} comes before its use"))?,
        );
        if let Some(matrix) = matrix {
            let mut cells = [[0.0; 3]; 4];
            if self.numbers.fill(matrix.split_whitespace(), cells.as_flattened_mut())? < 12 {
                return Err(invalid!("a transform needs 12 numbers"));
            }
            node.transform = Transform::from_axes(cells[0], cells[1], cells[2], cells[3]);
        }
        self.add(node)
    }
}

fn unit(name: Option<&str>) -> Result<Unit> {
    let name = name.unwrap_or("millimeter");
    let known = UNITS.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    known
        .map(|(_, unit)| unit)
        .ok_or_else(|| Error::invalid(format!("{} is no unit of 3MF", quoted(name))))
}

fn metadata(xml: &mut Xml, tag: &Tag) -> Result<Property> {
    let [name] = tag.values(["name"])?;
    Ok(Property::new(name.unwrap_or_default(), xml.content(tag)?))
}
