//! Changing the unit of a layout.

use facetry_scene::Unit;

use crate::{Ends, Geometry, Layout, Vertex};

impl Layout {
    /// Converts every length to another unit. A layout without a unit is only given it.
    pub fn convert_to(&mut self, unit: Unit) {
        let Some(old) = self.unit.replace(unit).filter(|&old| old != unit) else { return };
        // Units are decimal multiples of each other, which their quotient misses in the last place.
        let factor = old.metres() / unit.metres();
        let factor: f64 = format!("{factor:.13e}").parse().unwrap_or(factor);
        self.grid = self.grid.map(|grid| grid * factor);
        for entity in self.lists_mut().flatten() {
            entity.geometry.scale_lengths(factor);
        }
    }
}

impl Geometry {
    fn scale_lengths(&mut self, factor: f64) {
        let scale = |values: &mut [f64]| values.iter_mut().for_each(|value| *value *= factor);
        let scale_vertices = |vertices: &mut [Vertex]| {
            for vertex in vertices {
                scale(&mut vertex.point);
                vertex.z *= factor;
            }
        };
        match self {
            Self::Polyline(polyline) => scale_vertices(&mut polyline.vertices),
            Self::Circle(circle) => {
                scale(&mut circle.center);
                (circle.z, circle.radius) = (circle.z * factor, circle.radius * factor);
            }
            Self::Instance(instance) => {
                scale(&mut instance.position);
                instance.z *= factor;
                instance.array.iter_mut().for_each(|array| scale(array.steps.as_flattened_mut()));
            }
            Self::Path(path) => {
                scale_vertices(&mut path.vertices);
                path.width *= factor;
                if let Ends::Extended(lengths) = &mut path.ends {
                    scale(lengths);
                }
            }
            Self::Text(text) => {
                scale(&mut text.position);
                text.height *= factor;
            }
        }
    }
}
