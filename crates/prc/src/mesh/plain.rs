//! Plain meshes (8.8.5): triangles, fans and strips, each with its own layout of indices.

use facetry_base::{Job, Result, ResultExt, invalid};

use super::Paint;
use super::soup::Soup;
use super::variants::Variants;
use crate::record::{Face, Index, Normals, PlainMesh, Run, Topology};

/// Separate triangles are read so many corners at a time, which then stay in the cache.
const BATCH: usize = 3 * 512;

/// The indices of one stored corner.
#[derive(Clone, Copy, Default)]
struct Corner {
    point: u32,
    normal: u32,
    uv: u32,
}

struct Decoder<'a> {
    mesh: &'a PlainMesh,
    soup: Soup,
    /// The indices from the current corner on.
    rest: &'a [u32],
    corners: Vec<Corner>,
    lacks_normals: bool,
    lacks_uvs: bool,
}

pub(super) fn decode(mesh: &PlainMesh, job: &Job, oddities: &mut Vec<String>) -> Result<Soup> {
    let mut soup = Soup::default();
    soup.set_positions(mesh.coordinates.values.as_chunks().0);
    if !mesh.must_calculate_normals {
        let points = soup.positions.len();
        soup.normals = Variants::new(points, points.max(mesh.normals.len() / 3));
    }
    // What separate triangles would need.
    let triangles = mesh.indices.len() / if mesh.must_calculate_normals { 3 } else { 6 };
    soup.corners.reserve_exact(3 * triangles);
    soup.faces.reserve_exact(triangles);
    let mut decoder = Decoder {
        mesh,
        soup,
        rest: &mesh.indices,
        corners: Vec::new(),
        lacks_normals: false,
        lacks_uvs: false,
    };
    for (number, face) in (0..).zip(&mesh.faces) {
        decoder.face(number, face, job).within(|| format!("face {number}"))?;
    }
    if decoder.lacks_normals {
        oddities.push("a mesh refers to normals that it lacks".into());
    }
    if decoder.lacks_uvs {
        oddities.push("a mesh refers to texture coordinates that it lacks".into());
    }
    let mut soup = decoder.soup;
    soup.corners.shrink_to_fit();
    soup.faces.shrink_to_fit();
    if mesh.must_calculate_normals {
        soup.calculate_normals(mesh.crease_angle);
    }
    Ok(soup)
}

/// The corners of a run that make one of its triangles.
#[inline(always)]
fn places(topology: Topology, at: usize) -> [usize; 3] {
    match topology {
        Topology::Triangles => [3 * at, 3 * at + 1, 3 * at + 2],
        Topology::Fan => [0, at + 1, at + 2],
        Topology::Strip => [at + at % 2, at + 1 - at % 2, at + 2],
    }
}

impl Decoder<'_> {
    fn face(&mut self, number: u32, face: &Face, job: &Job) -> Result<()> {
        // Without normals, some writers count starts as if they were there and some do not.
        if !self.mesh.must_calculate_normals {
            self.rest = self.mesh.indices.get(face.start as usize..).unwrap_or_default();
        }
        let mut colors = face.colors.as_ref().map_or(&[][..], |colors| &colors.colors);
        let (mut styles, mut style) = (face.styles.iter().copied(), Index::NONE);
        let mut corners_read = 0;
        for whole in face.runs() {
            let own_colors = colors.split_off(..whole.corners).unwrap_or_default();
            let is_separate = whole.topology == Topology::Triangles;
            let batch = if is_separate { BATCH } else { whole.corners.max(1) };
            for start in (0..whole.corners).step_by(batch) {
                let run = Run { corners: batch.min(whole.corners - start), ..whole };
                self.read_corners(run, face.texture_count.max(1) as usize)?;
                self.add_triangles(run, own_colors.get(start..).unwrap_or_default());
            }
            corners_read += whole.corners as u64;
            let mut left = whole.triangle_count();
            while left > 0 {
                style = styles.next().unwrap_or(style);
                let count = if is_separate && styles.len() > 0 { 1 } else { left };
                let paint = Paint {
                    style,
                    behavior: face.behavior as u16,
                    face: None,
                    has_uvs: whole.is_textured,
                    has_colors: !own_colors.is_empty(),
                };
                self.soup.paint(count, paint);
                left -= count;
            }
        }
        self.soup.faces.resize(self.soup.corners.len() / 3, number);
        // Faces may share indices, so the file's size does not bound their triangles.
        job.charge(corners_read * size_of::<Corner>() as u64)
    }

    fn read_corners(&mut self, run: Run, texture_count: usize) -> Result<()> {
        let too_few =
            || invalid!("it needs more than the mesh's {} indices", self.mesh.indices.len());
        let (mut corner, mut rest) = (Corner::default(), self.rest);
        let count = self.soup.positions.len();
        self.corners.clear();
        for place in 0..run.corners {
            let has_normal = match (run.normals, run.topology) {
                (Normals::First, Topology::Triangles) => place % 3 == 0,
                (Normals::First, _) => place == 0,
                _ => true,
            };
            if has_normal && !self.mesh.must_calculate_normals {
                corner.normal = *rest.split_off_first().ok_or_else(too_few)? / 3;
            }
            if run.is_textured {
                corner.uv = rest.split_off(..texture_count).ok_or_else(too_few)?[0];
            }
            let point = *rest.split_off_first().ok_or_else(too_few)? / 3;
            if point as usize >= count {
                return Err(invalid!("it uses point {point}, and the mesh has {count}"));
            }
            self.corners.push(Corner { point, ..corner });
        }
        self.rest = rest;
        Ok(())
    }

    fn add_triangles(&mut self, run: Run, colors: &[[u8; 4]]) {
        let (soup, corners) = (&mut self.soup, &self.corners);
        let before = soup.corners.len();
        let all = || (0..run.triangle_count()).flat_map(|at| places(run.topology, at));
        let normals = self.mesh.normals.as_chunks::<3>().0;
        for at in 0..run.triangle_count() {
            for place in places(run.topology, at) {
                let mut vertex = corners[place].point;
                if !self.mesh.must_calculate_normals {
                    let owner = if run.normals == Normals::EachTriangle { at } else { place };
                    let normal = normals.get(corners[owner].normal as usize);
                    self.lacks_normals |= normal.is_none();
                    let [x, y, z] = normal.copied().unwrap_or_default();
                    vertex = soup.normals.of(vertex, [x as f32, y as f32, z as f32]);
                }
                soup.corners.push(vertex);
            }
        }
        if run.is_textured {
            let stored = &self.mesh.texture_coordinates;
            let has_pair_for_each = stored.len() == 2 * soup.positions.len();
            soup.uvs.resize(before, [0.0; 2]);
            soup.uvs.extend(all().map(|place| {
                let corner = corners[place];
                // One writer stores a pair for each point, and -2 in place of every index.
                let is_by_point = corner.uv > i32::MAX as u32 && has_pair_for_each;
                let start = if is_by_point { 2 * corner.point } else { corner.uv };
                let uv = stored.get(start as usize..).and_then(<[f64]>::first_chunk::<2>);
                self.lacks_uvs |= uv.is_none();
                uv.map_or([0.0; 2], |&[u, v]| [u as f32, v as f32])
            }));
        }
        if !colors.is_empty() {
            soup.colors.resize(before, [0; 4]);
            soup.colors.extend(all().map(|place| colors[place]));
        }
    }
}
