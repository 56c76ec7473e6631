//! The parts of glTF's JSON that reading needs.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

/// Declares objects of which every member may be absent.
macro_rules! objects {
    ($($name:ident { $($(#[$attribute:meta])* $member:ident: $kind:ty),* $(,)? })*) => {
        $(
            #[derive(Default, Deserialize)]
            #[serde(default, rename_all = "camelCase")]
            pub(super) struct $name { $($(#[$attribute])* pub(super) $member: $kind),* }
        )*
    };
}

objects! {
    Root {
        asset: Asset,
        extensions_used: Vec<String>,
        extensions_required: Vec<String>,
        extensions: RootExtensions,
        scene: Option<usize>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        meshes: Vec<Mesh>,
        materials: Vec<Material>,
        textures: Vec<Texture>,
        samplers: Vec<Sampler>,
        images: Vec<Image>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<BufferView>,
        buffers: Vec<Buffer>,
        animations: Vec<IgnoredAny>,
        skins: Vec<IgnoredAny>,
        cameras: Vec<IgnoredAny>,
    }
    Asset { version: Value, min_version: Option<String>, copyright: Value, extras: Value }
    RootExtensions {
        #[serde(rename = "KHR_lights_punctual")]
        lights: Lights,
    }
    Lights { lights: Vec<Light> }
    Light { r#type: String, color: Option<[f32; 3]>, intensity: Option<f32>, spot: Spot }
    Spot { outer_cone_angle: Option<f32> }
    Scene { nodes: Vec<u32>, extras: Value }
    Node {
        name: Option<String>,
        children: Vec<u32>,
        mesh: Option<usize>,
        matrix: Option<Box<[f64; 16]>>,
        translation: [f64; 3],
        rotation: Option<[f64; 4]>,
        scale: Option<[f64; 3]>,
        extensions: Option<Box<NodeExtensions>>,
        extras: Value,
    }
    NodeExtensions {
        #[serde(rename = "KHR_lights_punctual")]
        light: Option<NodeLight>,
        #[serde(rename = "EXT_mesh_gpu_instancing")]
        instancing: Option<Instancing>,
    }
    NodeLight { light: usize }
    Instancing { attributes: BTreeMap<String, usize> }
    Mesh { name: Option<String>, primitives: Vec<Primitive>, extras: Value }
    Primitive {
        attributes: BTreeMap<String, usize>,
        indices: Option<usize>,
        material: Option<usize>,
        mode: Option<u32>,
        targets: Vec<IgnoredAny>,
    }
    Material {
        name: Option<String>,
        pbr_metallic_roughness: Pbr,
        emissive_factor: [f32; 3],
        alpha_mode: Option<String>,
        double_sided: bool,
        normal_texture: Option<IgnoredAny>,
        occlusion_texture: Option<IgnoredAny>,
        emissive_texture: Option<IgnoredAny>,
        extensions: MaterialExtensions,
    }
    Pbr {
        #[serde(alias = "diffuseFactor")]
        base_color_factor: Option<[f32; 4]>,
        #[serde(alias = "diffuseTexture")]
        base_color_texture: Option<TextureUse>,
        metallic_factor: Option<f32>,
        roughness_factor: Option<f32>,
        glossiness_factor: Option<f32>,
        #[serde(alias = "specularGlossinessTexture")]
        metallic_roughness_texture: Option<IgnoredAny>,
    }
    MaterialExtensions {
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<IgnoredAny>,
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        specular_glossiness: Option<Pbr>,
    }
    TextureUse { index: usize, tex_coord: u32, extensions: TextureUseExtensions }
    TextureUseExtensions {
        #[serde(rename = "KHR_texture_transform")]
        transform: TextureTransform,
    }
    TextureTransform { offset: [f32; 2], rotation: f32, scale: Option<[f32; 2]>, tex_coord: Option<u32> }
    Texture { source: Option<usize>, sampler: Option<usize> }
    Sampler { wrap_s: u32, wrap_t: u32 }
    Image { name: Option<String>, uri: Option<String>, buffer_view: Option<usize> }
    Accessor {
        buffer_view: Option<usize>,
        byte_offset: usize,
        component_type: u32,
        normalized: bool,
        count: usize,
        r#type: String,
        sparse: Option<Box<Sparse>>,
    }
    Sparse { count: usize, indices: SparseArray, values: SparseArray }
    SparseArray { buffer_view: usize, byte_offset: usize, component_type: u32 }
    BufferView { buffer: usize, byte_offset: usize, byte_length: usize, byte_stride: Option<usize> }
    Buffer { uri: Option<String> }
}
