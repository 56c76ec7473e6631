//! The constrained Delaunay triangulation of a face's polygons.

use glam::DVec2;
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{
    ConstrainedDelaunayTriangulation, HasPosition, Intersection, LineIntersectionIterator, Point2,
    PositionInTriangulation, Triangulation as _,
};

use super::ring::{Corner, Ring};

/// Positions are rounded to this many steps across the face, so that noise does not tell apart
/// points that are the same or in line.
const RESOLUTION: f64 = (1u64 << 38) as f64;

/// The bulk loader sweeps a growing circle, which takes quadratic time on a strip such as a
/// thread. A face this many times longer than wide is swept from end to end instead.
const SLENDER: f64 = 40.0;

/// While all its sites lie on one line, the triangulation sorts them anew for each further one.
const MOST_IN_LINE: usize = 256;

#[derive(Debug, Clone, Copy)]
pub(super) struct Site {
    position: Point2<f64>,
    /// The index of its corner.
    pub(super) corner: u32,
}

impl HasPosition for Site {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.position
    }
}

/// How many of the first sites lie on one line. Their positions are whole numbers, so this is exact.
fn leading_in_line(sites: &[Site]) -> usize {
    let [first, second, ..] = sites else { return sites.len() };
    let way = |site: &Site| {
        [site.position.x - first.position.x, site.position.y - first.position.y]
            .map(|part| i128::from(part as i64))
    };
    let [x, y] = way(second);
    sites.iter().map(way).take_while(|&[other_x, other_y]| x * other_y == y * other_x).count()
}

/// What is known of an edge of the triangulation.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Side {
    /// Whether it has the face on exactly one side.
    is_wall: bool,
    /// The corners that the measures are of: a flip keeps this record but changes the edge.
    pub(super) measured: [u32; 2],
    /// The signed distance from its middle to the surface.
    pub(super) sag: f32,
    /// Above 1 if it is too long for any other reason.
    pub(super) strain: f32,
}

pub(super) type Delaunay = ConstrainedDelaunayTriangulation<Site, (), Side>;

pub(super) struct Triangulation {
    pub(super) delaunay: Delaunay,
    /// The polygons' corners in order, then the inner points.
    pub(super) corners: Vec<Corner>,
    /// For each side of the polygons that could not be made an edge, the corner it starts at, and
    /// those of the sides that it crosses.
    pub(super) crossings: Vec<Vec<u32>>,
    /// Whether its border is exactly the polygons.
    pub(super) is_faithful: bool,
    origin: DVec2,
    scale: DVec2,
}

impl Triangulation {
    pub(super) fn new(
        polygons: &[Ring],
        inner: Vec<Corner>,
        [low, high]: [DVec2; 2],
        scale: DVec2,
    ) -> Option<Self> {
        let mut corners: Vec<Corner> =
            polygons.iter().flat_map(|ring| &ring.corners).copied().collect();
        corners.extend(inner);
        let scale = scale * (RESOLUTION / ((high - low) * scale).max_element());
        let scale = if scale.is_finite() { scale } else { DVec2::ZERO };
        let mut this = Self {
            delaunay: Delaunay::new(),
            corners,
            crossings: Vec::new(),
            is_faithful: true,
            origin: low,
            scale,
        };
        let handles = this.load((high - low) * scale)?;
        let mut first = 0;
        for count in polygons.iter().map(|ring| ring.corners.len()) {
            for index in 0..count {
                this.add_wall(
                    first + index,
                    handles[first + index],
                    handles[first + (index + 1) % count],
                );
            }
            first += count;
        }
        Some(this)
    }

    fn position(&self, uv: DVec2) -> Point2<f64> {
        let at = ((uv - self.origin) * self.scale).round();
        Point2::new(at.x + 0.0, at.y + 0.0)
    }

    /// Triangulates all corners, and gives the vertex of each.
    fn load(&mut self, extent: DVec2) -> Option<Vec<FixedVertexHandle>> {
        let site = |(index, corner): (usize, &Corner)| Site {
            position: self.position(corner.uv),
            corner: index as u32,
        };
        let mut sites: Vec<Site> = self.corners.iter().enumerate().map(site).collect();
        sites.sort_unstable_by_key(|Site { position, corner }| {
            let (x, y) = (position.x as i64, position.y as i64);
            if extent.x >= extent.y { (x, y, *corner) } else { (y, x, *corner) }
        });
        let mut handles = vec![FixedVertexHandle::from_index(0); sites.len()];
        let mut distinct: Vec<Site> = Vec::with_capacity(sites.len());
        for site in sites {
            match distinct.last().filter(|last| last.position == site.position) {
                Some(last) => {
                    let [a, b] = [last, &site].map(|site| self.corners[site.corner as usize].point);
                    self.is_faithful &= a == b;
                }
                None => distinct.push(site),
            }
            handles[site.corner as usize] = FixedVertexHandle::from_index(distinct.len() - 1);
        }
        let count = distinct.len();
        let in_line = leading_in_line(&distinct);
        if in_line > MOST_IN_LINE {
            // The first site off the line goes third. Without one, the face has no area.
            distinct.get_mut(2..=in_line)?.rotate_right(1);
            for handle in &mut handles {
                *handle = FixedVertexHandle::from_index(match handle.index() {
                    index if index == in_line => 2,
                    index => index + usize::from((2..in_line).contains(&index)),
                });
            }
        }
        if extent.max_element() > SLENDER * extent.min_element() {
            self.delaunay = Delaunay::with_capacity(count, 3 * count, 2 * count);
            distinct.into_iter().try_for_each(|site| self.delaunay.insert(site).map(drop)).ok()?;
        } else {
            self.delaunay = Delaunay::bulk_load_cdt(distinct, Vec::new()).ok()?;
        }
        (self.delaunay.num_vertices() == count).then_some(handles)
    }

    fn add_wall(&mut self, corner: usize, from: FixedVertexHandle, to: FixedVertexHandle) {
        if from == to {
            return;
        }
        let added = self.toggle(from, to);
        self.is_faithful &= added == 1;
        if added > 0 {
            return;
        }
        // A detour along the edges that it would cross keeps inside and outside well defined.
        let (mut crossed, mut detour) = (vec![corner as u32], vec![from]);
        for meeting in LineIntersectionIterator::new_from_handles(&self.delaunay, from, to) {
            match meeting {
                Intersection::VertexIntersection(vertex) => detour.push(vertex.fix()),
                Intersection::EdgeOverlap(_) => {}
                Intersection::EdgeIntersection(edge) => {
                    detour.push(edge.from().fix());
                    if edge.is_constraint_edge() {
                        let [a, b] = edge.vertices().map(|vertex| vertex.data().corner);
                        crossed.push(if a.abs_diff(b) == 1 { a.min(b) } else { a.max(b) });
                    }
                }
            }
        }
        detour.push(to);
        detour.dedup();
        for pair in detour.windows(2) {
            self.toggle(pair[0], pair[1]);
        }
        self.crossings.push(crossed);
    }

    /// Makes the line between two vertices a wall, or no longer one. Gives its number of edges.
    fn toggle(&mut self, from: FixedVertexHandle, to: FixedVertexHandle) -> usize {
        let edges = self.delaunay.try_add_constraint(from, to);
        for edge in &edges {
            self.delaunay.undirected_edge_data_mut(edge.as_undirected()).data_mut().is_wall ^= true;
        }
        edges.len()
    }

    /// The triangles that are behind an odd number of walls.
    pub(super) fn inside(&self) -> Vec<FixedFaceHandle<InnerTag>> {
        let mut seen = vec![false; self.delaunay.num_all_faces()];
        let mut inside = Vec::with_capacity(seen.len());
        let mut entries: Vec<_> =
            self.delaunay.convex_hull().map(|edge| (edge.rev(), false)).collect();
        while let Some((edge, from_inside)) = entries.pop() {
            let Some(face) = edge.face().as_inner() else { continue };
            if std::mem::replace(&mut seen[face.index()], true) {
                continue;
            }
            let is_inside = from_inside != edge.as_undirected().data().data().is_wall;
            if is_inside {
                inside.push(face.fix());
            }
            entries.extend([(edge.next().rev(), is_inside), (edge.prev().rev(), is_inside)]);
        }
        inside
    }

    /// Adds an inner point, unless it would lie on a wall or on another point.
    pub(super) fn insert(&mut self, corner: Corner, near: FixedVertexHandle) -> bool {
        let position = self.position(corner.uv);
        let fits = position.x.is_finite() && position.y.is_finite() && corner.point.is_finite();
        let is_free = fits
            && match self.delaunay.locate_with_hint(position, near) {
                PositionInTriangulation::OnFace(_) => true,
                PositionInTriangulation::OnEdge(edge) => {
                    !self.delaunay.is_constraint_edge(edge.as_undirected())
                }
                _ => false,
            };
        let site = Site { position, corner: self.corners.len() as u32 };
        let is_added = is_free && self.delaunay.insert_with_hint(site, near).is_ok();
        if is_added {
            self.corners.push(corner);
        }
        is_added
    }

    /// The corners of the triangles inside, counter-clockwise in the parameters.
    pub(super) fn triangles(&self, inside: &[FixedFaceHandle<InnerTag>]) -> Vec<[u32; 3]> {
        let of_face = |&face| {
            self.delaunay.face::<InnerTag>(face).vertices().map(|vertex| vertex.data().corner)
        };
        let is_proper = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|corner| self.corners[corner as usize].point);
            a != b && b != c && c != a
        };
        inside.iter().map(of_face).filter(is_proper).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A long wedge, whose blunt end has all corners but the tip.
    fn wedge(count: u32, tip: DVec2) -> Option<Triangulation> {
        let corner = |uv: DVec2| {
            let (point, normal) = (uv.extend(0.0), glam::DVec3::Z);
            Corner { uv, point, on_surface: point, normal, source: None, idle_axis: None }
        };
        let end = (0..count).rev().map(|step| DVec2::new(0.0, f64::from(step) / f64::from(count)));
        let ring = Ring { corners: end.chain([tip]).map(corner).collect(), shift: DVec2::ZERO };
        Triangulation::new(&[ring], Vec::new(), [DVec2::ZERO, DVec2::new(100.0, 1.0)], DVec2::ONE)
    }

    #[test]
    fn many_corners_in_line_keep_their_walls_and_alone_make_no_face() {
        let mesh = wedge(50_000, DVec2::new(100.0, 0.5)).unwrap();
        assert!(mesh.is_faithful && mesh.crossings.is_empty());
        assert_eq!(mesh.inside().len(), 49_999);
        assert!(wedge(50_000, DVec2::Y).is_none());
    }
}
