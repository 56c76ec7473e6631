//! The colour of a primitive at one point, under studio lights that move with the camera.

use facetry_scene::{Material, Primitive, Scene, Shape};
use glam::{Vec2, Vec3, Vec4};

use crate::raster::Id;
use crate::stage::{Draw, Stage};
use crate::texture::Pyramid;
use crate::{Background, linear, spheres};

/// Directions in view space, and strengths: above the left shoulder, from the right, and head on.
const LIGHTS: [(Vec3, f32); 3] =
    [(Vec3::new(-0.36, 0.72, 0.593), 0.66), (Vec3::new(0.85, -0.1, 0.517), 0.13), (Vec3::Z, 0.16)];
const AMBIENT: f32 = 0.16;
/// What even a black surface reflects, so that its shape shows.
const SHEEN: f32 = 0.018;
const BACK_FACE: Vec3 = Vec3::new(1.0, 0.0, 1.0);

/// A shape's material, in linear light.
pub(crate) struct Look {
    pub(crate) color: Vec4,
    emissive: Vec3,
    specular: Vec3,
    shininess: f32,
    unlit: bool,
    texture: Option<usize>,
    pub(crate) opaque: bool,
}

impl Look {
    pub(crate) fn new(
        scene: &Scene,
        shape: Shape,
        textures: &[Option<Pyramid>],
        background: Background,
    ) -> Self {
        let mesh = &scene[shape.mesh];
        let plain = if mesh.colors.is_empty() { Material::default().diffuse } else { [1.0; 4] };
        let default = Material::colored(plain);
        let material = shape.material.map_or(&default, |id| &scene[id]);
        let rgb = |[red, green, blue]: [f32; 3]| linear([red, green, blue, 1.0]).truncate();
        let texture = material.texture.map(|id| id.index()).filter(|_| !mesh.uvs.is_empty());
        let pyramid = texture.and_then(|index| textures[index].as_ref());
        let mut color = linear(material.diffuse);
        if mesh.primitive != Primitive::Triangles
            && mesh.colors.is_empty()
            && mesh.particles.is_none()
        {
            color = legible(color, background);
        }
        Self {
            color,
            emissive: rgb(material.emissive),
            specular: rgb(material.specular) * 0.2 + 0.08,
            shininess: material.shininess.max(16.0),
            unlit: material.unlit,
            texture,
            opaque: color.w >= 1.0
                && pyramid.is_none_or(|pyramid| pyramid.opaque)
                && mesh.colors.iter().all(|color| color[3] >= 1.0),
        }
    }
}

/// Drawings are white on black in some programs and black on white in others: a line that would
/// vanish against the background is turned round.
pub(crate) fn legible(color: Vec4, background: Background) -> Vec4 {
    let behind = background.premultiplied();
    let behind = behind.truncate() + (1.0 - behind.w);
    let perceived = |color: Vec3| color.powf(0.45);
    if (perceived(color.truncate()) - perceived(behind)).abs().max_element() > 0.25 {
        return color;
    }
    Vec3::splat(if behind.max_element() > 0.2 { 0.02 } else { 0.8 }).extend(color.w)
}

/// A shaded point of a primitive.
#[derive(Clone, Copy)]
pub(crate) struct Fragment {
    /// Linear light and opacity.
    pub(crate) color: Vec4,
    /// In view space.
    pub(crate) position: Vec3,
    /// Towards the viewer's side; zero for what is not lit, and so gets no outline and no shadow.
    pub(crate) normal: Vec3,
}

/// Shades primitives, and remembers what it worked out for the latest triangles.
pub(crate) struct Shader<'a> {
    stage: &'a Stage<'a>,
    facets: Vec<Facet>,
}

impl<'a> Shader<'a> {
    const FACET_BITS: u32 = 11;

    pub(crate) fn new(stage: &'a Stage<'a>) -> Self {
        Self { stage, facets: vec![Facet::default(); 1 << Self::FACET_BITS] }
    }

    /// Shades a primitive at a sample: its column, row and nearness.
    pub(crate) fn shade(&mut self, id: Id, sample: Vec3) -> Fragment {
        let stage = self.stage;
        let draw = &stage.draws[id.draw()];
        let look = &stage.looks[draw.look as usize];
        let position = stage.lens.unproject(sample);
        let color = match draw.mesh.primitive {
            Primitive::Triangles => {
                let slot = (id.draw() * 37 + id.primitive()) % (1 << Self::FACET_BITS);
                let facet = &mut self.facets[slot];
                if facet.id != Some(id) {
                    *facet = Facet::new(draw, id);
                }
                return facet.shade(stage, draw, look, position);
            }
            Primitive::Points if draw.mesh.particles.is_some() => {
                return spheres::shade(stage, draw, id.primitive(), position);
            }
            Primitive::Points => vertex_color(draw, draw.vertices::<1>(id.primitive()), [1.0]),
            Primitive::Lines => {
                let vertices = draw.vertices(id.primitive());
                let [from, to] = vertices.map(|vertex| draw.point(vertex));
                let share = (position - from).dot(to - from) / from.distance_squared(to);
                let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
                vertex_color(draw, vertices, [1.0 - share, share])
            }
        };
        Fragment { color: look.color * color, position, normal: Vec3::ZERO }
    }
}

/// What all points of a triangle have in common, in view space.
#[derive(Clone, Copy, Default)]
struct Facet {
    id: Option<Id>,
    vertices: [u32; 3],
    first_corner: Vec3,
    /// How the weights of the second and third corner grow with the way from the first.
    slopes: [Vec3; 2],
    /// As long as twice the area.
    cross: Vec3,
    flat: Vec3,
    is_mirrored: bool,
    uvs: [Vec2; 3],
}

impl Facet {
    fn new(draw: &Draw, id: Id) -> Self {
        let vertices = draw.vertices(id.primitive());
        let [a, b, c] = vertices.map(|vertex| draw.point(vertex));
        let cross = (b - a).cross(c - a);
        let flat = cross.normalize_or(Vec3::Z);
        let uv =
            |vertex: u32| draw.mesh.uvs.get(vertex as usize).copied().unwrap_or_default().into();
        Self {
            id: Some(id),
            vertices,
            first_corner: a,
            slopes: [(c - a).cross(flat), flat.cross(b - a)].map(|slope| slope / cross.dot(flat)),
            cross,
            flat,
            is_mirrored: draw.to_view.matrix3.determinant() < 0.0,
            uvs: vertices.map(uv),
        }
    }

    #[inline]
    fn shade(&self, stage: &Stage, draw: &Draw, look: &Look, position: Vec3) -> Fragment {
        let way = position - self.first_corner;
        let (second, third) = (way.dot(self.slopes[0]), way.dot(self.slopes[1]));
        let shares = Vec3::new(1.0 - second - third, second, third).max(Vec3::splat(1e-30));
        let weights = (shares / shares.element_sum()).to_array();
        let viewer = stage.lens.towards_viewer(position);

        let mut color = look.color * vertex_color(draw, self.vertices, weights);
        if let Some(pyramid) = look.texture.and_then(|index| stage.textures[index].as_ref()) {
            let [a, b, c] = self.uvs;
            let pixel = stage.lens.pixel_size(position);
            let area = ((b - a).perp_dot(c - a) * pixel * pixel / self.cross.dot(viewer)).abs();
            color *= pyramid.sample(a * weights[0] + b * weights[1] + c * weights[2], area);
        }
        let is_back = (self.flat.dot(viewer) < 0.0) != self.is_mirrored;
        if is_back && stage.back_faces {
            color = BACK_FACE.extend(color.w);
        } else if look.unlit || color.w <= 0.0 {
            return Fragment { color, position, normal: Vec3::ZERO };
        }

        let mut normal = self.flat * self.flat.dot(viewer).signum();
        if !draw.mesh.normals.is_empty() {
            let own = blend(self.vertices, weights, |vertex| Vec3::from(draw.mesh.normals[vertex]));
            let [x, y, z] = [0, 1, 2].map(|axis| draw.to_view.matrix3.col(axis));
            let turned = y.cross(z) * own.x + z.cross(x) * own.y + x.cross(y) * own.z;
            let smooth = Vec3::from(turned).normalize_or(normal);
            normal = smooth * smooth.dot(normal).signum();
        }
        Fragment { color: lit(look, color, normal, viewer), position, normal }
    }
}

/// A colour under the lights.
pub(crate) fn lit(look: &Look, color: Vec4, normal: Vec3, viewer: Vec3) -> Vec4 {
    let direct = LIGHTS.iter().map(|&(light, strength)| normal.dot(light).max(0.0) * strength);
    let diffuse = AMBIENT * (1.0 + 0.3 * normal.y) + direct.sum::<f32>();
    let alignment = normal.dot((LIGHTS[0].0 + viewer).normalize()).max(0.0);
    // Schlick's stand-in for a power has the broader foot of real gloss.
    let highlight = alignment / (look.shininess * (1.0 - alignment) + alignment);
    let reflected = (color.truncate() + SHEEN) * diffuse + look.specular * highlight * highlight;
    (reflected + look.emissive).min(Vec3::ONE).extend(color.w)
}

#[inline]
fn vertex_color<const N: usize>(draw: &Draw, vertices: [u32; N], weights: [f32; N]) -> Vec4 {
    if draw.mesh.colors.is_empty() {
        return Vec4::ONE;
    }
    linear(blend(vertices, weights, |vertex| Vec4::from(draw.mesh.colors[vertex])).into())
}

fn blend<T: std::ops::Mul<f32, Output = T> + std::iter::Sum, const N: usize>(
    vertices: [u32; N],
    weights: [f32; N],
    value: impl Fn(usize) -> T,
) -> T {
    vertices.into_iter().zip(weights).map(|(vertex, weight)| value(vertex as usize) * weight).sum()
}
