//! Reading OBJ.

use std::collections::HashMap;

use facetry_base::{Place, Result, invalid, text};
use facetry_scene::{Mesh, Node, Primitive, Scene, Shape, UpAxis};
use serde_json::json;

use super::materials::Materials;
use crate::assemble::{Distinct, Triangulator, finite, mesh_of, out_of_range};
use crate::print::fraction;
use crate::scan::{Line, Numbers, first_word, lines, quoted};
use crate::{Model, Source};

/// The indices of a position, a texture coordinate and a normal, from 0.
type Corner = [u32; 3];
const ABSENT: u32 = u32::MAX;
const LISTS: [&str; 3] = ["vertices", "texture coordinates", "normals"];

/// OBJ states no up axis, but these programs sign their files and turn them to y up.
const Y_UP_EXPORTERS: [&str; 5] = ["blender", "3ds max", "cinema 4d", "zbrush", "this file uses"];
/// Statements that do not change the geometry.
const IGNORED: &str = "s mg lod bevel c_interp d_interp usemap maplib shadow_obj trace_obj ctech \
                       stech vp cstype deg bmat step parm trim hole scrv sp end con";

/// Whether some bytes could be OBJ, which has no signature.
pub fn recognize(bytes: &[u8]) -> bool {
    lines(&text::preview(bytes, 4096), 1).any(|line| match line.keyword() {
        ("v", rest) => {
            Numbers::default().fill(rest.split_whitespace(), &mut [0.0; 7]).is_ok_and(|n| n >= 3)
        }
        (keyword, _) => keyword == "mtllib",
    })
}

/// Reads the polygons, lines and points, with a part for each object and group.
pub fn read(source: &mut Source) -> Result<Model> {
    let text = text::decode(source.input.bytes(), source.report);
    source.job.charge(text.len() as u64)?;
    let mut reader = Reader::default();
    let mut all = lines(&text, 1);
    while let Some(line) = all.next() {
        let mut joined;
        let mut line = line;
        // A backslash joins the next line, except at the end of a comment's path.
        if line.text.ends_with('\\') && !line.text.starts_with('#') {
            joined = line.text.to_owned();
            while joined.ends_with('\\') {
                joined.pop();
                joined.extend([" ", all.next().map_or("", |next| next.text)]);
            }
            line.text = &joined;
        }
        let read = reader.statement(line, source).map_err(|error| line.blame(error));
        source.tolerate(read)?;
    }
    reader.finish(source)
}

/// A polygon, a polyline or some points.
struct Element {
    line: u64,
    corners: std::ops::Range<usize>,
}

/// What becomes one mesh.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Batch {
    group: usize,
    material: usize,
    corners_each: usize,
    has_uvs: bool,
    has_normals: bool,
}

#[derive(Default)]
struct Reader {
    scene: Scene,
    positions: Vec<[f64; 3]>,
    /// As long as `positions` up to the last that has a colour.
    colors: Vec<Option<[f32; 3]>>,
    uvs: Vec<[f32; 2]>,
    normals: Vec<[f32; 3]>,
    corners: Vec<Corner>,
    batches: foldhash::HashMap<Batch, Vec<Element>>,

    /// The name of each object, and each group's object and name.
    objects: Vec<String>,
    groups: Vec<(usize, String)>,
    groups_of_object: HashMap<String, usize>,
    group: Option<usize>,
    /// The names in `usemtl`, numbered from 1.
    material_names: HashMap<String, usize>,
    material: usize,
    libraries: Vec<String>,
    comments: Vec<String>,
    numbers: Numbers,
    /// The line of the first vertex with numbers that are neither its position nor a colour.
    first_long_vertex: Option<u64>,
}

impl Reader {
    fn statement(&mut self, line: Line, source: &mut Source) -> Result<()> {
        let (keyword, rest) = first_word(line.text);
        let lower;
        let keyword = if keyword.bytes().any(|byte| byte.is_ascii_uppercase()) {
            lower = keyword.to_ascii_lowercase();
            &lower
        } else {
            keyword
        };
        // Names may hold a '#', as in "Material #25"; numbers end at one.
        let words = rest.split_whitespace().take_while(|word| !word.starts_with('#'));
        match keyword {
            "v" | "vt" | "vn" => return self.vertex(keyword, words, line.number),
            "f" | "fo" => return self.element(Primitive::Triangles, words, line.number),
            "l" => return self.element(Primitive::Lines, words, line.number),
            "p" => return self.element(Primitive::Points, words, line.number),
            "o" => {
                self.objects.push(rest.into());
                (self.groups_of_object, self.group) = (HashMap::new(), None);
            }
            "g" => self.group = Some(self.group_named(rest)),
            "usemtl" => {
                let next = self.material_names.len() + 1;
                self.material = *self.material_names.entry(rest.into()).or_insert(next);
            }
            "mtllib" => self.libraries.push(rest.into()),
            "curv" | "curv2" | "surf" => source.skip("free-form curves and surfaces"),
            comment if comment.starts_with('#') => {
                if self.positions.is_empty() && self.comments.len() < 20 {
                    self.comments.push(line.text.into());
                }
            }
            known if IGNORED.split(' ').any(|ignored| ignored == known) => {}
            // A damaged vertex would shift all later ones, so it cannot pass as unknown.
            _ if keyword.starts_with(['v', 'f'])
                && keyword.contains(|c: char| c.is_ascii_digit()) =>
            {
                return Err(invalid!(
                    "{} is no statement: spaces must separate its words",
                    quoted(keyword)
                ));
            }
            _ => {
                let message = format!("left out: the unknown statement {}", quoted(keyword));
                source.report.loss("read.skipped", message).at(Place::Line(line.number));
            }
        }
        Ok(())
    }

    fn group_named(&mut self, name: &str) -> usize {
        if self.objects.is_empty() {
            self.objects.push(String::new());
        }
        *self.groups_of_object.entry(name.into()).or_insert_with(|| {
            self.groups.push((self.objects.len() - 1, name.into()));
            self.groups.len() - 1
        })
    }

    /// Adds to one of the three lists even on failure, so that later indices stay right.
    fn vertex<'a>(
        &mut self,
        keyword: &str,
        words: impl Iterator<Item = &'a str>,
        line: u64,
    ) -> Result<()> {
        let mut values = [0.0; 7];
        let count = self.numbers.fill(words, &mut values);
        let [x, y, z, ..] = values;
        let count = count.and_then(|count| match (keyword, count) {
            ("vt", 1..) | (_, 3..) => Ok(count),
            _ => Err(invalid!("there are too few coordinates")),
        });
        match keyword {
            "vt" => self
                .uvs
                .push([x, y].map(|x| Some(x as f32).filter(|x| x.is_finite()).unwrap_or(0.0))),
            "vn" => self.normals.push([x, y, z].map(|x| x as f32)),
            _ => {
                if matches!(count, Ok(5)) || matches!(count, Ok(4)) && values[3] != 1.0 {
                    self.first_long_vertex.get_or_insert(line);
                }
                if let Ok(6 | 7) = count {
                    self.colors.resize(self.positions.len(), None);
                    self.colors.push(Some([3, 4, 5].map(|at| values[at] as f32)));
                }
                let point = count.and_then(|_| finite([x, y, z]));
                self.positions.push(*point.as_ref().unwrap_or(&[f64::NAN; 3]));
                return point.map(drop);
            }
        }
        count.map(drop)
    }

    fn element<'a>(
        &mut self,
        primitive: Primitive,
        words: impl Iterator<Item = &'a str>,
        line: u64,
    ) -> Result<()> {
        let start = self.corners.len();
        for word in words {
            self.corners.push(self.corner(word)?);
        }
        let (count, corners_each) = (self.corners.len() - start, primitive.corners());
        if count < corners_each {
            return Err(invalid!("there are {count} corners, and {corners_each} are needed"));
        }
        let all_have =
            |list: usize| self.corners[start..].iter().all(|corner| corner[list] != ABSENT);
        let (has_uvs, has_normals) = (all_have(1), all_have(2));
        let group = self.group.unwrap_or_else(|| self.group_named(""));
        self.group = Some(group);
        let batch = Batch { group, material: self.material, corners_each, has_uvs, has_normals };
        self.batches
            .entry(batch)
            .or_default()
            .push(Element { line, corners: start..start + count });
        Ok(())
    }

    fn counts(&self) -> [usize; 3] {
        [self.positions.len(), self.uvs.len(), self.normals.len()]
    }

    /// Negative indices count back from here; the others are checked once the lists are whole.
    fn corner(&self, word: &str) -> Result<Corner> {
        let mut corner = [ABSENT; 3];
        for (list, field) in word.splitn(3, '/').enumerate() {
            let count = self.counts()[list];
            corner[list] = match field.parse::<i64>() {
                _ if list > 0 && (field.is_empty() || field == "0") => ABSENT,
                Ok(0) => return Err(invalid!("index 0 is out of range: OBJ counts from 1")),
                Ok(index) => {
                    u32::try_from(if index < 0 { count as i64 + index } else { index - 1 })
                        .ok()
                        .filter(|&index| index != ABSENT)
                        .ok_or_else(|| out_of_range(index, count, LISTS[list]))?
                }
                Err(_) => return Err(invalid!("{} is not an index", quoted(word))),
            };
        }
        Ok(corner)
    }

    fn finish(mut self, source: &mut Source) -> Result<Model> {
        let mut materials = Materials::default();
        for names in &self.libraries {
            materials.load(names, &mut self.scene, source)?;
        }
        let mut names: Vec<_> = self.material_names.iter().map(|(name, &at)| (at, name)).collect();
        names.sort();
        let found = names.into_iter().map(|(_, name)| materials.find(name, source));
        let found: Vec<_> = [None].into_iter().chain(found).collect();

        if self.colors.iter().flatten().flatten().any(|&channel| channel >= 2.0) {
            self.colors.iter_mut().flatten().flatten().for_each(|channel| *channel /= 255.0);
        }
        if self.corners.is_empty() && !self.positions.is_empty() {
            self.list_all_as_points();
        }
        let mut batches: Vec<_> = std::mem::take(&mut self.batches).into_iter().collect();
        batches.sort_by_key(|(batch, _)| *batch);
        let mut groups: Vec<Node> = self.groups.iter().map(|(_, name)| Node::part(name)).collect();
        for (batch, elements) in batches {
            let mesh = self.mesh(batch, &elements, source)?;
            let shape = Shape::new(self.scene.add_mesh(mesh), found[batch.material]);
            groups[batch.group].shapes.push(shape);
        }
        let objects = self.objects(groups);
        source.add_parts(objects, &mut self.scene);

        let signature = self.comments.join(" ").to_lowercase();
        if Y_UP_EXPORTERS.iter().any(|name| signature.contains(name)) {
            self.scene.up = UpAxis::Y;
        }
        let [v, vt, vn] = self.counts();
        if let Some(line) = self.first_long_vertex {
            let message = "a vertex has more numbers than x, y and z: a weight, which only curves use, \
                           or has a number a blank within it?";
            source.report.warn("obj.long-vertex", message).at(Place::Line(line));
        }
        self.numbers.finish(source.report);
        let header = json!({ "comments": self.comments, "mtllib": self.libraries, "v": v, "vt": vt, "vn": vn });
        Ok(Model::new(self.scene, header))
    }

    /// A file of vertices alone is a point cloud.
    fn list_all_as_points(&mut self) {
        let has_normals = self.normals.len() == self.positions.len();
        let group = self.group_named("");
        let valid =
            (0..self.positions.len() as u32).filter(|&at| !self.positions[at as usize][0].is_nan());
        self.corners =
            valid.map(|at| [at, ABSENT, if has_normals { at } else { ABSENT }]).collect();
        let batch =
            Batch { group, material: self.material, corners_each: 1, has_uvs: false, has_normals };
        self.batches.insert(batch, vec![Element { line: 1, corners: 0..self.corners.len() }]);
    }

    /// The nodes of the objects. One with a single group is that group.
    fn objects(&mut self, groups: Vec<Node>) -> Vec<Node> {
        let mut members = vec![Vec::new(); self.objects.len()];
        for (node, (object, _)) in groups.into_iter().zip(&self.groups) {
            members[*object].extend(Some(node).filter(|node| !node.shapes.is_empty()));
        }
        let mut objects = Vec::new();
        for (name, mut members) in self.objects.iter().zip(members) {
            if let ([only], false) = (&mut members[..], name.is_empty()) {
                only.name.clone_from(name);
            }
            if name.is_empty() || members.len() <= 1 {
                objects.extend(members);
            } else {
                let mut object = Node::named(name);
                object.children =
                    members.into_iter().map(|node| self.scene.add_node(node)).collect();
                objects.push(object);
            }
        }
        objects
    }

    fn mesh(&self, batch: Batch, elements: &[Element], source: &mut Source) -> Result<Mesh> {
        let (mut vertices, mut indices) = (Distinct::default(), Vec::new());
        let mut triangulator = Triangulator::default();
        for element in elements {
            let corners = &self.corners[element.corners.clone()];
            let checked = self.check(corners).map_err(|error| error.at(Place::Line(element.line)));
            if source.tolerate(checked)?.is_none() {
                continue;
            }
            let mut add = |at: usize| indices.push(vertices.number(corners[at]));
            match batch.corners_each {
                1 => (0..corners.len()).for_each(add),
                2 => (1..corners.len()).flat_map(|at| [at - 1, at]).for_each(add),
                _ => {
                    let point = |at: usize| self.positions[corners[at][0] as usize];
                    let triangles = triangulator.cut(corners.len(), point);
                    triangles.as_flattened().iter().for_each(|&at| add(at as usize));
                }
            }
        }

        let of_list = |list: usize| vertices.values.iter().map(move |corner| corner[list] as usize);
        let points: Vec<_> = of_list(0).map(|at| self.positions[at]).collect();
        let primitive = [Primitive::Points, Primitive::Lines, Primitive::Triangles];
        let mut mesh = mesh_of(primitive[batch.corners_each - 1], &points, indices);
        mesh.uvs = of_list(1).filter(|_| batch.has_uvs).map(|at| self.uvs[at]).collect();
        mesh.normals =
            of_list(2).filter(|_| batch.has_normals).map(|at| self.normals[at]).collect();
        mesh.normalize_normals();
        let colors = || of_list(0).map(|at| self.colors.get(at).copied().flatten());
        if colors().any(|color| color.is_some()) {
            let opaque = |[red, green, blue]: [f32; 3]| [red, green, blue, 1.0].map(fraction);
            mesh.colors = colors().map(|color| color.map_or([1.0; 4], opaque)).collect();
        }
        Ok(mesh)
    }

    fn check(&self, corners: &[Corner]) -> Result<()> {
        for corner in corners {
            for ((&index, count), what) in corner.iter().zip(self.counts()).zip(LISTS) {
                if index != ABSENT && index as usize >= count {
                    return Err(out_of_range(u64::from(index) + 1, count, what));
                }
            }
            finite(self.positions[corner[0] as usize])?;
        }
        Ok(())
    }
}
