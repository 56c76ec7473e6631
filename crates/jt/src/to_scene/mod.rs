//! From an assembly to a scene: walk the graph, decode the shapes that it needs, and dress them.

mod decoding;
mod face_colors;
mod layers;
mod lights;
mod look;
mod materials;
mod meshes;
mod source;
#[cfg(test)]
mod tests;
mod texels;
mod walk;

use facetry_base::{Job, Report, Result};
use facetry_scene::{MeshId, Scene};

use self::decoding::Request;
use self::materials::Materials;
use self::source::{Address, Source};
pub(crate) use self::source::{exact_parts, exact_units};
pub(crate) use self::texels::to_image;
use crate::{Assembly, pmi};

/// What a scene is made of.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SceneOptions {
    /// The level of detail; 0 is the finest. A part with fewer gives its coarsest.
    pub lod: usize,
    /// Include ignored nodes, all children of switches, and by default all layers.
    pub hidden: bool,
    /// The name of a layer filter, or `all`. By default, the one that the file names as active.
    pub layer_filter: Option<String>,
    /// Recompute the hashes of every shape, and not only of those that look damaged.
    pub verify_hashes: bool,
    /// The geometry to decode.
    pub geometry: Geometry,
    /// Decode annotations and saved views.
    pub annotations: bool,
}

/// Which of a part's geometry is decoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Geometry {
    /// None: only nodes, names and properties.
    None,
    /// Its meshes.
    Meshes,
    /// Its meshes, or else its exact bodies.
    #[default]
    MeshesFirst,
    /// Its exact bodies, or else its meshes.
    BodiesFirst,
    /// Its meshes and its exact bodies.
    Both,
}

impl Assembly<'_> {
    /// The scene, with every attribute resolved and each mesh decoded once.
    pub fn to_scene(
        &self,
        options: &SceneOptions,
        job: &Job,
        report: &mut Report,
    ) -> Result<Scene> {
        let mut scene = Scene::default();
        let mut sources = Source::prepare_all(self, job, report)?;
        source::add_bodies(self, &mut sources, options.geometry, &mut scene, job, report)?;
        let materials = Materials::new(self, &sources, job);
        let walk = |ask: &mut dyn FnMut(Request) -> MeshId, report: &mut Report| {
            let mesh_of = &mut |segment, look: &_| ask((segment, materials.texture_set(look)));
            walk::build_nodes(self, &sources, options, mesh_of, &mut scene, job, report)
        };
        let wanted;
        (wanted, scene.meshes) =
            decoding::decode_during(walk, self, options.verify_hashes, job, report)?;
        meshes::fill_nodes(materials, &sources, &wanted, options, &mut scene, job, report)?;
        let holder = |Address { file, place }| {
            let index = &sources[file as usize].index;
            (index, index.element(place).id)
        };
        let holders = wanted.nodes.iter().map(|&(node, address)| (node, holder(address)));
        pmi::add_to_scene(holders, &mut scene, job, report)?;
        pmi::note_left_out(wanted.unread_pmi.into_iter().map(holder), job, report);
        Ok(scene)
    }
}
