//! The analytic surfaces under the faces of a mesh (clause 9). Their lengths are metres.

use std::sync::Arc;

use facetry_base::{Job, Result, invalid};
use facetry_brep::{Body, Frame, Point, Surface};
use facetry_scene::{Mesh, Unit};
use foldhash::{HashMap, HashSet};
use glam::DVec3;
use serde::Serialize;

use super::analytic::distance;
use super::element::LWPA;
use super::lists::{self, place};
use super::rebuild::{self, Facet};
use crate::Guid;
use crate::codec::Predictor;
use crate::element::Content;
use crate::fields::Fields;
use crate::reader::Reader;

/// The corners of a quantised mesh lie within this share of its size from their surfaces.
const QUANTISED: f64 = 5e-3;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(crate) struct Lwpa {
    /// Of the B-rep's faces, analytic or not.
    face_count: usize,
    surfaces: Vec<Analytic>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct Analytic {
    face: usize,
    #[serde(flatten)]
    shape: Shape,
    origin: Point,
    axis: Point,
    x_axis: Point,
}

/// Table 100.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Shape {
    Plane,
    Cylinder { radius: f64 },
    Cone { radius: f64, half_angle: f64 },
    Sphere { radius: f64 },
    Torus { major_radius: f64, minor_radius: f64 },
}

/// One of the four lists from which each surface takes what it needs.
struct Supply(std::vec::IntoIter<f64>);

impl Supply {
    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let mut values = Vec::new();
        reader.list(&mut values).map(|()| Self(values.into_iter()))
    }

    fn one(&mut self) -> Result<f64> {
        self.0.next().ok_or_else(|| invalid!("it has too few numbers for its surfaces"))
    }

    fn three(&mut self) -> Result<Point> {
        Ok([self.one()?, self.one()?, self.one()?])
    }
}

impl Lwpa {
    pub(super) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        reader.old_local_version(1)?;
        let (face_count, count) = (reader.quantity(0)?, reader.quantity(0)?);
        let mut lwpa = Self { face_count, surfaces: Vec::new() };
        if count == 0 {
            return Ok(lwpa);
        }
        let faces = lists::indices(reader, count)?;
        let kinds = lists::packet(reader, Predictor::None, Some(count))?;
        let (mut points, mut axes) = (Supply::read(reader)?, Supply::read(reader)?);
        let (mut radii, mut angles) = (Supply::read(reader)?, Supply::read(reader)?);
        for (face, kind) in faces.into_iter().zip(kinds) {
            let shape = match kind {
                1 => Shape::Plane,
                2 => Shape::Cylinder { radius: radii.one()? },
                3 => Shape::Cone { radius: radii.one()?, half_angle: angles.one()? },
                4 => Shape::Sphere { radius: radii.one()? },
                5 => Shape::Torus { major_radius: radii.one()?, minor_radius: radii.one()? },
                _ => return Err(invalid!("surfaces of type {kind} are unknown")),
            };
            let face = place(face, face_count, "face")?;
            let (origin, axis, x_axis) = (points.three()?, axes.three()?, axes.three()?);
            lwpa.surfaces.push(Analytic { face, shape, origin, axis, x_axis });
        }
        match [points, axes, radii, angles].iter().map(|supply| supply.0.len()).sum() {
            0usize => Ok(lwpa),
            left => Err(invalid!("it has {left} numbers more than its surfaces need")),
        }
    }

    /// The element, for writing.
    pub(crate) fn to_element(&self) -> LwpaElement {
        let mut element = LwpaElement { face_count: self.face_count, ..LwpaElement::default() };
        let [points, axes, radii, angles] = &mut element.supplies;
        for Analytic { face, shape, origin, axis, x_axis } in &self.surfaces {
            let (kind, own_radii, angle) = match *shape {
                Shape::Plane => (1, vec![], None),
                Shape::Cylinder { radius } => (2, vec![radius], None),
                Shape::Cone { radius, half_angle } => (3, vec![radius], Some(half_angle)),
                Shape::Sphere { radius } => (4, vec![radius], None),
                Shape::Torus { major_radius: major, minor_radius: minor } => {
                    (5, vec![major, minor], None)
                }
            };
            element.faces.push(*face as i32);
            element.kinds.push(kind);
            points.extend(origin);
            axes.extend(axis.iter().chain(x_axis));
            radii.extend(own_radii);
            angles.extend(angle);
        }
        element
    }

    /// How many face groups of the meshes have a surface here, and how many of them lie off it.
    pub(super) fn compare(&self, meshes: &[Mesh], unit: Unit) -> (usize, usize) {
        let surfaces = self.surfaces_by_face();
        let (mut compared, mut astray) = (HashSet::default(), HashSet::default());
        for (facets, reach) in facets_of(meshes, unit) {
            for (corners, face) in facets {
                let Some(surface) = surfaces.get(&face) else { continue };
                compared.insert(face);
                if !corners.iter().all(|&corner| distance(surface, corner.into()) <= reach) {
                    astray.insert(face);
                }
            }
        }
        (compared.len(), astray.len())
    }

    /// Fails unless every face has a surface. The format has none for splines and blends.
    pub(super) fn check_complete(&self) -> Result<()> {
        match self.surfaces.len() >= self.face_count {
            true => Ok(()),
            false => Err(invalid!("some of its faces are not analytic")),
        }
    }

    /// The solids that the meshes show, in a part's unit.
    pub(super) fn solids(&self, meshes: &[Mesh], unit: Unit, job: &Job) -> Result<Vec<Body>> {
        let surfaces = self.surfaces_by_face();
        let shapes: Vec<_> = facets_of(meshes, unit).filter(|it| !it.0.is_empty()).collect();
        let solid = |facets: &[Facet], reach: f64| {
            let mut body = rebuild::solid(facets, &surfaces, reach, job)?;
            body.scale = unit.metres().recip();
            Ok(body)
        };
        let each: Result<_> = shapes.iter().map(|(facets, reach)| solid(facets, *reach)).collect();
        // A body whose faces have several colours may be spread over several shapes.
        each.or_else(|error| {
            let all: Vec<Facet> = shapes.iter().flat_map(|it| &it.0).copied().collect();
            let reach = shapes.iter().fold(0.0, |most, it| it.1.max(most));
            if shapes.len() > 1 { Ok(vec![solid(&all, reach)?]) } else { Err(error) }
        })
    }

    fn surfaces_by_face(&self) -> HashMap<usize, Arc<Surface>> {
        self.surfaces.iter().map(|own| (own.face, Arc::new(own.to_surface()))).collect()
    }
}

/// The triangles of each mesh in metres, and how far their corners may lie from their surfaces.
fn facets_of(meshes: &[Mesh], unit: Unit) -> impl Iterator<Item = (Vec<Facet>, f64)> {
    // Each shape counts its face groups from 0, and the surfaces count on across the shapes.
    meshes.iter().scan(0usize, move |next, mesh| {
        let first = *next;
        *next = first.saturating_add(mesh.faces.iter().max().map_or(0, |&last| last as usize + 1));
        let facet = |(triangle, &group): (&[u32; 3], &u32)| {
            let corners = triangle.map(|corner| DVec3::from(mesh.point(corner)) * unit.metres());
            (corners, first.saturating_add(group as usize))
        };
        let facets = mesh.triangles().iter().zip(&mesh.faces).map(facet).collect();
        Some((facets, QUANTISED * mesh.bounds().diagonal() * unit.metres()))
    })
}

/// An LWPA element, as it is written.
#[derive(Default)]
pub(crate) struct LwpaElement {
    face_count: usize,
    faces: Vec<i32>,
    kinds: Vec<i32>,
    /// Points, axes, radii and angles.
    supplies: [Vec<f64>; 4],
}

impl Content for LwpaElement {
    fn blank(_type_id: Guid, _base_type: u8) -> Self {
        Self::default()
    }

    fn type_id(&self) -> Guid {
        LWPA
    }

    fn base_type(&self) -> u8 {
        9
    }

    fn fields(&mut self, io: &mut impl Fields) -> Result<()> {
        io.old_local_version(1)?;
        io.quantity(self.face_count)?;
        if io.quantity(self.faces.len())? == 0 {
            return Ok(());
        }
        io.packet(&mut self.faces, Predictor::Lag1, None)?;
        io.packet(&mut self.kinds, Predictor::None, None)?;
        self.supplies.iter_mut().try_for_each(|supply| io.list(supply))
    }
}

impl Analytic {
    fn to_surface(&self) -> Surface {
        let frame = Frame::new(self.origin, self.axis, self.x_axis);
        match self.shape {
            Shape::Plane => Surface::Plane { frame },
            Shape::Cylinder { radius } => Surface::Cylinder { frame, radius },
            Shape::Cone { radius, half_angle } => Surface::Cone { frame, radius, half_angle },
            Shape::Sphere { radius } => Surface::Sphere { frame, radius },
            Shape::Torus { major_radius: major, minor_radius: minor } => {
                Surface::Torus { frame, major, minor }
            }
        }
    }
}
