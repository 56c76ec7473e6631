//! The colours of a solid that was rebuilt from LWPA, which only the part's shapes have.

use facetry_base::{Job, Result};
use facetry_scene::{BodyId, Color, NodeId, Scene};
use foldhash::{HashMap, HashSet};

/// Colours the faces of a node's bodies as its shapes show them, if those differ in their looks.
///
/// `painted` has the bodies that an earlier node has coloured. Where this one differs, it gets a copy.
pub(super) fn paint(
    node: NodeId,
    painted: &mut HashSet<BodyId>,
    scene: &mut Scene,
    job: &Job,
) -> Result<()> {
    let shapes = &scene[node].shapes;
    let mut colors: HashMap<u32, Color> = HashMap::default();
    if shapes.iter().any(|shape| shape.material != shapes[0].material) {
        for (mesh, material) in shapes.iter().filter_map(|it| Some((it.mesh, it.material?))) {
            colors.extend(scene[mesh].faces.iter().map(|&face| (face, scene[material].diffuse)));
        }
    }
    for place in 0..scene[node].bodies.len() {
        let mut id = scene[node].bodies[place].body;
        let is_new = painted.insert(id);
        let body = &scene[id];
        if body.faces.iter().all(|face| face.color == colors.get(&face.id).copied()) {
            continue;
        }
        if !is_new {
            job.charge((size_of_val(&body.faces[..]) + 3 * size_of_val(&body.edges[..])) as u64)?;
            id = scene.add_body(body.clone());
            scene[node].bodies[place].body = id;
        }
        scene[id].faces.iter_mut().for_each(|face| face.color = colors.get(&face.id).copied());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use facetry_brep::{Body, BodyKind, Face, Frame, Surface};
    use facetry_scene::{BodyShape, Material, Mesh, Node, Shape};

    use super::*;

    #[test]
    fn each_placement_gives_the_faces_its_own_colours() {
        const RED: Color = [1.0, 0.0, 0.0, 1.0];
        const BLUE: Color = [0.0, 0.0, 1.0, 1.0];
        let (mut scene, mut body) = (Scene::default(), Body::new(BodyKind::Solid));
        let meshes = [0, 1].map(|id| {
            let mut face =
                Face::new(Arc::new(Surface::Plane { frame: Frame::WORLD }), false, vec![]);
            let mut mesh = Mesh::default();
            (face.id, mesh.faces) = (id, vec![id]);
            body.add_face(face);
            scene.add_mesh(mesh)
        });
        let (body, mut painted) = (scene.add_body(body), HashSet::default());
        let [red, blue] = [RED, BLUE].map(|it| Some(scene.add_material(Material::colored(it))));
        let nodes = [[red, blue], [blue, blue]].map(|looks| {
            let mut part = Node::part("");
            part.shapes =
                meshes.iter().zip(looks).map(|(&it, look)| Shape::new(it, look)).collect();
            part.bodies.push(BodyShape::new(body, looks[0]));
            let node = scene.add_node(part);
            paint(node, &mut painted, &mut scene, &Job::default()).unwrap();
            node
        });
        let found =
            nodes.map(|it| [0, 1].map(|at| scene[scene[it].bodies[0].body].faces[at].color));
        assert_eq!(found, [[Some(RED), Some(BLUE)], [None; 2]]);
    }
}
