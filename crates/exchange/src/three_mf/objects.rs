//! Reading the mesh of an object.

use facetry_base::{Result, invalid};
use facetry_scene::{Material, MaterialId, Primitive, Scene, Shape};
use foldhash::HashMap;

use super::groups::Group;
use super::xml::Tag;
use crate::assemble::{Distinct, finite, mesh_of, out_of_range};
use crate::scan::Numbers;

/// What the triangles of one mesh of the scene have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Look {
    Plain(Option<MaterialId>),
    /// The bits of one colour.
    Colored([u32; 4]),
    /// A group whose entries differ between corners.
    Varying(u32),
}

/// The mesh of one object, as it is read.
#[derive(Default)]
pub(super) struct ObjectMesh {
    /// The group and the entry of triangles that name none.
    pub(super) default: [Option<u32>; 2],
    positions: Vec<[f64; 3]>,
    /// For each look, each corner's vertex and entry.
    corners: HashMap<Look, Vec<[u32; 2]>>,
}

impl ObjectMesh {
    /// Keeps the vertex's number even on failure.
    pub(super) fn vertex(&mut self, tag: &Tag, numbers: &mut Numbers) -> Result<()> {
        let point = tag.values(["x", "y", "z"]).and_then(|values| {
            let [x, y, z] = values.map(|value| numbers.any(tag.needs(value, "x, y and z")?.trim()));
            finite([x?, y?, z?])
        });
        self.positions.push(*point.as_ref().unwrap_or(&[f64::NAN; 3]));
        point.map(drop)
    }

    pub(super) fn triangle(&mut self, tag: &Tag, groups: &HashMap<u32, Group>) -> Result<()> {
        let [v1, v2, v3, pid, p1, p2, p3] =
            tag.indices(["v1", "v2", "v3", "pid", "p1", "p2", "p3"])?;
        let vertices = [tag.needs(v1, "v1")?, tag.needs(v2, "v2")?, tag.needs(v3, "v3")?];
        for vertex in vertices {
            let position = self.positions.get(vertex as usize);
            finite(
                *position.ok_or_else(|| out_of_range(vertex, self.positions.len(), "vertices"))?,
            )?;
        }
        // Without p1 the object's own property holds, and without p2 or p3, p1 (3MF core 4.1.4.1).
        let (mut id, mut entries) = match (p1, p2, p3) {
            (Some(p1), Some(p2), Some(p3)) => (pid.or(self.default[0]), [p1, p2, p3]),
            (Some(p1), ..) => (pid.or(self.default[0]), [p1; 3]),
            _ => (self.default[0], [self.default[1].unwrap_or(0); 3]),
        };
        if let Some(Group::Layers(top, all)) = id.and_then(|id| groups.get(&id)) {
            check_entries(entries, all.len())?;
            (id, entries) = (Some(*top), entries.map(|entry| all[entry as usize]));
        }
        let (first, check) = (entries[0], |count| check_entries(entries, count));
        let look = match id.map(|id| (id, groups.get(&id))) {
            None | Some((_, Some(Group::Other))) => Look::Plain(None),
            Some((id, Some(Group::Layers(..)))) => {
                return Err(invalid!("property group {id} has layers, and is a layer itself"));
            }
            Some((id, None)) => return Err(invalid!("there is no property group {id}")),
            Some((_, Some(Group::Materials(all)))) => {
                check(all.len()).map(|()| Look::Plain(Some(all[first as usize])))?
            }
            Some((id, Some(Group::Colors(all)))) => {
                check(all.len())?;
                // A long list is a colour for each vertex, and its triangles stay together.
                let is_uniform = entries == [first; 3] && all.len() <= 256;
                if is_uniform {
                    Look::Colored(all[first as usize].map(f32::to_bits))
                } else {
                    Look::Varying(id)
                }
            }
            Some((id, Some(Group::Uvs(_, all)))) => check(all.len()).map(|()| Look::Varying(id))?,
        };
        let entries = if let Look::Varying(_) = look { entries } else { [0; 3] };
        self.corners
            .entry(look)
            .or_default()
            .extend([0, 1, 2].map(|at| [vertices[at], entries[at]]));
        Ok(())
    }

    pub(super) fn into_shapes(self, groups: &HashMap<u32, Group>, scene: &mut Scene) -> Vec<Shape> {
        let mut looks: Vec<_> = self.corners.into_iter().collect();
        looks.sort_by_key(|(look, _)| *look);
        let shape = |(look, corners): (Look, Vec<[u32; 2]>)| {
            let mut distinct = Distinct::default();
            let indices = corners.into_iter().map(|corner| distinct.number(corner)).collect();
            let column = |at: usize| distinct.values.iter().map(move |corner| corner[at] as usize);
            let points: Vec<_> = column(0).map(|vertex| self.positions[vertex]).collect();
            let mut mesh = mesh_of(Primitive::Triangles, &points, indices);
            let material = match look {
                Look::Plain(material) => material,
                Look::Colored(bits) => {
                    Some(scene.add_material(Material::colored(bits.map(f32::from_bits))))
                }
                Look::Varying(id) => match groups.get(&id) {
                    Some(Group::Uvs(material, all)) => {
                        mesh.uvs = column(1).map(|entry| all[entry]).collect();
                        *material
                    }
                    Some(Group::Colors(all)) => {
                        mesh.colors = column(1).map(|entry| all[entry]).collect();
                        None
                    }
                    _ => None,
                },
            };
            Shape::new(scene.add_mesh(mesh), material)
        };
        looks.into_iter().map(shape).collect()
    }
}

fn check_entries(entries: [u32; 3], count: usize) -> Result<()> {
    match entries.into_iter().find(|&entry| entry as usize >= count) {
        Some(entry) => Err(out_of_range(entry, count, "properties in the group")),
        None => Ok(()),
    }
}
