//! The binary buffer: its layout, its accessors, and its bytes.

use std::io::Write;

use facetry_base::{Bytes, Job, Result, cpu};
use facetry_scene::{Mesh, MeshId, Primitive, Scene, srgb_to_linear};

use super::json::{Items, Json};
use crate::gltf::gl;
use crate::pictures::Picture;
use crate::print::{Print, fraction};

/// Values converted at a time, so that they are still in the cache when written.
const BATCH: usize = 16 << 10;

/// The kinds of data. Each has one view for all meshes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Vectors,
    Uvs,
    Colors,
    Indices,
    /// One float a vertex.
    Scalars,
    /// Floats for each instance of a mesh.
    Instances,
}

/// The layout of the buffer.
pub(super) struct Buffer<'a> {
    scene: &'a Scene,
    /// The meshes in the order of their data.
    stored: Vec<&'a Mesh>,
    /// For each mesh of the scene that is stored, the members of a primitive that draws it.
    primitives: Vec<Vec<u8>>,
    /// The sections in use, with their sizes.
    views: Vec<(Section, u64)>,
    accessors: Items,
    /// The data that is not in a mesh, in its order.
    arrays: Vec<(Section, Vec<f32>)>,
    pictures: Vec<Bytes>,
}

impl<'a> Buffer<'a> {
    pub(super) fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            stored: Vec::new(),
            primitives: vec![Vec::new(); scene.meshes.len()],
            views: Vec::new(),
            accessors: Items::default(),
            arrays: Vec::new(),
            pictures: Vec::new(),
        }
    }

    /// The members of a primitive that draws a mesh, which is stored on its first use.
    pub(super) fn primitive(&mut self, id: MeshId) -> &[u8] {
        if self.primitives[id.index()].is_empty() {
            self.primitives[id.index()] = self.store(&self.scene.meshes[id.index()]);
        }
        &self.primitives[id.index()]
    }

    fn store(&mut self, mesh: &'a Mesh) -> Vec<u8> {
        self.stored.push(mesh);
        let mut json = Vec::with_capacity(80);
        json.key("attributes").text("{");
        for (name, section, kind, count) in [
            ("POSITION", Section::Vectors, "VEC3", mesh.positions.len()),
            ("NORMAL", Section::Vectors, "VEC3", mesh.normals.len()),
            ("TEXCOORD_0", Section::Uvs, "VEC2", mesh.uvs.len()),
            ("COLOR_0", Section::Colors, "VEC4", mesh.colors.len()),
        ] {
            if count > 0 {
                let range = (name == "POSITION").then(|| mesh.offset_range());
                json.key(name).integer(self.accessor(section, kind, gl::FLOAT, count, range));
            }
        }
        if let Some(particles) = &mesh.particles {
            self.particle_attributes(particles, &mut json);
        }
        let component = if has_short_indices(mesh) { gl::UNSIGNED_SHORT } else { gl::UNSIGNED_INT };
        let indices =
            self.accessor(Section::Indices, "SCALAR", component, mesh.indices.len(), None);
        json.text("}").key("indices").integer(indices);
        if mesh.primitive != Primitive::Triangles {
            json.key("mode").integer(u8::from(mesh.primitive == Primitive::Lines));
        }
        json
    }

    /// Stores items of `width` floats, and gives their accessor.
    pub(super) fn array(
        &mut self,
        section: Section,
        kind: &str,
        width: usize,
        values: Vec<f32>,
    ) -> usize {
        let accessor = self.accessor(section, kind, gl::FLOAT, values.len() / width, None);
        self.arrays.push((section, values));
        accessor
    }

    pub(super) fn has_instances(&self) -> bool {
        self.views.iter().any(|view| view.0 == Section::Instances)
    }

    fn accessor(
        &mut self,
        section: Section,
        kind: &str,
        component: u32,
        count: usize,
        range: Option<[[f32; 3]; 2]>,
    ) -> usize {
        let view = self.views.iter().position(|view| view.0 == section).unwrap_or_else(|| {
            self.views.push((section, 0));
            self.views.len() - 1
        });
        let offset = self.views[view].1;
        let item_size = match (component, kind) {
            (gl::UNSIGNED_SHORT, _) => 2,
            (_, "VEC3") => 12,
            _ => section.stride(),
        };
        self.views[view].1 += (count as u64 * item_size).next_multiple_of(4);
        self.accessors.add(|json| {
            json.key("bufferView").integer(view).key("byteOffset").integer(offset);
            json.key("componentType").integer(component).key("count").integer(count);
            json.key("type").text("\"").text(kind).text("\"");
            if let Some([min, max]) = range {
                // As doubles, since readers compare them with the data in either precision.
                json.numbers("min", &min.map(f64::from)).numbers("max", &max.map(f64::from));
            }
        })
    }

    /// Puts picture files after the meshes.
    pub(super) fn embed(&mut self, pictures: &[Picture]) {
        self.pictures = pictures.iter().map(|picture| picture.file.clone()).collect();
    }

    pub(super) fn picture_view(&self, picture: usize) -> usize {
        self.views.len() + picture
    }

    /// The section and size of each view.
    fn all_views(&self) -> impl Iterator<Item = (Option<Section>, u64)> {
        let pictures = self.pictures.iter().map(|file| (None, file.len() as u64));
        self.views.iter().map(|&(section, size)| (Some(section), size)).chain(pictures)
    }

    pub(super) fn size(&self) -> u64 {
        self.all_views().map(|(_, size)| size.next_multiple_of(4)).sum()
    }

    pub(super) fn describe(&self, file_name: Option<&str>, json: &mut Vec<u8>) {
        if self.size() == 0 {
            return;
        }
        json.key("buffers").text("[{").key("byteLength").integer(self.size());
        if let Some(name) = file_name {
            json.key("uri").uri(name);
        }
        let mut offset = 0;
        json.text("}]").list("bufferViews", self.all_views(), |json, (section, size)| {
            json.text(r#"{"buffer":0"#).key("byteOffset").integer(offset);
            json.key("byteLength").integer(size);
            match section {
                None | Some(Section::Instances) => json,
                Some(Section::Indices) => json.key("target").integer(gl::ELEMENT_ARRAY_BUFFER),
                Some(section) => {
                    json.key("byteStride").integer(section.stride());
                    json.key("target").integer(gl::ARRAY_BUFFER)
                }
            }
            .text("}");
            offset += size.next_multiple_of(4);
        });
        self.accessors.describe("accessors", json);
    }

    pub(super) fn write(&self, out: &mut dyn Write, job: &Job) -> Result<()> {
        job.begin("writing", (self.views.len() * self.stored.len()) as u64);
        let mut scratch = Vec::new();
        for &(section, _) in &self.views {
            for mesh in &self.stored {
                section.write(mesh, &mut scratch, out)?;
                job.advance(1)?;
            }
            for (_, values) in self.arrays.iter().filter(|array| array.0 == section) {
                write_words(bytemuck::cast_slice(values), &mut scratch, out)?;
            }
        }
        for file in &self.pictures {
            out.write_all(file)?;
            pad(file.len(), out)?;
        }
        Ok(())
    }
}

impl Section {
    fn stride(self) -> u64 {
        match self {
            Self::Vectors => 12,
            Self::Uvs => 8,
            Self::Colors => 16,
            Self::Indices | Self::Scalars | Self::Instances => 4,
        }
    }

    fn write(self, mesh: &Mesh, scratch: &mut Vec<u8>, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::Vectors => {
                write_words(bytemuck::cast_slice(&mesh.positions), scratch, out)?;
                if are_unit(&mesh.normals) {
                    return write_words(bytemuck::cast_slice(&mesh.normals), scratch, out);
                }
                let mut mended = mesh.clone();
                mended.normalize_normals();
                write_words(bytemuck::cast_slice(&mended.normals), scratch, out)
            }
            // glTF's pictures have their origin at the top.
            Self::Uvs => write_converted(&mesh.uvs, scratch, out, |[u, v]| {
                let finite = |x: f32| if x.is_finite() { x } else { 0.0 };
                bytemuck::cast::<_, [u8; 8]>([u, 1.0 - v].map(|x| finite(x).to_le_bytes()))
            }),
            Self::Colors => write_converted(&mesh.colors, scratch, out, |color| {
                bytemuck::cast::<_, [u8; 16]>(linear(color).map(f32::to_le_bytes))
            }),
            Self::Indices if has_short_indices(mesh) => {
                write_converted(&mesh.indices, scratch, out, |index| (index as u16).to_le_bytes())?;
                pad(mesh.indices.len() * 2, out)
            }
            Self::Indices => write_words(&mesh.indices, scratch, out),
            Self::Scalars | Self::Instances => Ok(()),
        }
    }
}

/// A colour of the scene as glTF holds it.
pub(super) fn linear(color: [f32; 4]) -> [f32; 4] {
    let [red, green, blue] = [0, 1, 2].map(|at| fraction(srgb_to_linear(color[at])));
    [red, green, blue, fraction(color[3])]
}

/// Index 65535 would restart a strip, so there may be no such vertex (glTF 3.7.2.1).
fn has_short_indices(mesh: &Mesh) -> bool {
    mesh.positions.len() <= usize::from(u16::MAX)
}

fn pad(size: usize, out: &mut dyn Write) -> Result<()> {
    Ok(out.write_all(&[0; 3][..size.next_multiple_of(4) - size])?)
}

fn write_words(words: &[u32], scratch: &mut Vec<u8>, out: &mut dyn Write) -> Result<()> {
    if cfg!(target_endian = "little") {
        return Ok(out.write_all(bytemuck::cast_slice(words))?);
    }
    write_converted(words, scratch, out, u32::to_le_bytes)
}

fn write_converted<T: Copy, const SIZE: usize>(
    values: &[T],
    scratch: &mut Vec<u8>,
    out: &mut dyn Write,
    convert: impl Fn(T) -> [u8; SIZE],
) -> Result<()> {
    for batch in values.chunks(BATCH) {
        let size = batch.len() * SIZE;
        scratch.resize(scratch.len().max(size), 0);
        let pairs = scratch.as_chunks_mut().0.iter_mut().zip(batch);
        cpu::widest(
            #[inline(always)]
            || pairs.for_each(|(bytes, &value)| *bytes = convert(value)),
        );
        out.write_all(&scratch[..size])?;
    }
    Ok(())
}

fn are_unit(normals: &[[f32; 3]]) -> bool {
    let is_unit = |[x, y, z]: &[f32; 3]| (x * x + y * y + z * z - 1.0).abs() < 1e-3;
    !cpu::any(normals, |normal| !is_unit(normal))
}
