//! Solids from a coarse, rounded mesh and the surfaces under it.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use facetry_base::{Job, Result};
use facetry_brep::{Body, Curve, Fineness, Frame, Surface};
use glam::DVec3;

use crate::exact::rebuild::{Facet, solid};

const SIDES: u32 = 12;

/// A rod of radius 2 and height 3 whose top has a fillet of radius 1, rounded to a thousandth.
fn rod() -> Vec<Facet> {
    let fillet = (1..=3).map(|step| (FRAC_PI_2 * f64::from(step) / 3.0).sin_cos());
    let fillet = fillet.map(|(sin, cos)| ([1.0 + cos, 2.0 + sin], 2));
    // Each point of the profile, with the face that ends there.
    let mut profile = vec![([0.0, 0.0], 0), ([2.0, 0.0], 0), ([2.0, 2.0], 1)];
    profile.extend(fillet.chain([([0.0, 3.0], 3)]));
    let at = |[radius, height]: [f64; 2], side: u32| {
        let (sin, cos) = (TAU * f64::from(side % SIDES) / f64::from(SIDES)).sin_cos();
        (DVec3::new(radius * cos, radius * sin, height + 4e-4) * 1e3).round() / 1e3
    };
    let mut facets = Vec::new();
    for (&(from, _), &(to, face)) in profile.iter().zip(&profile[1..]) {
        for side in 0..SIDES {
            let [a, b, c, d] = [at(from, side), at(from, side + 1), at(to, side + 1), at(to, side)];
            facets.extend([([a, b, c], face), ([a, c, d], face)]);
        }
    }
    facets
}

fn rebuilt(facets: &[Facet], radius: f64) -> Result<Body> {
    let level = |height: f64| Frame::new([0.0, 0.0, height + 4e-4], [0.0, 0.0, 1.0], [1.0; 3]);
    let surfaces = [
        Surface::Plane { frame: level(0.0) },
        Surface::Cylinder { frame: level(0.0), radius },
        Surface::Torus { frame: level(2.0), major: 1.0, minor: 1.0 },
        Surface::Plane { frame: level(3.0) },
    ];
    let surfaces = surfaces.into_iter().map(Arc::new).enumerate().collect();
    solid(facets, &surfaces, 0.01, &Job::default())
}

#[test]
fn edges_are_exact_also_where_faces_touch() {
    let body = rebuilt(&rod(), 2.0).unwrap();
    assert_eq!(body.edges.len(), 3);
    for (edge, wanted) in body.edges.iter().zip([[2.0, 0.0], [2.0, 2.0], [1.0, 3.0]]) {
        let Curve::Circle { frame, radius } = *edge.curve.as_ref().unwrap().curve else {
            unreachable!("{edge:?}")
        };
        let off = [radius - wanted[0], frame.origin()[2] - 4e-4 - wanted[1]];
        assert!(off.iter().all(|off| off.abs() < 1e-7), "{off:?}");
    }
    let mut fineness = Fineness::default();
    fineness.angle = 2f64.to_radians();
    let mesh = body.tessellate(&fineness, &Job::default()).unwrap();
    let corners = mesh.triangles.iter().map(|it| it.map(|at| mesh.positions[at as usize].into()));
    let volume: f64 = corners.map(|[a, b, c]: [DVec3; 3]| a.dot(b.cross(c)) / 6.0).sum();
    // Two cylinders, and the fillet by Pappus's theorem.
    let wanted = 9.0 * PI + PI * PI / 2.0 + TAU / 3.0;
    assert!((volume / wanted - 1.0).abs() < 1e-3, "{volume} is not {wanted}");
    assert_eq!(mesh.flipped, 0);
}

#[test]
fn a_mesh_that_is_open_or_off_its_surfaces_gives_no_solid() {
    let cause = |outcome: Result<Body>| outcome.unwrap_err().to_string();
    assert!(cause(rebuilt(&rod()[2..], 2.0)).contains("not closed"));
    assert!(cause(rebuilt(&rod(), 2.1)).contains("off its surfaces"));
}
