//! The XML of the model: its materials, objects and build.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::io::Write;

use facetry_base::{Diagnostic, Job, Report, Result, escape_xml};
use facetry_scene::{Color, Material, MaterialId, Mesh, Node, Scene, Shape, Transform, Wrap};
use foldhash::quality::FixedState;

use super::{DECLARATION, SCHEMAS, TEXTURES};
use crate::assemble::{Distinct, position_key};
use crate::flatten::{base_color, vertex_color};
use crate::losses::{Features, no_triangles};
use crate::pictures::Pictures;
use crate::print::{Print, color_byte, drain_if_full};

/// The id of the one group of materials. Its first entry is the default, and the scene's follow.
const MATERIALS: u32 = 1;

/// Writes the model part, and gives the pictures that it refers to. `unit` is a name of 3MF's.
pub(super) fn write(
    scene: &Scene,
    (root, unit): (&Transform, &str),
    features: &Features,
    out: &mut dyn Write,
    job: &Job,
    report: &mut Report,
) -> Result<Pictures> {
    let mut model = Model {
        scene,
        text: Vec::new(),
        out,
        job,
        report,
        has_materials: features.colors || features.textures,
        last_id: MATERIALS,
        meshes: HashMap::new(),
        pictures: Pictures::default(),
        texture_ids: Vec::new(),
    };
    model.write(root, unit).map(|()| model.pictures)
}

/// Attributes, appended to an open tag.
trait Attributes: Print {
    fn index(&mut self, name: &str, value: u32) -> &mut Self {
        self.text(" ").text(name).text("=\"").integer(value).text("\"")
    }

    fn name(&mut self, name: &str) -> &mut Self {
        self.text(" name=\"").text(&escape_xml(name)).text("\"")
    }

    fn color(&mut self, name: &str, color: Color) -> &mut Self {
        self.text(&format!(" {name}=\"#{:08X}\"", u32::from_be_bytes(color.map(color_byte))))
    }

    fn placement(&mut self, (object, transform): Placement) -> &mut Self {
        self.index("objectid", object);
        if !transform.is_identity() {
            let [first, rest @ ..] = bytemuck::cast::<_, [f64; 12]>(transform.axes());
            self.text(" transform=\"").real(first).reals(&rest).text("\"");
        }
        self.text("/>\n")
    }
}

impl Attributes for Vec<u8> {}

/// An object's id, and the transform under which it is used.
type Placement = (u32, Transform);

/// How the triangles of a shape name their properties.
enum Paint {
    /// An entry of the group of materials.
    Material(u32),
    /// A group of its own, and each vertex's entry in it.
    Vertices(u32, Vec<u32>),
}

/// A sum in which an edge cancels the one that runs against it, which tells a closed mesh without
/// a table of edges.
#[derive(Default)]
struct EdgeBalance(u64);

impl EdgeBalance {
    fn add(&mut self, [a, b, c]: [u32; 3]) {
        let hash = |edge: (u32, u32)| FixedState::default().hash_one(edge);
        for (from, to) in [(a, b), (b, c), (c, a)] {
            self.0 = self.0.wrapping_add(hash((from, to))).wrapping_sub(hash((to, from)));
        }
    }

    fn is_closed(&self) -> bool {
        self.0 == 0
    }
}

fn are_distinct<T: PartialEq>([a, b, c]: [T; 3]) -> bool {
    a != b && b != c && a != c
}

fn note_degenerate(report: &mut Report) -> &mut Diagnostic {
    report.note("write.degenerate", "3MF forbids a triangle with equal corners; it was left out")
}

struct Model<'a> {
    scene: &'a Scene,
    text: Vec<u8>,
    out: &'a mut dyn Write,
    job: &'a Job,
    report: &'a mut Report,
    has_materials: bool,
    last_id: u32,
    /// The object that holds each list of shapes, and its name.
    meshes: HashMap<Vec<Shape>, (Placement, &'a str)>,
    pictures: Pictures,
    /// The resource of each picture.
    texture_ids: Vec<u32>,
}

impl<'a> Model<'a> {
    fn write(&mut self, root: &Transform, unit: &str) -> Result<()> {
        let scene = self.scene;
        self.text.text(DECLARATION).text(&format!(
            "<model unit=\"{unit}\" xmlns=\"{SCHEMAS}/core/2015/02\" xmlns:m=\"{SCHEMAS}/material/2015/02\">\n\
             <metadata name=\"Application\">facetry</metadata>\n<resources>\n"
        ));
        if self.has_materials {
            self.text.text("<basematerials").index("id", MATERIALS).text(">\n");
            for (index, material) in
                [&Material::default()].into_iter().chain(&scene.materials).enumerate()
            {
                let number = format!("material {index}");
                self.text.text("<base").name(if material.name.is_empty() {
                    &number
                } else {
                    &material.name
                });
                self.text.color("displaycolor", material.diffuse).text("/>\n");
            }
            self.text.text("</basematerials>\n");
        }

        let order = scene.bottom_up(self.job)?;
        self.job.begin("writing", order.len() as u64);
        let mut placements: Vec<Option<Placement>> = vec![None; scene.nodes.len()];
        for id in order {
            let children = scene[id].children.iter().filter_map(|child| placements[child.index()]);
            let object = self.node(&scene[id], children.collect())?;
            placements[id.index()] =
                object.map(|(object, inner)| (object, scene[id].transform * inner));
            self.job.advance(1)?;
        }
        if scene.roots.iter().all(|id| placements[id.index()].is_none()) {
            return Err(no_triangles("3MF"));
        }
        self.text.text("</resources>\n<build>\n");
        for (object, transform) in scene.roots.iter().filter_map(|id| placements[id.index()]) {
            self.text.text("<item").placement((object, *root * transform));
            self.end_line("")?;
        }
        Ok(self.out.write_all(self.text.text("</build>\n</model>\n"))?)
    }

    fn end_line(&mut self, end: &str) -> Result<()> {
        drain_if_full(self.text.text(end), self.out)
    }

    /// Starts the tag of a resource, and gives its id.
    fn open(&mut self, element: &str) -> u32 {
        self.last_id += 1;
        self.text.text("<").text(element).index("id", self.last_id);
        self.last_id
    }

    fn open_object(&mut self, name: &str) -> u32 {
        let id = self.open("object");
        self.text.text(" type=\"model\"");
        if !name.is_empty() {
            self.text.name(name);
        }
        id
    }

    /// The object of a node, unless it holds no triangles. An object has a mesh or components.
    fn node(
        &mut self,
        node: &'a Node,
        mut components: Vec<Placement>,
    ) -> Result<Option<Placement>> {
        let mut shapes = node.shapes.clone();
        // A mesh needs at least one triangle (3MF core 4.1.4).
        shapes.retain(|shape| {
            let mesh = &self.scene[shape.mesh];
            let is_proper = |triangle: &[u32; 3]| {
                are_distinct(triangle.map(|vertex| position_key(mesh.point(vertex))))
            };
            let has_proper = mesh.triangles().iter().any(is_proper);
            if !has_proper && !mesh.triangles().is_empty() {
                note_degenerate(self.report).times(mesh.triangles().len() as u64);
            }
            has_proper
        });
        let mut content_name = "";
        if !shapes.is_empty() {
            if !self.meshes.contains_key(&shapes) {
                let placement = self.mesh(&shapes, &node.name)?;
                self.meshes.insert(shapes.clone(), (placement, &node.name));
            }
            components.insert(0, self.meshes[&shapes].0);
            content_name = self.meshes[&shapes].1;
        }
        if components.len() <= 1
            && (components.is_empty() || [content_name, ""].contains(&&node.name[..]))
        {
            return Ok(components.pop());
        }
        let id = self.open_object(&node.name);
        self.text.text("><components>\n");
        for component in components {
            self.text.text("<component").placement(component);
            self.end_line("")?;
        }
        self.end_line("</components></object>\n")?;
        Ok(Some((id, Transform::IDENTITY)))
    }

    /// One mesh of all shapes. Equal positions are joined, since a solid must be closed by index.
    fn mesh(&mut self, shapes: &[Shape], name: &str) -> Result<Placement> {
        let scene = self.scene;
        let paints: Vec<Paint> =
            shapes.iter().map(|&shape| self.paint(shape)).collect::<Result<_>>()?;
        let origin = scene[shapes[0].mesh].origin;
        let is_single = shapes.iter().all(|shape| scene[shape.mesh].origin == origin);
        let mut positions = Distinct::default();
        let mut number = |mesh: &Mesh, offset: &[f32; 3]| {
            let point =
                [0, 1, 2].map(|axis| mesh.origin[axis] - origin[axis] + f64::from(offset[axis]));
            positions.number(position_key(point))
        };
        let meshes = shapes.iter().map(|shape| &scene[shape.mesh]);
        let numbers: Vec<Vec<u32>> =
            meshes.clone().map(|m| m.positions.iter().map(|p| number(m, p)).collect()).collect();

        let id = self.open_object(name);
        let default = if let Paint::Material(entry) = paints[0] { entry } else { 0 };
        if self.has_materials {
            self.text.index("pid", MATERIALS).index("pindex", default);
        }
        self.text.text("><mesh>\n<vertices>\n");
        for point in &positions.values {
            for (start, x) in
                ["<vertex x=\"", "\" y=\"", "\" z=\""].into_iter().zip(point.map(f64::from_bits))
            {
                if is_single {
                    self.text.text(start).real(x as f32)
                } else {
                    self.text.text(start).real(x)
                };
            }
            self.end_line("\"/>\n")?;
        }
        self.text.text("</vertices>\n<triangles>\n");
        let mut edges = EdgeBalance::default();
        for ((mesh, numbers), paint) in meshes.zip(&numbers).zip(&paints) {
            self.triangles(mesh, numbers, paint, default, &mut edges)?;
        }
        if !edges.is_closed() {
            // The type "surface" would allow it (3MF core 4.1), but is not printed as a solid.
            let message = "a mesh is open or has turned triangles; a slicer may need to repair it";
            self.report.warn("3mf.open", message);
        }
        self.end_line("</triangles>\n</mesh></object>\n")?;
        Ok((id, Transform::translation(origin)))
    }

    fn triangles(
        &mut self,
        mesh: &Mesh,
        numbers: &[u32],
        paint: &Paint,
        default: u32,
        edges: &mut EdgeBalance,
    ) -> Result<()> {
        for triangle in mesh.triangles() {
            let [a, b, c] = triangle.map(|vertex| numbers[vertex as usize]);
            if !are_distinct([a, b, c]) {
                note_degenerate(self.report);
                continue;
            }
            edges.add([a, b, c]);
            self.text.text("<triangle").index("v1", a).index("v2", b).index("v3", c);
            match paint {
                Paint::Material(entry) if *entry == default => {}
                Paint::Material(entry) => {
                    self.text.index("pid", MATERIALS).index("p1", *entry);
                }
                Paint::Vertices(group, entries) => {
                    let [a, b, c] = triangle.map(|vertex| entries[vertex as usize]);
                    self.text.index("pid", *group).index("p1", a).index("p2", b).index("p3", c);
                }
            }
            self.end_line("/>\n")?;
        }
        Ok(())
    }

    /// Writes the resources that a shape's triangles need.
    fn paint(&mut self, shape: Shape) -> Result<Paint> {
        let (scene, mesh) = (self.scene, &self.scene[shape.mesh]);
        let base = base_color(scene, mesh, shape.material);
        if let Some(texture) =
            shape.material.filter(|_| !mesh.uvs.is_empty()).and_then(|id| self.texture(id))
        {
            if base != [1.0; 4] || !mesh.colors.is_empty() {
                self.report.loss("write.colors", "the colour under a texture was left out");
            }
            let group = self.open("m:texture2dgroup");
            self.text.index("texid", texture).text(">\n");
            for &[u, v] in &mesh.uvs {
                self.text.text("<m:tex2coord u=\"").real(u).text("\" v=\"").real(v);
                self.end_line("\"/>\n")?;
            }
            self.text.text("</m:texture2dgroup>\n");
            return Ok(Paint::Vertices(group, (0..mesh.uvs.len() as u32).collect()));
        }
        if mesh.colors.is_empty() {
            return Ok(Paint::Material(
                shape.material.filter(|_| self.has_materials).map_or(0, |id| id.0 + 1),
            ));
        }
        let mut colors = Distinct::default();
        let entry = |vertex| colors.number(vertex_color(base, mesh, vertex).map(color_byte));
        let entries = (0..mesh.colors.len()).map(entry).collect();
        if colors.values.iter().any(|color| color[3] < u8::MAX) {
            self.lose_opacity("write.colors", "vertex colours");
        }
        let group = self.open("m:colorgroup");
        self.text.text(">\n");
        for color in colors.values {
            self.text.text("<m:color").color("color", color.map(|byte| f32::from(byte) / 255.0));
            self.end_line("/>\n")?;
        }
        self.text.text("</m:colorgroup>\n");
        Ok(Paint::Vertices(group, entries))
    }

    /// Only a material has an opacity (materials extension, 2.1 and chapter 3).
    fn lose_opacity(&mut self, code: &'static str, what: &str) {
        self.report.loss(code, format!("3MF takes {what} to be opaque"));
    }

    /// The resource of a material's texture, which is written on its first use.
    fn texture(&mut self, material: MaterialId) -> Option<u32> {
        let texture = self.scene[material].texture?;
        let index = self.pictures.place(self.scene, texture, self.job, self.report)?;
        if index == self.texture_ids.len() {
            if !self.pictures.used[index].opaque {
                self.lose_opacity("write.textures", "textures");
            }
            let id = self.open("m:texture2d");
            let picture = &self.pictures.used[index];
            let (path, kind) = (picture.file_name(TEXTURES, index), picture.media_type());
            let [u, v] = self.scene[texture].wrap.map(|wrap| match wrap {
                Wrap::Mirror => "mirror",
                Wrap::Clamp => "clamp",
                _ => "wrap",
            });
            self.text.text(&format!(
                " path=\"/{path}\" contenttype=\"{kind}\" tilestyleu=\"{u}\" tilestylev=\"{v}\"/>\n"
            ));
            self.texture_ids.push(id);
        }
        Some(self.texture_ids[index])
    }
}
