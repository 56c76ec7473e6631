//! Making as many vertices of a point as it has different values, such as normals.

const END: u32 = u32::MAX;
const UNUSED: u32 = u32::MAX - 1;

/// How many vertices of one point are compared before another is simply added.
const LONGEST_SEARCH: usize = 12;

/// Vertices with a value each. A point's first vertex has the point's own number, so that a mesh
/// with one value at each point needs no new numbers.
#[derive(Default)]
pub(crate) struct Variants<T> {
    /// By vertex.
    pub(crate) values: Vec<T>,
    /// The points of the vertices that come after the first ones.
    pub(super) copied: Vec<u32>,
    /// By vertex: another of the same point.
    next: Vec<u32>,
}

impl<T: Copy + Default + PartialEq> Variants<T> {
    /// `vertices` is a guess at how many there will be.
    pub(super) fn new(points: usize, vertices: usize) -> Self {
        let (mut values, mut next) = (Vec::with_capacity(vertices), Vec::with_capacity(vertices));
        values.resize(points, T::default());
        next.resize(points, UNUSED);
        Self { values, copied: Vec::new(), next }
    }

    /// The vertex of a point that has a value.
    #[inline(always)]
    pub(super) fn of(&mut self, point: u32, value: T) -> u32 {
        if self.next[point as usize] != UNUSED {
            let mut vertex = point;
            for _ in 0..LONGEST_SEARCH {
                if self.values[vertex as usize] == value {
                    return vertex;
                }
                vertex = self.next[vertex as usize];
                if vertex == END {
                    break;
                }
            }
        }
        self.add(point, value)
    }

    /// A new vertex of a point.
    #[inline(always)]
    pub(super) fn add(&mut self, point: u32, value: T) -> u32 {
        let second = &mut self.next[point as usize];
        if *second == UNUSED {
            (*second, self.values[point as usize]) = (END, value);
            return point;
        }
        let vertex = self.values.len() as u32;
        let later = std::mem::replace(second, vertex);
        self.next.push(later);
        self.values.push(value);
        self.copied.push(point);
        vertex
    }

    #[inline(always)]
    pub(super) fn point(&self, vertex: u32) -> u32 {
        let firsts = self.values.len() - self.copied.len();
        self.copied.get((vertex as usize).wrapping_sub(firsts)).map_or(vertex, |&point| point)
    }

    pub(super) fn uses_all_points(&self) -> bool {
        !self.next.contains(&UNUSED)
    }

    /// Makes an array by point into one by vertex. An empty one stays so.
    pub(super) fn spread<U: Copy>(&self, array: &mut Vec<U>) {
        let Some(&any) = array.first() else { return };
        let points = array.len();
        array.reserve_exact(self.copied.len());
        array.resize(points + self.copied.len(), any);
        let (firsts, copies) = array.split_at_mut(points);
        copies.iter_mut().zip(&self.copied).for_each(|(copy, &at)| *copy = firsts[at as usize]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_gets_one_vertex_for_each_value() {
        let mut variants = Variants::new(3, 0);
        let corners = [(2, 'a'), (0, '\0'), (2, 'b'), (2, 'c'), (2, 'a'), (2, 'b')];
        assert_eq!(corners.map(|(point, value)| variants.of(point, value)), [2, 0, 3, 4, 2, 3]);
        assert_eq!([0, 2, 4].map(|vertex| variants.point(vertex)), [0, 2, 2]);
        assert!(!variants.uses_all_points());
        let mut places = vec![7, 8, 9];
        variants.spread(&mut places);
        assert_eq!(places, [7, 8, 9, 9, 9]);
    }
}
