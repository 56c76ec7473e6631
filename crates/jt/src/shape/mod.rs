//! Shape LOD elements (clause 7): one shape's geometry at one level of detail.

mod active;
mod arrays;
mod auxiliary;
mod deering;
mod encode;
mod indexed;
mod manifold;
mod primitives;
mod solids;
mod strips;
mod symbols;
#[cfg(test)]
mod tests;
mod topological;
mod traversal;

use facetry_base::{Error, Job, Result};
use facetry_scene::Mesh;
use serde::Serialize;

pub(crate) use self::auxiliary::check_auxiliary_fields;
pub(crate) use self::encode::Precision;
use self::indexed::IndexedRep;
use self::primitives::PrimitiveSet;
use self::strips::StripRep;
use self::topological::TopologicalRep;
use crate::Guid;
use crate::element::{Content, hexadecimal};
use crate::fields::Fields;
use crate::graph::ShapeKind;

const TYPES: [(ShapeKind, Guid); 6] = [
    (ShapeKind::TriStrips, Guid::common(0x10dd10ab)),
    (ShapeKind::Polylines, Guid::common(0x10dd10a1)),
    (ShapeKind::Points, Guid(0x98134716_0011_0818_1998_080009835d5a)),
    (ShapeKind::Polygons, Guid::common(0x10dd109f)),
    (ShapeKind::Primitives, Guid(0xe40373c2_1ad9_11d3_9daf_00a0c9c7ddc2)),
    (ShapeKind::Null, Guid(0x3e637aed_2a89_41f8_a9fd_553737039682)),
];

/// The types of the inner element of 10.x, which annex A leaves out.
const INNER_TOPOLOGICAL: Guid = Guid(0xf830a5ad_be4c_4fbc_9b5f_b9269278d2e1);
const INNER_POLYLINES: Guid = Guid(0x11c12d32_38f9_45ba_93ba_66f9d538ddfb);
const INNER_POINTS: Guid = Guid(0x11c12d32_38f9_45ba_93ba_66f9d538ddfc);

/// The element of a shape segment, with its packets decoded and nothing else.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ShapeLod {
    Vertices(Box<VertexShape>),
    Primitives(PrimitiveSet),
    /// With its box.
    Null([[f32; 3]; 2]),
    Unknown(Guid),
}

/// Triangles, polygons, lines or points (7.1.4.1).
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub(crate) struct VertexShape {
    pub(crate) kind: ShapeKind,
    pub(crate) bindings: u64,
    /// The base type and id of the inner element of 10.x.
    inner_element: (u8, i32),
    vertex_records_id: i32,
    rep: Rep,
    /// Auxiliary vertex fields, as they are stored in 10.x.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "hexadecimal")]
    auxiliary: Vec<u8>,
    /// In 9.x, whether auxiliary fields follow. They and what is after them are extra bytes.
    has_auxiliary: bool,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize)]
#[serde(rename_all = "snake_case")]
enum Rep {
    #[default]
    Unread,
    Strips(StripRep),
    Topological(Box<TopologicalRep>),
    Indexed(IndexedRep),
}

impl Content for ShapeLod {
    fn blank(type_id: Guid, _base_type: u8) -> Self {
        match TYPES.iter().find(|(_, known)| *known == type_id) {
            None => Self::Unknown(type_id),
            Some((ShapeKind::Null, _)) => Self::Null(Default::default()),
            Some((ShapeKind::Primitives, _)) => Self::Primitives(PrimitiveSet::default()),
            Some(&(kind, _)) => Self::Vertices(VertexShape { kind, ..Default::default() }.into()),
        }
    }

    fn type_id(&self) -> Guid {
        let kind = match self {
            Self::Vertices(shape) => shape.kind,
            Self::Primitives(_) => ShapeKind::Primitives,
            Self::Null(_) => ShapeKind::Null,
            Self::Unknown(type_id) => return *type_id,
        };
        TYPES.iter().find(|(known, _)| *known == kind).map_or(Guid::END, |&(_, type_id)| type_id)
    }

    fn base_type(&self) -> u8 {
        4
    }

    fn fields(&mut self, io: &mut impl Fields) -> Result<()> {
        match self {
            Self::Vertices(shape) => shape.fields(io),
            Self::Primitives(set) => set.fields(io),
            Self::Null(bounds) => io.old_local_version(1).and_then(|_| io.field(bounds)),
            Self::Unknown(_) => Ok(()),
        }
    }
}

impl ShapeLod {
    /// The geometry, with the texture coordinates of one set, or else of the first that it has.
    pub(crate) fn to_mesh(&self, texture_set: usize, job: &Job) -> Result<Mesh> {
        let mut mesh = self.raw_mesh(texture_set, job)?;
        mesh.check()?;
        // Real files have normals of other lengths, and of none.
        mesh.normalize_normals();
        job.charge(mesh.memory_size() as u64)?;
        Ok(mesh)
    }

    fn raw_mesh(&self, texture_set: usize, job: &Job) -> Result<Mesh> {
        Ok(match self {
            Self::Vertices(shape) => match &shape.rep {
                Rep::Unread => Mesh::default(),
                Rep::Strips(rep) => rep.to_mesh(shape.kind)?,
                Rep::Topological(rep) => rep.to_mesh(texture_set, job)?,
                Rep::Indexed(rep) => rep.to_mesh(shape.kind, texture_set, job)?,
            },
            Self::Primitives(set) => set.to_mesh(job)?,
            Self::Null(_) => Mesh::default(),
            Self::Unknown(type_id) => {
                return Err(Error::unsupported(format!("shapes of type {type_id} are unknown")));
            }
        })
    }

    /// Whether it holds data for each vertex that a mesh has no place for.
    pub(crate) fn has_further_vertex_data(&self) -> bool {
        let Self::Vertices(shape) = self else { return false };
        let sets = (0..arrays::TEXTURE_SETS)
            .filter(|&set| shape.bindings & arrays::texture_bindings(set) != 0);
        sets.count() > 1
    }
}

impl VertexShape {
    fn fields<F: Fields>(&mut self, io: &mut F) -> Result<()> {
        if io.major() == 8 {
            if F::IS_READING {
                self.rep = Rep::Strips(StripRep::default());
            }
            return self.rep.fields(self.kind, io);
        }
        io.local_version(1)?;
        io.local_version(1)?;
        io.field(&mut self.bindings)?;
        if io.major() == 9 {
            let is_indexed = matches!(self.kind, ShapeKind::Polylines | ShapeKind::Points);
            if self.rep_fields(is_indexed, io)? >= 2 && io.holds(10, true) {
                io.local_version(1)?;
                let flag = if self.has_auxiliary { arrays::AUXILIARY } else { 0 };
                self.has_auxiliary = io.derived(self.bindings | flag)? & arrays::AUXILIARY != 0;
            }
        } else {
            let mut auxiliary = std::mem::take(&mut self.auxiliary);
            io.framed(&mut auxiliary, |io| {
                let type_id = io.derived(match (&self.rep, self.kind) {
                    (Rep::Topological(_), _) => INNER_TOPOLOGICAL,
                    (_, ShapeKind::Points) => INNER_POINTS,
                    _ => INNER_POLYLINES,
                })?;
                io.field(&mut self.inner_element.0)?;
                io.field(&mut self.inner_element.1)?;
                let is_indexed = matches!(type_id, INNER_POLYLINES | INNER_POINTS)
                    || matches!(self.kind, ShapeKind::Polylines | ShapeKind::Points);
                self.rep_fields(is_indexed, io).map(drop)
            })?;
            self.auxiliary = auxiliary;
        }
        if !self.has_auxiliary && io.holds(if io.major() == 9 { 2 } else { 1 }, true) {
            io.local_version(1)?;
        }
        Ok(())
    }

    /// Gives the rep's local version.
    fn rep_fields<F: Fields>(&mut self, is_indexed: bool, io: &mut F) -> Result<i16> {
        let usual = if io.major() == 9 { 2 } else { 1 };
        io.local_version(usual)?;
        io.field(&mut self.vertex_records_id)?;
        let version = io.local_version(usual)?;
        if F::IS_READING {
            self.rep = if is_indexed {
                Rep::Indexed(Default::default())
            } else {
                Rep::Topological(Box::default())
            };
        }
        self.rep.fields(self.kind, io).map(|()| version)
    }
}

impl Rep {
    fn fields(&mut self, kind: ShapeKind, io: &mut impl Fields) -> Result<()> {
        match self {
            Self::Unread => Ok(()),
            Self::Strips(rep) => rep.fields(io),
            Self::Topological(rep) => rep.fields(io),
            Self::Indexed(rep) => rep.fields(kind, io),
        }
    }
}
