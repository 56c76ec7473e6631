//! The triangle meshes that become one tessellation, welded at equal positions.

use std::hash::BuildHasher;

use facetry_scene::{Color, Mesh};
use foldhash::fast::RandomState;
use glam::DVec3;

use crate::mesh::compressed::seams::all_cancel;
use crate::mesh::crease;
use crate::record::Index;

/// Degrees up to which triangles share a normal, where a mesh has none.
pub(super) const DEFAULT_CREASE: f64 = 30.0;

/// One mesh of a batch.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub(super) mesh: &'a Mesh,
    /// The style of its faces, or none to take that of the item.
    pub(super) style: Index,
    /// The material's colour, which multiplies the mesh's own in a scene but not in PRC.
    pub(super) tint: Color,
}

/// What the triangles of one face have in common.
#[derive(Clone, Copy)]
pub(super) struct FaceInfo {
    pub(super) style: Index,
    pub(super) has_uvs: bool,
    pub(super) has_colors: bool,
}

/// A normal for each corner, or for none.
#[derive(Default)]
pub(super) struct Normals {
    pub(super) values: Vec<[f32; 3]>,
    /// By corner: a place in `values`.
    pub(super) corners: Vec<u32>,
}

impl Normals {
    /// Smooth up to a crease angle, and zero where no triangle has an area.
    pub(super) fn calculated(positions: &[[f32; 3]], points: &[u32], degrees: f64) -> Self {
        let mut corners = points.to_vec();
        Self { values: crease::vertices(positions, &mut corners, degrees).values, corners }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.corners.is_empty()
    }

    #[inline]
    pub(super) fn at(&self, corner: usize) -> [f32; 3] {
        self.values[self.corners[corner] as usize]
    }

    fn append(&mut self, values: &[[f32; 3]], corners: &[u32]) {
        let before = self.values.len() as u32;
        self.values.extend_from_slice(values);
        self.corners.extend(corners.iter().map(|place| before + place));
    }
}

/// Finds places among those met before. It holds only their numbers, since a map from places would
/// be eight times as large, and spend its time waiting for memory.
struct Welder {
    slots: Vec<u32>,
    hasher: RandomState,
}

impl Welder {
    fn for_at_most(places: usize) -> Self {
        Self { slots: vec![u32::MAX; 2 * places + 1], hasher: RandomState::default() }
    }

    /// The number of a place, which is added if it is new.
    #[inline]
    fn number(&mut self, place: DVec3, places: &mut Vec<DVec3>) -> u32 {
        // Adding 0.0 makes -0.0 and 0.0 one position.
        let place = place + 0.0;
        let bits = |place: DVec3| (place.x.to_bits(), place.y.to_bits(), place.z.to_bits());
        let hash = u128::from(self.hasher.hash_one(bits(place)));
        let mut slot = ((hash * self.slots.len() as u128) >> 64) as usize;
        while let Some(&other) = places.get(self.slots[slot] as usize) {
            if bits(other) == bits(place) {
                return self.slots[slot];
            }
            slot = slot.checked_sub(1).unwrap_or(self.slots.len() - 1);
        }
        self.slots[slot] = places.len() as u32;
        places.push(place);
        self.slots[slot]
    }
}

/// Triangles over shared points. Arrays by corner are empty, or three times as long as `faces`.
#[derive(Default)]
pub(super) struct Batch {
    pub(super) places: Vec<DVec3>,
    /// By corner.
    pub(super) points: Vec<u32>,
    /// Empty if no member has normals.
    pub(super) normals: Normals,
    /// By corner.
    pub(super) uvs: Vec<[f32; 2]>,
    /// By corner.
    pub(super) colors: Vec<[u8; 4]>,
    /// By triangle: the place in `face_infos`.
    pub(super) faces: Vec<u32>,
    pub(super) face_infos: Vec<FaceInfo>,
}

impl Batch {
    pub(super) fn new(members: &[Member]) -> Self {
        let mut batch = Self::default();
        let any = |has: fn(&Mesh) -> bool| members.iter().any(|member| has(member.mesh));
        let has_normals = any(|mesh| !mesh.normals.is_empty());
        let (has_uvs, has_colors) = (any(|it| !it.uvs.is_empty()), any(|it| !it.colors.is_empty()));
        let vertex_count = members.iter().map(|it| it.mesh.positions.len()).sum();
        let mut welder = Welder::for_at_most(vertex_count);
        batch.places.reserve_exact(vertex_count);
        for &Member { mesh, tint, .. } in members {
            let weld = |vertex| welder.number(mesh.point(vertex).into(), &mut batch.places);
            let points: Vec<u32> = (0..mesh.positions.len() as u32).map(weld).collect();
            let vertices = || mesh.indices.iter().map(|&vertex| vertex as usize);
            let first_corner = batch.points.len();
            batch.points.extend(vertices().map(|vertex| points[vertex]));
            if !mesh.normals.is_empty() {
                batch.normals.append(&mesh.normals, &mesh.indices);
            } else if has_normals {
                let calculated = batch.crease_normals(first_corner, DEFAULT_CREASE);
                batch.normals.append(&calculated.values, &calculated.corners);
            }
            if has_uvs {
                batch
                    .uvs
                    .extend(vertices().map(|at| mesh.uvs.get(at).copied().unwrap_or_default()));
            }
            if has_colors {
                let color =
                    |at: usize| tinted(mesh.colors.get(at).copied().unwrap_or_default(), tint);
                batch.colors.extend(vertices().map(color));
            }
        }
        batch.number_faces(members);
        batch
    }

    /// Numbers the faces without gaps, in the order of the numbers that they have.
    fn number_faces(&mut self, members: &[Member]) {
        let mut keys: Vec<(u32, usize)> = Vec::new();
        for (place, member) in members.iter().enumerate() {
            let runs = member.mesh.faces.chunk_by(|a, b| a == b).map(|run| run[0]);
            let unnumbered = member.mesh.faces.is_empty().then_some(0);
            keys.extend(runs.chain(unnumbered).map(|face| (face, place)));
        }
        keys.sort_unstable();
        keys.dedup();
        let number = |key| keys.partition_point(|&other| other < key) as u32;
        for (place, Member { mesh, .. }) in members.iter().enumerate() {
            let mut add =
                |face, count| self.faces.extend(std::iter::repeat_n(number((face, place)), count));
            mesh.faces.chunk_by(|a, b| a == b).for_each(|run| add(run[0], run.len()));
            add(0, mesh.primitive_count() - mesh.faces.len());
        }
        let info = |&(_, place): &(u32, usize)| {
            let Member { mesh, style, .. } = members[place];
            FaceInfo { style, has_uvs: !mesh.uvs.is_empty(), has_colors: !mesh.colors.is_empty() }
        };
        self.face_infos = keys.iter().map(info).collect();
    }

    /// The places as offsets from the first, which single precision holds well enough for normals.
    pub(super) fn offsets(&self) -> Vec<[f32; 3]> {
        self.places.iter().map(|&place| (place - self.places[0]).as_vec3().into()).collect()
    }

    /// Normals by the crease angle, for the corners from one on.
    pub(super) fn crease_normals(&self, first_corner: usize, degrees: f64) -> Normals {
        let mut normals =
            Normals::calculated(&self.offsets(), &self.points[first_corner..], degrees);
        normals
            .values
            .iter_mut()
            .filter(|normal| **normal == [0.0; 3])
            .for_each(|normal| normal[2] = 1.0);
        normals
    }

    pub(super) fn is_inside_out(&self) -> bool {
        let corners =
            |points: &[u32; 3]| points.map(|at| self.places[at as usize] - self.places[0]);
        let triangles = self.points.as_chunks().0.iter().map(corners);
        triangles.map(|[a, b, c]| a.dot(b.cross(c))).sum::<f64>() < 0.0 && self.is_closed()
    }

    pub(super) fn is_closed(&self) -> bool {
        all_cancel(self.points.as_chunks().0.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]))
    }
}

/// A colour times a material's, as bytes. The material's opacity stays with its style.
pub(super) fn tinted(color: Color, tint: Color) -> [u8; 4] {
    let factors = [tint[0], tint[1], tint[2], 1.0];
    std::array::from_fn(|channel| (color[channel] * factors[channel] * 255.0).round() as u8)
}
