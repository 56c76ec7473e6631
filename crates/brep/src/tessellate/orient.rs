//! Making the faces of a solid agree on which side is out, where its source does not.

use super::face::FaceMesh;

/// Turns a solid that is inside out the right way. `flipped` of its faces were turned before, and
/// the result is how many now differ from the source.
pub(super) fn outward(meshes: &mut [FaceMesh], flipped: usize) -> usize {
    let Some(&origin) = meshes.iter().find_map(|mesh| mesh.positions.first()) else {
        return flipped;
    };
    let (mut volume, mut opening, mut area) = (0.0, glam::DVec3::ZERO, 0.0);
    for mesh in &*meshes {
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|corner| mesh.positions[corner as usize] - origin);
            let normal = (b - a).cross(c - a);
            volume += a.dot(normal);
            opening += normal;
            area += normal.abs().element_sum();
        }
    }
    // A wall much thinner than the tolerance can have any sign.
    if volume >= -1e-4 * area.powf(1.5) || opening.length() > 1e-6 * area {
        return flipped;
    }
    meshes.iter_mut().for_each(FaceMesh::flip);
    meshes.len() - flipped
}

/// Flips the faces that run along a shared edge the same way as their neighbours, sparing the
/// larger part of each connected set. Gives the number flipped.
pub(super) fn agree(meshes: &mut [FaceMesh], edge_count: usize) -> usize {
    let (flipped, is_settled) = agree_among(meshes, edge_count, |_| true);
    // A face that is only rough may contradict itself, and must not keep the others from agreeing.
    flipped
        + if is_settled { 0 } else { agree_among(meshes, edge_count, |it| it.fault.is_none()).0 }
}

/// Also says whether every set could be made to agree.
fn agree_among(
    meshes: &mut [FaceMesh],
    edge_count: usize,
    counts: fn(&FaceMesh) -> bool,
) -> (usize, bool) {
    let mut uses: Vec<Vec<(usize, bool)>> = vec![Vec::new(); edge_count];
    for (face, mesh) in meshes.iter().enumerate().filter(|(_, mesh)| counts(mesh)) {
        for &(edge, reversed) in &mesh.edges {
            if !uses[edge as usize].contains(&(face, reversed)) {
                uses[edge as usize].push((face, reversed));
            }
        }
    }
    let clash = |uses: &Vec<(usize, bool)>| matches!(uses[..], [a, b] if a.1 == b.1);
    if !uses.iter().any(clash) {
        return (0, true);
    }
    let mut flips: Vec<Option<bool>> = vec![None; meshes.len()];
    let (mut flipped, mut is_settled) = (0, true);
    for first in 0..meshes.len() {
        if flips[first].is_some() || !counts(&meshes[first]) {
            continue;
        }
        flips[first] = Some(false);
        let (mut set, mut next, mut is_orientable) = (vec![first], 0, true);
        while let Some(&face) = set.get(next) {
            next += 1;
            for &(edge, _) in &meshes[face].edges {
                let [a, b] = uses[edge as usize][..] else { continue };
                let other = if a.0 == face { b.0 } else { a.0 };
                let wanted = flips[face].map(|flip| flip != (a.1 == b.1));
                if flips[other].is_none() {
                    flips[other] = wanted;
                    set.push(other);
                }
                is_orientable &= flips[other] == wanted;
            }
        }
        is_settled &= is_orientable;
        let minority =
            2 * set.iter().filter(|&&face| flips[face] == Some(true)).count() <= set.len();
        for &face in set.iter().filter(|&&face| is_orientable && flips[face] == Some(minority)) {
            meshes[face].flip();
            flipped += 1;
        }
    }
    (flipped, is_settled)
}
