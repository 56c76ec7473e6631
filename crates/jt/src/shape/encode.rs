//! A mesh as a shape element.

use facetry_base::{ByteWriter, Result};
use facetry_scene::{Mesh, Primitive};
use foldhash::HashMap;
use glam::Vec3A;

use super::arrays::{self, Array, Quantizer, VertexArrays};
use super::indexed::IndexedRep;
use super::manifold::{Coded, Manifold};
use super::strips::StripRep;
use super::topological::TopologicalRep;
use super::{Rep, ShapeLod, VertexShape, deering};
use crate::Header;
use crate::graph::ShapeKind;

/// The reference allows no more for a coordinate (7.1.4.1.2.2.1).
const MOST_COORDINATE_BITS: u8 = 24;
/// Keeps a quantised normal within a quarter of a degree.
const NORMAL_BITS: u8 = 8;

/// How exactly a mesh is stored.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Precision {
    Lossless,
    /// No vertex moves farther than this, in the mesh's own unit.
    Within(f64),
}

impl ShapeLod {
    /// Codes a mesh, whose origin is left to a transform, for a file of this version.
    pub(crate) fn from_mesh(mesh: &Mesh, precision: Precision, header: &Header) -> Result<Self> {
        let kind = match mesh.primitive {
            Primitive::Triangles => ShapeKind::TriStrips,
            Primitive::Lines => ShapeKind::Polylines,
            Primitive::Points => ShapeKind::Points,
        };
        let major = header.version.major;
        let arrays = arrays_of(mesh, precision, major);
        let bindings = arrays.bindings;
        let rep = match kind {
            _ if major == 8 => Rep::Strips(strips(mesh, header)),
            ShapeKind::TriStrips => Rep::Topological(topological(mesh, &arrays, major)?.into()),
            _ => Rep::Indexed(indexed(mesh, arrays, major)),
        };
        let (inner_element, vertex_records_id) = ((9, 1), 1);
        let shape = VertexShape {
            kind,
            bindings,
            inner_element,
            vertex_records_id,
            rep,
            ..Default::default()
        };
        Ok(Self::Vertices(shape.into()))
    }

    /// The bits for a coordinate, a normal's angle, a texture coordinate and a colour.
    pub(crate) fn quantization(&self) -> [u8; 4] {
        match self {
            Self::Vertices(shape) => match &shape.rep {
                Rep::Strips(rep) => rep.quantization,
                Rep::Topological(rep) => rep.arrays.quantization,
                Rep::Indexed(rep) => rep.arrays.quantization,
                Rep::Unread => [0; 4],
            },
            _ => [0; 4],
        }
    }
}

fn floats<const N: usize>(values: &[[f32; N]], size: usize) -> Array {
    let component = |at: usize| values.iter().map(|value| value[at].to_bits() as i32).collect();
    let packets = if values.is_empty() { Vec::new() } else { (0..size).map(component).collect() };
    Array { size: size as u8, packets, ..Array::default() }
}

/// The arrays with one value for each vertex of the mesh.
fn arrays_of(mesh: &Mesh, precision: Precision, major: u8) -> VertexArrays {
    let is_opaque = mesh.colors.iter().all(|color| color[3] == 1.0);
    let coordinates = coordinates(mesh, precision);
    let mut normals = floats(&mesh.normals, 3);
    if precision != Precision::Lossless && !mesh.normals.is_empty() {
        let codes: Vec<_> = mesh.normals.iter().map(|&n| deering::encode(n, NORMAL_BITS)).collect();
        normals.bits = NORMAL_BITS;
        normals.packets = match major {
            ..10 => (0..4).map(|part| codes.iter().map(|code| code[part]).collect()).collect(),
            _ => vec![codes.iter().map(|&code| deering::pack(code, NORMAL_BITS)).collect()],
        };
    }
    let bind = |is_empty: bool, binding: u64| if is_empty { 0 } else { binding };
    VertexArrays {
        bindings: arrays::COORDINATES
            | bind(mesh.normals.is_empty(), arrays::NORMALS)
            | bind(mesh.colors.is_empty(), if is_opaque { arrays::RGB } else { arrays::RGBA })
            | bind(mesh.uvs.is_empty(), arrays::FIRST_TEXTURE_PAIR),
        quantization: [coordinates.bits, normals.bits, 0, 0],
        coordinates,
        normals,
        colors: floats(&mesh.colors, if is_opaque { 3 } else { 4 }),
        textures: Some(floats(&mesh.uvs, 2)).filter(|set| set.len() > 0).into_iter().collect(),
        flags: Vec::new(),
    }
}

fn coordinates(mesh: &Mesh, precision: Precision) -> Array {
    let points = mesh.positions.iter().map(|&point| (Vec3A::from(point), Vec3A::from(point)));
    let (least, greatest) = points.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let range = |axis: usize| Quantizer { min: least[axis], max: greatest[axis], bits: 0 };
    let ranges = [0, 1, 2].map(range);
    // Real files give all three axes the same number of bits.
    let error = |bits: u8| {
        let of_axis = |range: Quantizer| {
            let rounding = f64::from(range.min.abs().max(range.max.abs()) * f32::EPSILON);
            Quantizer { bits, ..range }.step() / 2.0 + rounding
        };
        glam::DVec3::from(ranges.map(of_axis)).length()
    };
    let bits = match precision {
        Precision::Lossless => None,
        Precision::Within(tolerance) => {
            (1..=MOST_COORDINATE_BITS).find(|&bits| error(bits) <= tolerance)
        }
    };
    let Some(bits) = bits else {
        return Array { quantizers: ranges.into(), ..floats(&mesh.positions, 3) };
    };
    let quantizers = ranges.map(|range| Quantizer { bits, ..range });
    let codes = |axis: usize| {
        let (min, steps_per_unit) =
            (f64::from(quantizers[axis].min), quantizers[axis].step().recip());
        mesh.positions
            .iter()
            .map(|p| ((f64::from(p[axis]) - min) * steps_per_unit + 0.5) as i32)
            .collect()
    };
    Array {
        size: 3,
        bits,
        quantizers: quantizers.into(),
        is_hsv: false,
        packets: (0..3).map(codes).collect(),
    }
}

impl Array {
    fn gathered(&self, vertices: &[u32]) -> Self {
        let gather =
            |codes: &Vec<i32>| vertices.iter().map(|&vertex| codes[vertex as usize]).collect();
        let packets = self.packets.iter().map(gather).collect();
        Self { packets, quantizers: self.quantizers.clone(), ..*self }
    }
}

impl VertexArrays {
    fn attribute_packets(&self) -> impl Iterator<Item = &Vec<i32>> {
        [&self.normals, &self.colors]
            .into_iter()
            .chain(&self.textures)
            .flat_map(|array| &array.packets)
    }

    /// Codes the masks, and puts the arrays in the order of the traversal.
    ///
    /// `source_of` gives a corner's place in the coordinates and in the attributes, unless it only
    /// belongs to a cover.
    pub(super) fn in_order_of(
        &self,
        coded: &mut Coded,
        source_of: impl Fn(u32) -> Option<[u32; 2]>,
    ) -> (Self, usize) {
        let packets: Vec<&Vec<i32>> = self.attribute_packets().collect();
        let differ = |a: u32, b: u32| {
            a != b && packets.iter().any(|codes| codes[a as usize] != codes[b as usize])
        };
        let (mut positions, mut records, mut starts) = (Vec::new(), Vec::new(), Vec::new());
        for ring in &coded.traversal.rings {
            let corners = &coded.corners[ring.first_slot as usize..][..ring.degree as usize];
            let [position, mut current] =
                corners.iter().rev().find_map(|&c| source_of(c)).unwrap_or([0; 2]);
            positions.push(position);
            starts.clear();
            starts.extend(corners.iter().map(|&corner| match source_of(corner) {
                Some([_, record]) if differ(record, current) => {
                    records.push(record);
                    current = record;
                    true
                }
                _ => false,
            }));
            if !packets.is_empty() && !starts.contains(&true) {
                starts[0] = true;
                records.push(current);
            }
            coded.symbols.push_mask(&starts);
        }
        let arrays = Self {
            coordinates: self.coordinates.gathered(&positions),
            normals: self.normals.gathered(&records),
            colors: self.colors.gathered(&records),
            textures: self.textures.iter().map(|set| set.gathered(&records)).collect(),
            flags: Vec::new(),
            ..*self
        };
        (arrays, records.len())
    }
}

fn topological(mesh: &Mesh, arrays: &VertexArrays, major: u8) -> Result<TopologicalRep> {
    let mut known = HashMap::with_capacity_and_hasher(mesh.positions.len(), Default::default());
    let mut point_at = |position: &[f32; 3]| {
        let next = known.len() as u32;
        let [x, y, z] = position.map(|x| u64::from(x.to_bits()));
        *known.entry((x << 32 | y, z)).or_insert(next)
    };
    let point_of_vertex: Vec<u32> = mesh.positions.iter().map(&mut point_at).collect();
    let points: Vec<u32> = mesh.indices.iter().map(|&v| point_of_vertex[v as usize]).collect();
    let triangles = mesh.primitive_count();
    let mut coded =
        Manifold::new(std::iter::repeat_n(3, triangles), &points, known.len()).encode(major)?;

    for &polygon in &coded.polygons {
        let is_cover = polygon as usize >= triangles;
        let group = mesh.faces.get(polygon as usize).map_or(0, |&face| face as i32);
        coded.symbols.face_groups.push(if is_cover { -1 } else { group });
        coded.symbols.cover_flags.push(is_cover.into());
    }
    let source_of = |corner: u32| mesh.indices.get(corner as usize).map(|&vertex| [vertex; 2]);
    let (arrays, record_count) = arrays.in_order_of(&mut coded, source_of);
    Ok(TopologicalRep { symbols: coded.symbols, record_count, arrays })
}

/// The primitives' starts and indices, with lines that follow on joined; and each one's group.
fn primitives(mesh: &Mesh) -> (Vec<i32>, Vec<i32>, Vec<u32>) {
    let (mut starts, mut indices, mut groups) = (Vec::new(), Vec::new(), Vec::new());
    for (number, corners) in mesh.indices.chunks(mesh.primitive.corners()).enumerate() {
        let group = mesh.faces.get(number).copied().unwrap_or(0);
        let follows_on = mesh.primitive == Primitive::Lines
            && (indices.last(), groups.last()) == (Some(&(corners[0] as i32)), Some(&group));
        if !follows_on {
            starts.push(indices.len() as i32);
            groups.push(group);
        }
        indices.extend(corners[follows_on.into()..].iter().map(|&vertex| vertex as i32));
    }
    starts.push(indices.len() as i32);
    (starts, indices, groups)
}

fn indexed(mesh: &Mesh, arrays: VertexArrays, major: u8) -> IndexedRep {
    let (primitive_starts, indices, groups) = primitives(mesh);
    let mut group_starts = Vec::new();
    if major >= 10 || mesh.primitive == Primitive::Lines {
        group_starts.extend(
            (0..groups.len())
                .filter(|&at| at == 0 || groups[at] != groups[at - 1])
                .map(|at| at as i32),
        );
        group_starts.push(groups.len() as i32);
    }
    let record_count = mesh.positions.len();
    let records_per_position = vec![1; record_count];
    IndexedRep {
        group_starts,
        primitive_starts,
        indices,
        records_per_position,
        record_count,
        arrays,
    }
}

/// Each triangle is a strip of its own, and nothing is quantised: zlib finds the repeats.
fn strips(mesh: &Mesh, header: &Header) -> StripRep {
    let (primitive_starts, indices, _) = primitives(mesh);
    let mut records = ByteWriter::new(header.byte_order);
    for vertex in indices.into_iter().map(|vertex| vertex as usize) {
        records.put_all(mesh.uvs.get(vertex).map_or(&[][..], |uv| uv));
        records.put_all(mesh.colors.get(vertex).map_or(&[][..], |color| &color[..3]));
        records.put_all(mesh.normals.get(vertex).map_or(&[][..], |normal| normal));
        records.put(mesh.positions[vertex]);
    }
    let bindings =
        [mesh.normals.len(), mesh.uvs.len(), mesh.colors.len()].map(|count| u8::from(count > 0));
    StripRep {
        summary: (bindings[0].into(), [0; 4]),
        bindings,
        primitive_starts,
        records: records.into_bytes(),
        byte_order: header.byte_order,
        ..StripRep::default()
    }
}
