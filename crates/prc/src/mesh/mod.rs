//! From stored tessellations to the scene's meshes.

pub(crate) mod compressed;
pub(crate) mod crease;
mod plain;
mod soup;
mod variants;
mod wire;

use facetry_base::{Job, Result};
use facetry_scene::Mesh;

use crate::record::{Index, Tessellation};

/// What the triangles of one [`Piece`] have in common.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Paint {
    pub(crate) style: Index,
    pub(crate) behavior: u16,
    /// The face, if some occurrence gives it another look.
    pub(crate) face: Option<u32>,
    pub(crate) has_uvs: bool,
    pub(crate) has_colors: bool,
}

/// The part of a tessellation that has one look.
pub(crate) struct Piece {
    pub(crate) paint: Paint,
    pub(crate) mesh: Mesh,
}

/// A tessellation's meshes, and what was odd about it.
#[derive(Default)]
pub(crate) struct Decoded {
    pub(crate) pieces: Vec<Piece>,
    /// Faults that cost no triangle.
    pub(crate) oddities: Vec<String>,
}

/// Decodes a mesh or a wire. The faces in `apart`, which is sorted, get pieces of their own.
pub(crate) fn decode(tessellation: &Tessellation, apart: &[u32], job: &Job) -> Result<Decoded> {
    let mut oddities = Vec::new();
    let pieces = match tessellation {
        Tessellation::Plain(mesh) => plain::decode(mesh, job, &mut oddities)?.into_pieces(apart),
        Tessellation::Compressed(mesh) => {
            compressed::decode(mesh, job, &mut oddities)?.into_pieces(apart)
        }
        Tessellation::Wire(wire) => wire::decode(wire)?.into_iter().collect(),
        Tessellation::Markup(_) | Tessellation::Unknown(_) => Vec::new(),
    };
    for piece in &pieces {
        piece.mesh.check()?;
        job.charge(piece.mesh.memory_size() as u64)?;
    }
    Ok(Decoded { pieces, oddities })
}

fn to_color(bytes: [u8; 4]) -> facetry_scene::Color {
    bytes.map(|byte| f32::from(byte) / 255.0)
}
