//! Edges of many turns, cut for STEP.

use std::f64::consts::TAU;
use std::sync::Arc;

use facetry_base::Job;
use facetry_brep::*;

use crate::judge::*;
use crate::make::*;

/// A band of width 1 that winds round a cylinder of radius 2, rising by 3 in each turn.
fn band(turns: f64) -> Body {
    sheet(cylinder(level(0.0), 2.0), |maker, _| {
        let [lower, upper] = [0.0, 1.0].map(|height| {
            let (frame, rise) = (level(height), 3.0 / TAU);
            let helix = Arc::new(Curve::Helix { frame, radius: 2.0, widening: 0.0, rise });
            let ends = [0.0, turns * TAU].map(|t| helix.point(t));
            (maker.edge(Some(helix), ends[0], ends[1]), ends)
        });
        let [start, end] = [0, 1].map(|end| maker.edge(None, lower.1[end], upper.1[end]));
        vec![chain(&[(lower.0, true), (end, true), (upper.0, false), (start, false)])]
    })
}

fn cut(body: &Body) -> Body {
    let plain = body.to_plain(&Affine::from_axes([X, Y, Z, [0.0; 3]]), None, &Job::default());
    plain.unwrap().with_windings_cut().unwrap().body
}

#[test]
fn a_few_turns_stay_one_edge() {
    assert_eq!(cut(&band(3.0)).edges.len(), 4);
}

#[test]
fn many_turns_become_a_chain_of_short_edges_on_the_same_course() {
    let body = cut(&band(20.0));
    let (paths, mut length) = (body.edge_paths(), 0.0);
    let coedges = &body.faces[0].loops[0].coedges;
    let at = |coedge: &Coedge, share: f64| {
        let path = paths[coedge.edge as usize].as_ref().unwrap();
        path.point(if coedge.reversed { 1.0 - share } else { share })
    };
    for (coedge, next) in coedges.iter().zip(coedges.iter().cycle().skip(1)) {
        assert!(distance(at(coedge, 1.0), at(next, 0.0)) < 1e-9);
        let points: Vec<Point> =
            (0..=200).map(|step| at(coedge, f64::from(step) / 200.0)).collect();
        let own: f64 = points.windows(2).map(|pair| distance(pair[0], pair[1])).sum();
        assert!(own < 1.1 * 2.0 * TAU);
        length += own;
    }
    assert_near(length, 2.0 + 40.0 * (2.0 * TAU).hypot(3.0), 1e-3);
}
