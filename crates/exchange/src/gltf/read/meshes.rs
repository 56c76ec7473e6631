//! The mesh of one primitive.

use facetry_base::{Result, invalid};
use facetry_scene::{Mesh, Primitive};
use glam::Vec2;

use super::data::{Array, Data};
use super::looks::srgb;
use super::schema::{self, TextureUse};
use crate::Source;
use crate::assemble::{finite, out_of_range};

/// What decides a primitive's mesh, so that those which differ only in material share one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Recipe {
    mode: u32,
    indices: Option<usize>,
    positions: usize,
    normals: Option<usize>,
    colors: Option<usize>,
    uvs: Option<usize>,
    /// The bits of the texture's offset, scale and rotation (KHR_texture_transform).
    uv_transform: [u32; 5],
    is_opaque: bool,
}

impl Recipe {
    /// There is none without positions, and then nothing is drawn (glTF 3.7.2.1).
    pub(super) fn new(
        primitive: &schema::Primitive,
        texture: Option<&TextureUse>,
        is_opaque: bool,
        source: &mut Source,
    ) -> Option<Self> {
        let plain = TextureUse::default();
        let TextureUse { tex_coord, extensions, .. } = texture.unwrap_or(&plain);
        let transform = &extensions.transform;
        let uvs = format!("TEXCOORD_{}", transform.tex_coord.unwrap_or(*tex_coord));
        let names = ["POSITION", "NORMAL", "COLOR_0", &uvs];
        for name in primitive.attributes.keys().filter(|name| !names.contains(&name.as_str())) {
            source.skip(format!("the vertex attribute {}", crate::scan::quoted(name)));
        }
        if !primitive.targets.is_empty() {
            source.skip("morph targets");
        }
        let [positions, normals, colors, uvs] =
            names.map(|name| primitive.attributes.get(name).copied());
        let ([u, v], [wide, high]) = (transform.offset, transform.scale.unwrap_or([1.0; 2]));
        Some(Self {
            mode: primitive.mode.unwrap_or(4),
            indices: primitive.indices,
            positions: positions?,
            normals,
            colors,
            uvs,
            uv_transform: [u, v, wide, high, transform.rotation].map(f32::to_bits),
            is_opaque: is_opaque && colors.is_some(),
        })
    }

    pub(super) fn mesh(&self, data: &Data, source: &mut Source) -> Result<Mesh> {
        let positions = data.array(self.positions, 3)?;
        let listed = self.indices.map(|accessor| data.array(accessor, 1)).transpose()?;
        let count = listed.as_ref().map_or(positions.count, |listed| listed.count);
        let mut indices = source.job.vec(count)?;
        match &listed {
            Some(listed) => listed.append_indices(&mut indices),
            None => indices.extend((0..count).map(|at| at as u32)),
        }
        if let Some(index) =
            indices.iter().copied().max().filter(|&it| it as usize >= positions.count)
        {
            return Err(out_of_range(index, positions.count, "vertices"));
        }
        let (primitive, mut indices) = separate(self.mode, indices)?;
        let rest = indices.len() % primitive.corners();
        if rest > 0 {
            source.report.warn("gltf.indices", "a primitive ends with indices that form nothing");
            indices.truncate(indices.len() - rest);
        }

        let used = renumber(&mut indices);
        let mut mesh = Mesh::new(primitive, gather(&positions, &used, source)?, indices);
        mesh.positions.iter().try_for_each(|point| finite(point.map(f64::from)).map(drop))?;
        let attribute = |accessor: Option<usize>, width: usize| {
            let array = accessor.map(|accessor| data.array(accessor, width)).transpose()?;
            match array {
                Some(array) if array.count < positions.count => Err(invalid!(
                    "an attribute has {} items for {} vertices",
                    array.count,
                    positions.count
                )),
                array => Ok(array),
            }
        };
        if let Some(normals) = attribute(self.normals, 3)? {
            mesh.normals = gather(&normals, &used, source)?;
            mesh.normalize_normals();
        }
        if let Some(colors) = attribute(self.colors, 3)? {
            mesh.colors = gather(&colors, &used, source)?;
            for color in &mut mesh.colors {
                *color = srgb(*color);
                color[3] = if self.is_opaque { 1.0 } else { color[3] };
            }
        }
        if let Some(uvs) = attribute(self.uvs, 2)? {
            let [u, v, wide, high, angle] = self.uv_transform.map(f32::from_bits);
            let (turn, scale) = (Vec2::from_angle(-angle), Vec2::new(wide, high));
            mesh.uvs = gather(&uvs, &used, source)?;
            for uv in &mut mesh.uvs {
                let turned = turn.rotate(Vec2::from(*uv) * scale);
                *uv = [turned.x + u, 1.0 - (turned.y + v)];
            }
        }
        Ok(mesh)
    }
}

/// Turns loops, strips and fans into separate lines and triangles (glTF 3.7.2.1).
fn separate(mode: u32, mut indices: Vec<u32>) -> Result<(Primitive, Vec<u32>)> {
    Ok(match mode {
        0 => (Primitive::Points, indices),
        1 => (Primitive::Lines, indices),
        2 | 3 => {
            indices.extend(indices.first().copied().filter(|_| mode == 2));
            (Primitive::Lines, indices.windows(2).flatten().copied().collect())
        }
        4 => (Primitive::Triangles, indices),
        5 | 6 => {
            let triangles = indices.windows(3).enumerate().map(|(at, three)| match mode {
                5 => [three[0], three[1 + at % 2], three[2 - at % 2]],
                _ => [three[1], three[2], indices[0]],
            });
            // Strips are joined by triangles that repeat a vertex.
            let proper = triangles.filter(|[a, b, c]| a != b && b != c && a != c);
            (Primitive::Triangles, proper.flatten().collect())
        }
        _ => return Err(invalid!("{mode} is no mode of a primitive")),
    })
}

/// Numbers the vertices in use without gaps, and lists their old numbers.
///
/// Exporters often give all primitives of a model the same long arrays of vertices.
fn renumber(indices: &mut [u32]) -> Vec<u32> {
    let first = indices.iter().copied().min().unwrap_or(0);
    let span = indices.iter().copied().max().map_or(0, |last| (last - first) as usize + 1);
    let mut numbers = vec![u32::MAX; span];
    indices.iter().for_each(|index| numbers[(index - first) as usize] = 0);
    let mut used = Vec::new();
    for (offset, number) in numbers.iter_mut().enumerate().filter(|(_, number)| **number == 0) {
        *number = used.len() as u32;
        used.push(first + offset as u32);
    }
    if first > 0 || used.len() < span {
        indices.iter_mut().for_each(|index| *index = numbers[(*index - first) as usize]);
    }
    used
}

fn gather<const N: usize>(array: &Array, used: &[u32], source: &Source) -> Result<Vec<[f32; N]>> {
    let mut values = source.job.vec(used.len())?;
    match array.floats() {
        Some(items) => {
            values.extend(used.iter().map(|&at| items[at as usize].map(f32::from_le_bytes)))
        }
        None => values.extend(used.iter().map(|&at| array.get(at as usize).map(|x| x as f32))),
    }
    Ok(values)
}
