//! From stored tessellations to the scene's meshes.

pub(crate) mod compressed;
pub(crate) mod crease;
mod holes;
mod plain;
mod soup;
mod variants;
mod wire;

use facetry_base::{Job, Result};
use facetry_scene::Mesh;

pub(crate) use self::holes::Closed;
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
    pub(crate) closed: Option<Closed>,
}

/// Decodes a mesh or a wire. The faces in `apart`, which is sorted, get pieces of their own.
///
/// If it `must_close`, it gets the triangles that it lacks for that.
pub(crate) fn decode(
    tessellation: &Tessellation,
    apart: &[u32],
    must_close: bool,
    job: &Job,
) -> Result<Decoded> {
    let mut oddities = Vec::new();
    let mut pieces = match tessellation {
        Tessellation::Plain(mesh) => plain::decode(mesh, job, &mut oddities)?.into_pieces(apart),
        Tessellation::Compressed(mesh) => {
            compressed::decode(mesh, must_close, job, &mut oddities)?.into_pieces(apart)
        }
        Tessellation::Wire(wire) => wire::decode(wire)?.into_iter().collect(),
        Tessellation::Markup(_) | Tessellation::Unknown(_) => Vec::new(),
    };
    for piece in &pieces {
        piece.mesh.check()?;
        job.charge(piece.mesh.memory_size() as u64)?;
    }
    let closed = if must_close { holes::close(&mut pieces, job)? } else { None };
    Ok(Decoded { pieces, oddities, closed })
}

fn to_color(bytes: [u8; 4]) -> facetry_scene::Color {
    bytes.map(|byte| f32::from(byte) / 255.0)
}
