//! Shapes of 8.x: a sequence of vertices that is cut into strips, polygons, lines or points.

use facetry_base::{ByteOrder, Result, ResultExt, Scalar, cpu, invalid};
use facetry_scene::Mesh;
use serde::Serialize;

use super::arrays::Array;
use super::indexed::{add_primitive, primitive_of, ranges};
use crate::codec::Predictor;
use crate::element::hexadecimal;
use crate::fields::Fields;
use crate::graph::ShapeKind;

#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub(super) struct StripRep {
    /// The shape's own copy of `bindings` and `quantization`.
    pub(super) summary: (i32, [u8; 4]),
    /// Not 0 if there are normals, texture coordinates and colours.
    pub(super) bindings: [u8; 3],
    /// Bits for a coordinate, a normal's angle, a texture coordinate and a colour.
    pub(super) quantization: [u8; 4],
    /// The first vertex of each primitive, and then their number.
    pub(super) primitive_starts: Vec<i32>,
    /// If lossless: texture coordinates, colour, normal and position of each vertex, as floats.
    #[serde(serialize_with = "hexadecimal")]
    pub(super) records: Vec<u8>,
    #[serde(skip)]
    pub(super) byte_order: ByteOrder,
    /// If quantised: coordinates, normals, texture coordinates and colours.
    pub(super) arrays: [Array; 4],
    /// If quantised: the place in those arrays of each vertex.
    pub(super) indices: Vec<i32>,
}

impl StripRep {
    pub(super) fn fields(&mut self, io: &mut impl Fields) -> Result<()> {
        io.old_local_version(1)?;
        io.field(&mut self.summary.0)?;
        io.field(&mut self.summary.1)?;
        io.old_local_version(1)?;
        io.old_local_version(1)?;
        io.field(&mut self.bindings)?;
        io.field(&mut self.quantization)?;
        io.packet(&mut self.primitive_starts, Predictor::Stride1, None).within(|| "primitives")?;
        if self.quantization[0] == 0 {
            self.byte_order = io.byte_order();
            return io.compressed_bytes(&mut self.records).within(|| "vertices");
        }
        self.quantized_fields(io).within(|| "vertices")?;
        io.packet(&mut self.indices, Predictor::StripIndex, None).within(|| "indices")
    }

    fn quantized_fields(&mut self, io: &mut impl Fields) -> Result<()> {
        let [coordinates, normals, texture, colors] = &mut self.arrays;
        let [has_normals, has_texture, has_colors] = self.bindings.map(|binding| binding != 0);
        (coordinates.size, coordinates.bits) = (3, self.quantization[0]);
        coordinates.quantizer_fields(3, io)?;
        let count = Some(io.quantity(coordinates.len())?);
        coordinates.codes(3, Predictor::Lag1, count, io)?;
        if has_normals {
            io.field(&mut normals.bits)?;
            io.quantity(normals.len())?;
            normals.codes(4, Predictor::Lag1, count, io)?;
        }
        if has_texture {
            texture.quantizer_fields(2, io)?;
            io.field(&mut texture.bits)?;
            texture.codes(2, Predictor::Lag1, count, io)?;
        }
        if has_colors {
            colors.color_quantizer_fields(io)?;
            io.field(&mut colors.bits)?;
            io.field(&mut colors.size)?;
            match io.derived(u8::from(colors.packets.len() > 1))? {
                0 => colors.codes(1, Predictor::None, count, io)?,
                _ => colors.codes(4, Predictor::Lag1, count, io)?,
            }
        }
        Ok(())
    }

    pub(super) fn to_mesh(&self, kind: ShapeKind) -> Result<Mesh> {
        let mut mesh = Mesh::new(primitive_of(kind), Vec::new(), Vec::new());
        let sequence = if self.quantization[0] == 0 {
            self.weld_records(&mut mesh)?
        } else {
            let [coordinates, normals, texture, colors] = &self.arrays;
            (mesh.positions, mesh.normals) = (coordinates.values([0.0; 3]), normals.normals());
            (mesh.uvs, mesh.colors) = (texture.values([0.0; 2]), colors.colors());
            self.indices.iter().map(|&index| index as u32).collect()
        };
        let vertices = u32::try_from(mesh.positions.len()).unwrap_or(u32::MAX);
        if cpu::any(&sequence, |&index| index >= vertices) {
            let index = sequence.iter().max().unwrap_or(&0);
            return Err(invalid!("vertex {} of {} is used", *index as i32, mesh.positions.len()));
        }
        // Strips turn and join through triangles that repeat a position.
        let has_area = |triangle: [u32; 3]| {
            let [a, b, c] =
                triangle.map(|vertex| glam::Vec3A::from(mesh.positions[vertex as usize]));
            (a != b) & (b != c) & (c != a)
        };
        let strips = self.primitive_starts.len().saturating_sub(1);
        mesh.indices.reserve(3 * sequence.len().saturating_sub(2 * strips));
        for range in ranges(&self.primitive_starts, sequence.len())? {
            match (kind, &sequence[range]) {
                // Spelt out, since some writers make each triangle a strip.
                (ShapeKind::TriStrips, &[a, b, c]) if has_area([a, b, c]) => {
                    mesh.indices.extend([a, b, c])
                }
                (_, vertices) => add_primitive(&mut mesh.indices, kind, vertices, has_area),
            }
        }
        Ok(mesh)
    }

    /// Gives the mesh each different record as a vertex, and returns the sequence of vertices.
    fn weld_records(&self, mesh: &mut Mesh) -> Result<Vec<u32>> {
        let [has_normals, has_texture, has_colors] = self.bindings.map(|binding| binding != 0);
        let color_at = 8 * usize::from(has_texture);
        let normal_at = color_at + 12 * usize::from(has_colors);
        let position_at = normal_at + 12 * usize::from(has_normals);
        let size = position_at + 12;
        let (firsts, sequence) = match size {
            12 => weld::<12>(&self.records),
            20 => weld::<20>(&self.records),
            24 => weld::<24>(&self.records),
            32 => weld::<32>(&self.records),
            36 => weld::<36>(&self.records),
            _ => weld::<44>(&self.records),
        }?;
        let distinct =
            Distinct { records: &self.records, size, firsts: &firsts, order: self.byte_order };
        mesh.uvs = distinct.column(has_texture.then_some(0));
        let colors: Vec<[f32; 3]> = distinct.column(has_colors.then_some(color_at));
        mesh.colors = colors.into_iter().map(|[r, g, b]| [r, g, b, 1.0]).collect();
        mesh.normals = distinct.column(has_normals.then_some(normal_at));
        mesh.positions = distinct.column(Some(position_at));
        Ok(sequence)
    }
}

/// Records without their repeats.
struct Distinct<'a> {
    records: &'a [u8],
    size: usize,
    firsts: &'a [u32],
    order: ByteOrder,
}

impl Distinct<'_> {
    /// The field at an offset, if the records have it.
    fn column<T: Scalar>(&self, offset: Option<usize>) -> Vec<T> {
        let Some(offset) = offset else { return Vec::new() };
        let &Self { records, size, firsts, order } = self;
        let starts = firsts.iter().map(move |&first| first as usize * size + offset);
        let fields = starts.map(move |start| &records[start..start + T::SIZE]);
        match order {
            // Spelt out, so that the usual loop is a plain copy.
            ByteOrder::Little => fields.map(|field| T::decode(field, ByteOrder::Little)).collect(),
            ByteOrder::Big => fields.map(|field| T::decode(field, order)).collect(),
        }
    }
}

/// Which records of `SIZE` bytes are the first of their kind, and each record's place among those.
///
/// Repeats are looked up in a cache and not in a map. That needs no branch and cannot be flooded,
/// and since strips repeat their neighbours' vertices, it misses very few.
fn weld<const SIZE: usize>(bytes: &[u8]) -> Result<(Vec<u32>, Vec<u32>)> {
    const MOST_CACHE_BITS: u32 = 16;
    let (records, []) = bytes.as_chunks::<SIZE>() else {
        return Err(invalid!("{} bytes are not whole vertices of {SIZE} each", bytes.len()));
    };
    let cache_bits = (records.len().max(1).ilog2() + 3).min(MOST_CACHE_BITS);
    let (mut cache, mut places) = (vec![0u32; 1 << cache_bits], vec![0; records.len()]);
    // In two passes, so that no load waits for a comparison. The first finds the likely repeat.
    for (at, (record, earlier)) in records.iter().zip(&mut places).enumerate() {
        let hash = words(record).fold(0u64, |hash, word| {
            (hash.rotate_left(23) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        });
        *earlier = std::mem::replace(&mut cache[(hash >> (64 - cache_bits)) as usize], at as u32);
    }
    let (mut firsts, mut count) = (vec![0; records.len()], 1);
    for (at, record) in records.iter().enumerate().skip(1) {
        let earlier = places[at] as usize;
        let pairs = words(&records[earlier]).zip(words(record));
        let is_new = pairs.fold(0, |bits, (a, b)| bits | (a ^ b)) != 0;
        firsts[count] = at as u32;
        places[at] = std::hint::select_unpredictable(is_new, count as u32, places[earlier]);
        count += usize::from(is_new);
    }
    firsts.truncate(count);
    Ok((firsts, places))
}

/// A record as 64-bit words. If it has an odd number of floats, the last word overlaps.
#[inline(always)]
fn words(record: &[u8]) -> impl Iterator<Item = u64> {
    let word =
        |at: usize| u64::decode(&record[(8 * at).min(record.len() - 8)..], ByteOrder::Little);
    (0..record.len().div_ceil(8)).map(word)
}
