//! Solids come out watertight, with the area and volume of their formulas.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use facetry_base::Job;
use facetry_brep::*;

use crate::judge::*;
use crate::make::*;

fn whole(surface: Arc<Surface>) -> Body {
    let mut maker = Maker::new(BodyKind::Solid);
    maker.face(surface, false, Vec::new());
    maker.0
}

#[test]
fn a_cylinder_without_a_seam() {
    assert_solid(&can(), 28.0 * PI, 20.0 * PI);
}

#[test]
fn a_cylinder_with_a_seam() {
    let mut maker = Maker::new(BodyKind::Solid);
    let (low, high) = ([2.0, 0.0, 0.0], [2.0, 0.0, 5.0]);
    let bottom = maker.edge(Some(nurbs_circle(2.0)), low, low);
    let top = maker.edge(Some(circle(level(5.0), 2.0)), high, high);
    let seam = maker.edge(None, low, high);
    maker.face(plane(level(0.0)), true, vec![chain(&[(bottom, false)])]);
    maker.face(plane(level(5.0)), false, vec![chain(&[(top, true)])]);
    let wall = chain(&[(seam, false), (bottom, true), (seam, true), (top, false)]);
    maker.face(cylinder(level(0.0), 2.0), false, vec![wall]);
    assert_solid(&maker.0, 28.0 * PI, 20.0 * PI);
}

#[test]
fn a_cone_however_its_tip_is_given() {
    let (rim, tip) = ([3.0, 0.0, 0.0], [0.0, 0.0, 4.0]);
    let narrowing = Surface::Cone { frame: level(0.0), radius: 3.0, half_angle: -(0.75f64.atan()) };
    let past_tip = Surface::Cone { frame: level(4.0), radius: 0.0, half_angle: 0.75f64.atan() };
    for (surface, way) in [narrowing, past_tip].iter().flat_map(|s| (0..4).map(move |way| (s, way)))
    {
        let mut maker = Maker::new(BodyKind::Solid);
        let base = maker.edge(Some(circle(level(0.0), 3.0)), rim, rim);
        maker.face(plane(level(0.0)), true, vec![chain(&[(base, false)])]);
        let loops = match way {
            0 => vec![chain(&[(base, true)])],
            1 => vec![Loop::point(maker.vertex(tip)), chain(&[(base, true)])],
            _ => {
                let seam = maker.edge(None, rim, tip);
                let mut edges = vec![(seam, false), (base, true), (seam, true)];
                edges.extend((way == 3).then(|| (maker.edge(None, tip, tip), true)));
                vec![chain(&edges)]
            }
        };
        maker.face(Arc::new(surface.clone()), false, loops);
        assert_solid(&maker.0, 24.0 * PI, 12.0 * PI);
    }
}

#[test]
fn faces_without_a_loop() {
    let ball = (16.0 * PI, 32.0 * PI / 3.0);
    assert_solid(&whole(sphere(askew(), 2.0)), ball.0, ball.1);
    assert_solid(&whole(nurbs_sphere(2.0)), ball.0, ball.1);
    let offset = Surface::Offset { base: nurbs_sphere(1.5), distance: 0.5 };
    assert_solid(&whole(Arc::new(offset)), ball.0, ball.1);

    let ring = (TAU * TAU * 3.0, TAU * PI * 3.0);
    assert_solid(&whole(torus(3.0, 1.0)), ring.0, ring.1);
    let profile = circle(Frame::new([3.0, 0.0, 0.0], [0.0, -1.0, 0.0], X), 1.0);
    assert_solid(
        &whole(Arc::new(Surface::Spun { curve: profile, frame: level(0.0) })),
        ring.0,
        ring.1,
    );
    let mut tube = whole(Arc::new(Surface::Pipe(Pipe::new(nurbs_circle(3.0), 1.0))));
    tube.faces[0].reversed = true;
    assert_solid(&tube, ring.0, ring.1);
}

#[test]
fn an_apple_and_a_lemon() {
    for major in [1.0f64, -1.0] {
        let (minor, reach) = (2.0, (-major / 2.0).acos());
        let (sin, cos) = reach.sin_cos();
        let area = 2.0 * TAU * minor * (major * reach + minor * sin);
        let discs = major * major * sin
            + major * minor * (reach + sin * cos)
            + minor * minor * (sin - sin.powi(3) / 3.0);
        assert_solid(&whole(torus(major, minor)), area, TAU * minor * discs);
    }
}

#[test]
fn a_half_ball_whose_rim_runs_through_both_poles() {
    let rim = Frame::new([0.0; 3], Y, [1.0, 0.0, 0.4]);
    let mut maker = Maker::new(BodyKind::Solid);
    let edge = maker.ring(circle(rim, 2.0));
    maker.face(plane(rim), true, vec![chain(&[(edge, false)])]);
    maker.face(sphere(level(0.0), 2.0), false, vec![chain(&[(edge, true)])]);
    assert_solid(&maker.0, 12.0 * PI, 16.0 * PI / 3.0);
    maker.0.faces[1].surface = nurbs_sphere(2.0);
    assert_solid(&maker.0, 12.0 * PI, 16.0 * PI / 3.0);
}

#[test]
fn half_a_ring_cut_either_way() {
    let mut bend = Maker::new(BodyKind::Solid);
    let ends = [3.0, -3.0].map(|x| Frame::new([x, 0.0, 0.0], Y, X));
    let edges = ends.map(|end| bend.ring(circle(end, 1.0)));
    (0..2).for_each(|end| bend.face(plane(ends[end]), true, vec![chain(&[(edges[end], false)])]));
    bend.face(torus(3.0, 1.0), false, edges.map(|edge| chain(&[(edge, true)])).into());
    assert_solid(&bend.0, 6.0 * PI * PI + TAU, 3.0 * PI * PI);

    let mut bagel = Maker::new(BodyKind::Solid);
    let [outer, inner] = [4.0, 2.0].map(|radius| bagel.ring(circle(level(0.0), radius)));
    bagel.face(plane(level(0.0)), false, vec![chain(&[(inner, false)]), chain(&[(outer, true)])]);
    bagel.face(torus(3.0, 1.0), false, vec![chain(&[(inner, true)]), chain(&[(outer, false)])]);
    assert_solid(&bagel.0, 6.0 * PI * PI + 12.0 * PI, 3.0 * PI * PI);
}

/// Simpson's rule over a full turn.
fn integral(f: impl Fn(f64) -> f64) -> f64 {
    let step = TAU / 1000.0;
    (0..1000)
        .map(|i| f64::from(i) * step)
        .map(|t| (f(t) + 2.0 * f(t + step / 2.0)) * step / 3.0)
        .sum()
}

#[test]
fn a_stub_whose_edge_is_an_intersection() {
    let mut maker = Maker::new(BodyKind::Solid);
    let end = Frame::new([4.0, 0.0, 0.0], X, Y);
    let (foot, rim) = (maker.ring(saddle()), maker.ring(circle(end, 1.0)));
    maker.face(plane(end), false, vec![chain(&[(rim, true)])]);
    maker.face(cylinder(end, 1.0), false, vec![chain(&[(rim, false)]), chain(&[(foot, true)])]);
    maker.face(cylinder(level(0.0), 2.0), true, vec![chain(&[(foot, false)])]);
    let depth = |t: f64| (4.0 - t.cos().powi(2)).sqrt();
    let area = PI + integral(|t| 4.0 - depth(t)) + integral(|t| t.sin().powi(2) * 2.0 / depth(t));
    assert_solid(&maker.0, area, integral(|t| t.sin().powi(2) * (4.0 - depth(t))));
}

#[test]
fn tolerant_edges_that_miss_their_faces_leave_no_gap() {
    let mut body = can();
    body.edges[1].curve =
        Some(Span::new(circle(Frame::new([0.004, 0.0, 5.003], Z, Y), 2.002), None, false));
    body.edges[1].tolerance = 0.01;
    let mesh = body.tessellate(&fineness(TOLERANCE), &Job::default()).unwrap();
    assert!(is_watertight(&mesh) && mesh.failures.is_empty());
    assert_near(volume(&mesh), 20.0 * PI, 0.004);
}

#[test]
fn a_wall_far_thinner_than_the_tolerance_stays_whole() {
    let mut maker = Maker::new(BodyKind::Solid);
    let turned = |height: f64| Frame::new([0.0, 0.0, height], Z, [1.0, 0.11, 0.0]);
    let outer = [0.0, 1.0].map(|height| maker.ring(circle(level(height), 2.0)));
    let inner = [0.0, 1.0].map(|height| maker.ring(circle(turned(height), 1.999)));
    let pair = |a: u32, b: u32| vec![chain(&[(a, true)]), chain(&[(b, false)])];
    maker.face(plane(level(0.0)), true, pair(inner[0], outer[0]));
    maker.face(plane(level(1.0)), false, pair(outer[1], inner[1]));
    maker.face(cylinder(level(0.0), 2.0), false, pair(outer[0], outer[1]));
    maker.face(cylinder(level(0.0), 1.999), true, pair(inner[1], inner[0]));
    let mesh = mesh_within(&maker.0, 0.1);
    assert!(is_watertight(&mesh) && volume(&mesh) > 0.0);
}

#[test]
fn two_faces_that_span_the_same_chord_stay_apart() {
    // A flat envelope: the rhombus on top and the shorter one below have the same short diagonal.
    let mut maker = Maker::new(BodyKind::Solid);
    let corners = [[-9.0, 0.0, 0.0], [0.0, -1.0, 0.0], [9.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let upper = [0, 1, 2, 3].map(|at| maker.edge(None, corners[at], corners[(at + 1) % 4]));
    let inset = corners.map(|[x, y, z]| [x / 2.0, y, z]);
    let lower = [0, 1, 2, 3].map(|at| maker.edge(None, inset[at], inset[(at + 1) % 4]));
    let floor = || plane(level(0.0));
    maker.face(floor(), false, vec![chain(&upper.map(|edge| (edge, true)))]);
    maker.face(floor(), true, vec![chain(&[3, 2, 1, 0].map(|at| (lower[at], false)))]);
    for [a, b] in [[1, 2], [3, 0]] {
        let tip = [(upper[b], false), (upper[a], false), (lower[a], true), (lower[b], true)];
        maker.face(floor(), true, vec![chain(&tip)]);
    }
    let mesh = mesh_within(&maker.0, TOLERANCE);
    assert!(is_watertight(&mesh));
    assert_near(area(&mesh), 36.0, 1e-9);
}

#[test]
fn a_face_without_height_is_no_fault() {
    let mut body = can();
    let rim = body.add_edge(Edge::new(Some(Span::new(circle(level(5.0), 2.0), None, false)), None));
    body.faces[1].loops = vec![chain(&[(rim, true)])];
    body.add_face(Face::new(
        cylinder(level(0.0), 2.0),
        false,
        vec![chain(&[(1, true)]), chain(&[(rim, false)])],
    ));
    let mesh = body.tessellate(&fineness(TOLERANCE), &Job::default()).unwrap();
    assert!(is_watertight(&mesh) && mesh.failures.is_empty());
    assert_near(area(&mesh), 28.0 * PI, 0.004);
}

#[test]
fn a_face_with_the_wrong_sense_follows_its_neighbours() {
    for face in 0..3 {
        let mut body = can();
        body.faces[face].reversed ^= true;
        let mesh = body.tessellate(&fineness(TOLERANCE), &Job::default()).unwrap();
        assert!(is_watertight(&mesh) && mesh.flipped == 1);
        assert_near(volume(&mesh), 20.0 * PI, 0.004);
    }
}

#[test]
fn the_scale_applies_to_the_result_and_to_the_tolerance() {
    let mut body = can();
    body.scale = 1000.0;
    let scaled = body.tessellate(&fineness(1000.0 * TOLERANCE), &Job::default()).unwrap();
    assert_eq!(scaled.triangles, mesh_within(&can(), TOLERANCE).triangles);
    assert_near(volume(&scaled), 20e9 * PI, 0.004);
}

#[test]
fn the_angle_bounds_the_turn_of_an_edge() {
    let mut coarse = fineness(10.0);
    coarse.angle = 10f64.to_radians();
    let mesh = can().tessellate(&coarse, &Job::default()).unwrap();
    assert_eq!(mesh.faces.iter().filter(|&&face| face == 0).count(), 36 - 2);
}

#[test]
fn the_threads_make_no_difference() {
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| can().tessellate(&fineness(TOLERANCE), &Job::default()).unwrap())
    };
    assert_eq!(on(1), on(4));
}

#[test]
fn a_ring_that_rounding_has_left_no_width_joins_its_neighbours() {
    let mut maker = Maker(can());
    maker.0.tolerance = 0.1;
    let inner = maker.ring(circle(Frame::new([1e-4, 0.0, 5.0], Z, [0.3, 1.0, 0.0]), 2.0));
    let rim = std::mem::replace(&mut maker.0.faces[1].loops, vec![chain(&[(inner, true)])]);
    maker.face(plane(level(5.0)), false, [rim, vec![chain(&[(inner, false)])]].concat());
    let mesh = maker.0.tessellate(&fineness(1e-3), &facetry_base::Job::default()).unwrap();
    assert!(mesh.failures.is_empty() && is_watertight(&mesh));
    assert_near(area(&mesh), 28.0 * PI, 2e-3);
}
