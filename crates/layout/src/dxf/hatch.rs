//! The loops that bound a hatch.

use facetry_base::Result;

use super::curves::{Spline, ellipse, sweep_between};
use super::groups::{Group, Record};
use crate::affine::{along, left_of, length, minus};
use crate::arc::{arc_vertices, reverse};
use crate::{Point, Vertex};

/// Flags of a loop: it is an outline, or an island directly within one.
const EXTERNAL: u32 = 1;
const OUTERMOST: u32 = 16;

/// The closed loops of a HATCH or MPOLYGON, in its own plane.
pub(super) fn loops(record: &Record, tolerance: Option<f64>) -> Result<Vec<Vec<Vertex>>> {
    let start = record.groups.iter().position(|group| group.code == 91);
    let mut groups = Groups { rest: &record.groups[start.map_or(0, |at| at + 1)..], record };
    let mut loops = Vec::new();
    while let Some(flags) = groups.optional(92)? {
        let is_polyline = flags as u32 & 2 != 0;
        let vertices = if is_polyline { groups.polyline()? } else { groups.edges(tolerance)? };
        loops.push((flags as u32, vertices));
        groups.skip(&[97, 330]);
    }
    loops.retain(|(_, vertices)| vertices.len() > 1);
    // The styles "outermost" and "ignore" fill over the islands within islands, and over all.
    let bounding = match record.flags(75)? {
        1 => EXTERNAL | OUTERMOST,
        2 => EXTERNAL,
        _ => 0,
    };
    if record.kind == "HATCH" && loops.iter().any(|(flags, _)| flags & bounding & EXTERNAL != 0) {
        loops.retain(|(flags, _)| flags & bounding != 0);
    }
    let offset = if record.kind == "MPOLYGON" { groups.offset()? } else { [0.0; 2] };
    let moved = |vertex: Vertex| Vertex { point: along(vertex.point, offset, 1.0), ..vertex };
    Ok(loops.into_iter().map(|(_, vertices)| vertices.into_iter().map(moved).collect()).collect())
}

/// A hatch uses codes many times over, so only their order tells their meaning.
struct Groups<'a> {
    rest: &'a [Group<'a>],
    record: &'a Record<'a>,
}

impl Groups<'_> {
    fn optional(&mut self, code: i32) -> Result<Option<f64>> {
        let Some((group, rest)) = self.rest.split_first().filter(|(group, _)| group.code == code)
        else {
            return Ok(None);
        };
        self.rest = rest;
        group.number().map(Some)
    }

    fn number(&mut self, code: i32) -> Result<f64> {
        let missing = || self.record.error(format!("the boundary of a hatch lacks group {code}"));
        self.optional(code)?.ok_or_else(missing)
    }

    fn optional_point(&mut self, code: i32) -> Result<Option<Point>> {
        self.optional(code)?.map(|x| Ok([x, self.number(code + 10)?])).transpose()
    }

    fn point(&mut self, code: i32) -> Result<Point> {
        Ok([self.number(code)?, self.number(code + 10)?])
    }

    fn skip(&mut self, codes: &[i32]) {
        let count = self.rest.iter().take_while(|group| codes.contains(&group.code)).count();
        self.rest = &self.rest[count..];
    }

    /// What the loops of an MPOLYGON are measured from, which follows them.
    fn offset(&mut self) -> Result<Point> {
        let count = self.rest.iter().take_while(|group| group.code != 11).count();
        self.rest = &self.rest[count..];
        Ok(self.optional_point(11)?.unwrap_or_default())
    }

    fn polyline(&mut self) -> Result<Vec<Vertex>> {
        self.skip(&[72, 73, 93]);
        let mut vertices = Vec::new();
        while let Some(point) = self.optional_point(10)? {
            vertices.push(Vertex::new(point, self.optional(42)?.unwrap_or(0.0)));
        }
        Ok(vertices)
    }

    fn edges(&mut self, tolerance: Option<f64>) -> Result<Vec<Vertex>> {
        self.skip(&[93]);
        let mut vertices: Vec<Vertex> = Vec::new();
        let mut edge_count = 0;
        while let Some(kind) = self.optional(72)? {
            let mut edge = self.edge(kind as u32, tolerance)?;
            // Edges follow each other, but each may point either way.
            if let (Some(&start), Some(&end)) = (vertices.first(), vertices.last()) {
                let gap = |a: Vertex, b: Vertex| length(minus(a.point, b.point));
                let ends = [edge[0], edge[edge.len() - 1]];
                let nearest = |to: Vertex| gap(ends[0], to).min(gap(ends[1], to));
                let mut joint = end;
                if edge_count == 1 && nearest(start) * 1e3 < nearest(end) - 1e-9 {
                    reverse(&mut vertices);
                    joint = start;
                }
                if gap(ends[1], joint) < gap(ends[0], joint) {
                    reverse(&mut edge);
                }
                vertices.pop_if(|_| gap(edge[0], joint) < 1e-9);
            }
            vertices.extend(edge);
            edge_count += 1;
        }
        Ok(vertices)
    }

    fn edge(&mut self, kind: u32, tolerance: Option<f64>) -> Result<Vec<Vertex>> {
        let points = match kind {
            1 => vec![self.point(10)?, self.point(11)?],
            2 => {
                let (center, radius) = (self.point(10)?, self.number(40)?);
                let (start, sweep) = self.angles(1.0)?;
                return Ok(arc_vertices(center, radius, start, sweep));
            }
            3 => {
                let (center, major, ratio) = (self.point(10)?, self.point(11)?, self.number(40)?);
                let minor = left_of(major).map(|part| part * ratio);
                ellipse(center, [major, minor], self.angles(ratio)?, tolerance)
            }
            4 => {
                let points = self.spline()?.points(tolerance);
                points.ok_or_else(|| self.record.error("a spline in a hatch makes no curve"))?
            }
            _ => {
                return Err(self
                    .record
                    .error(format!("a hatch has an edge of unknown type {kind}")));
            }
        };
        Ok(points.into_iter().map(Vertex::from).collect())
    }

    /// The start and sweep as parameters of an ellipse. A clockwise edge measures clockwise.
    fn angles(&mut self, ratio: f64) -> Result<(f64, f64)> {
        let [start, end] = [self.number(50)?, self.number(51)?].map(|degrees| {
            let (sin, cos) = degrees.rem_euclid(360.0).to_radians().sin_cos();
            sin.atan2(cos * ratio)
        });
        let way = if self.optional(73)? == Some(0.0) { -1.0 } else { 1.0 };
        Ok((way * start, way * sweep_between(start, end)))
    }

    fn spline(&mut self) -> Result<Spline> {
        let mut spline = Spline { degree: self.number(94)? as usize, ..Spline::default() };
        self.skip(&[73, 74, 95, 96]);
        while let Some(knot) = self.optional(40)? {
            spline.knots.push(knot);
        }
        while let Some(point) = self.optional_point(10)? {
            spline.controls.push(point);
            while let Some(weight) = self.optional(42)? {
                spline.weights.push(weight);
            }
        }
        self.skip(&[97]);
        while let Some(point) = self.optional_point(11)? {
            spline.fit_points.push(point);
        }
        self.skip(&[12, 22, 13, 23]);
        Ok(spline)
    }
}
