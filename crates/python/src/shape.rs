//! A mesh with its look: Python's `Mesh`.

use std::sync::Arc;

use bytemuck::cast_slice;
use facetry::scene::{
    self, Color, Column, Image, Material, Mesh, MeshId, NumberType, Primitive, Scene, Texture,
};
use facetry::{Error, Result};
use facetry_base::Bytes;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::arrays::{Array, rows};
use crate::errors::{OrRaise, as_usage};
use crate::work::Call;

/// A shape, and the scene that its ids belong to.
#[pyclass(frozen, module = "facetry._native")]
pub(crate) struct Shape {
    pub(crate) scene: Arc<Scene>,
    pub(crate) ids: scene::Shape,
}

/// One array of a mesh, which keeps its scene alive.
struct Borrowed(Arc<Scene>, MeshId, fn(&Mesh) -> &[u8]);

impl AsRef<[u8]> for Borrowed {
    fn as_ref(&self) -> &[u8] {
        self.2(&self.0[self.1])
    }
}

impl Shape {
    fn mesh(&self) -> &Mesh {
        &self.scene[self.ids.mesh]
    }

    fn material(&self) -> Option<&Material> {
        self.ids.material.map(|id| &self.scene[id])
    }

    fn array(&self, number: NumberType, width: usize, pick: fn(&Mesh) -> &[u8]) -> PyResult<Array> {
        let bytes = Bytes::from_owner(Borrowed(self.scene.clone(), self.ids.mesh, pick));
        let stride = width * number.size();
        let len = bytes.len() / stride;
        let column = Column::from_bytes(bytes, number, width, stride, len);
        Python::attach(|py| column.map(Array).or_raise(py))
    }
}

fn material(scene: &mut Scene, color: Option<Color>, picture: Option<&[u8]>) -> Result<Material> {
    let mut material = Material::colored(color.unwrap_or([1.0; 4]));
    if let Some(picture) = picture {
        let image = Image::from_file(Bytes::copy_from_slice(picture));
        let image = image.ok_or_else(|| Error::usage("the texture is neither PNG nor JPEG"))?;
        image.to_file()?;
        material.texture = Some(scene.add_texture(Texture::new(image)));
    }
    Ok(material)
}

#[pymethods]
impl Shape {
    /// The arrays are positions (`f64` if `is_double`), indices, normals, colours and uvs.
    #[new]
    fn new(
        py: Python<'_>,
        corners: usize,
        is_double: bool,
        arrays: [PyBackedBytes; 5],
        color: Option<Color>,
        texture: Option<PyBackedBytes>,
    ) -> PyResult<Self> {
        let primitive = match corners {
            1 => Primitive::Points,
            2 => Primitive::Lines,
            _ => Primitive::Triangles,
        };
        let make = move || {
            let [positions, indices, normals, colors, uvs] = &arrays;
            let mut mesh = match is_double {
                true => Mesh::from_f64(primitive, &rows(positions), rows(indices)),
                false => Mesh::new(primitive, rows(positions), rows(indices)),
            };
            (mesh.normals, mesh.colors, mesh.uvs) = (rows(normals), rows(colors), rows(uvs));
            mesh.check()?;
            mesh.normalize_normals();
            let mut scene = Scene::default();
            let mut ids = scene::Shape::new(scene.add_mesh(mesh), None);
            if color.is_some() || texture.is_some() {
                let material = material(&mut scene, color, texture.as_deref())?;
                ids.material = Some(scene.add_material(material));
            }
            Ok(Self { scene: Arc::new(scene), ids })
        };
        py.detach(make).map_err(as_usage).or_raise(py)
    }

    fn corners(&self) -> usize {
        self.mesh().primitive.corners()
    }

    fn origin(&self) -> [f64; 3] {
        self.mesh().origin
    }

    fn positions(&self) -> PyResult<Array> {
        self.array(NumberType::F32, 3, |mesh| cast_slice(&mesh.positions))
    }

    fn indices(&self) -> PyResult<Array> {
        self.array(NumberType::U32, self.corners(), |mesh| cast_slice(&mesh.indices))
    }

    fn normals(&self) -> PyResult<Array> {
        self.array(NumberType::F32, 3, |mesh| cast_slice(&mesh.normals))
    }

    fn colors(&self) -> PyResult<Array> {
        self.array(NumberType::F32, 4, |mesh| cast_slice(&mesh.colors))
    }

    fn uvs(&self) -> PyResult<Array> {
        self.array(NumberType::F32, 2, |mesh| cast_slice(&mesh.uvs))
    }

    fn color(&self) -> Option<Color> {
        self.material().map(|material| material.diffuse)
    }

    /// The texture as a PNG or JPEG file.
    fn texture(&self, py: Python<'_>) -> PyResult<Option<Vec<u8>>> {
        let Some(id) = self.material().and_then(|it| it.texture) else { return Ok(None) };
        let image = self.scene[id].image.clone();
        Call::new(py, &[])?.run(py, move |_| Ok(Some(image.to_file()?.0.to_vec())))
    }
}
