//! Topologically compressed triangles and polygons of 9.x and 10.x (7.1.4.1.3).

use facetry_base::{Job, Result, ResultExt, invalid};
use facetry_scene::Mesh;
use serde::Serialize;

use super::arrays::VertexArrays;
use super::symbols::Symbols;
use crate::fields::Fields;

#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub(super) struct TopologicalRep {
    pub(super) symbols: Symbols,
    pub(super) record_count: usize,
    pub(super) arrays: VertexArrays,
}

impl TopologicalRep {
    pub(super) fn fields(&mut self, io: &mut impl Fields) -> Result<()> {
        io.look_ahead(|io| Self::default().own_fields(io));
        self.own_fields(io)
    }

    fn own_fields(&mut self, io: &mut impl Fields) -> Result<()> {
        self.symbols.fields(io).within(|| "topology")?;
        self.arrays.head_fields(io)?;
        let vertices = io.quantity(self.arrays.coordinates.len())?;
        if vertices == 0 {
            return Ok(());
        }
        self.record_count = io.quantity(self.record_count)?;
        self.arrays.fields(vertices, self.record_count, io)
    }

    /// The mesh's vertices are the attribute records, or the positions if there are none.
    pub(super) fn to_mesh(&self, texture_set: usize, job: &Job) -> Result<Mesh> {
        let mut mesh = Mesh::default();
        if self.arrays.coordinates.len() == 0 {
            return Ok(mesh);
        }
        let (topology, _reservation) = self.symbols.replay(job).within(|| "topology")?;
        let agree = |what: &str, found: usize, stored: usize| match found == stored {
            true => Ok(()),
            false => Err(invalid!("the topology has {found} {what}, and {stored} are stored")),
        };
        agree("vertices", topology.rings.len(), self.arrays.coordinates.len())?;
        mesh.positions = self.arrays.coordinates.values([0.0; 3]);
        if self.arrays.has_attributes() {
            let (record_of_slot, vertex_of_record) = self.symbols.records(&topology)?;
            agree("attribute records", vertex_of_record.len(), self.record_count)?;
            mesh.positions = vertex_of_record.iter().map(|&v| mesh.positions[v as usize]).collect();
            self.arrays.fill_attributes(&mut mesh, texture_set);
            self.add_triangles(&mut mesh, &topology.corners, &record_of_slot);
        } else {
            self.add_triangles(&mut mesh, &topology.corners, &topology.vertex_of_slot);
        }
        Ok(mesh)
    }

    /// Polygons are convex, as in OpenGL (7.1.4), so a fan serves.
    fn add_triangles(&self, mesh: &mut Mesh, mut corners: &[u32], vertex_of_slot: &[u32]) {
        let Symbols { polygon_sizes, face_groups, cover_flags, .. } = &self.symbols;
        let vertex_of = |slot: u32| vertex_of_slot[slot as usize];
        mesh.indices.reserve(corners.len());
        mesh.faces.reserve(polygon_sizes.len());
        let mut at = 0;
        while at < polygon_sizes.len() {
            // Triangles that are no covers come in long runs, which are copied as they are.
            let run = plain_triangles(&polygon_sizes[at..], &cover_flags[at..]);
            let triangles = corners.split_off(..3 * run).unwrap_or_default();
            mesh.indices.extend(triangles.iter().map(|&slot| vertex_of(slot)));
            mesh.faces.extend(face_groups[at..][..run].iter().map(|&group| group as u32));
            at += run;
            let polygon =
                polygon_sizes.get(at).and_then(|&size| corners.split_off(..size as usize));
            if let Some([first, others @ ..]) = polygon.filter(|_| cover_flags[at] == 0) {
                for edge in others.windows(2) {
                    mesh.indices.extend([*first, edge[0], edge[1]].map(vertex_of));
                    mesh.faces.push(face_groups[at] as u32);
                }
            }
            at += 1;
        }
    }
}

/// How many polygons at the start are triangles and no covers.
fn plain_triangles(sizes: &[i32], cover_flags: &[i32]) -> usize {
    let eights = sizes.as_chunks::<8>().0.iter().zip(cover_flags.as_chunks::<8>().0);
    let sure = 8 * eights.take_while(|&eight| eight == (&[3; 8], &[0; 8])).count();
    let rest = sizes[sure..].iter().zip(&cover_flags[sure..]);
    sure + rest.take_while(|&one| one == (&3, &0)).count()
}
