//! A whole scene, which never changes: what Python's nodes are read from and assembled into.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use facetry::scene::{NodeKind, Scene, Unit, UpAxis};
use facetry::{Bom, BomLine, Error, Result};
use pyo3::prelude::*;
use serde_json::json;

use crate::assembly::{Draft, assemble};
use crate::errors::{OrRaise, as_usage, json};
use crate::properties::{self, Plain};
use crate::shape::Shape;
use crate::source::{Written, written};
use crate::work::Call;

#[pyclass(frozen, module = "facetry._native")]
pub(crate) struct Model(pub(crate) Arc<Scene>);

/// A node. Its numbers are places in the model's arrays, and in the list of shapes beside it.
#[derive(IntoPyObject)]
struct Listed {
    name: String,
    kind: &'static str,
    children: Vec<u32>,
    shapes: Vec<usize>,
    properties: Vec<(String, Plain)>,
    annotations: Vec<u32>,
    views: Vec<u32>,
}

/// Metres in a unit, given by its symbol or as metres.
#[derive(FromPyObject)]
pub(crate) enum GivenUnit {
    Symbol(String),
    Metres(f64),
}

impl GivenUnit {
    fn parse(self) -> Result<Unit> {
        match self {
            Self::Symbol(symbol) => symbol.parse(),
            Self::Metres(metres) => Unit::from_metres(metres)
                .ok_or_else(|| Error::usage(format!("a unit cannot be {metres} metres long"))),
        }
    }
}

/// The metres in a unit.
#[pyfunction]
pub(crate) fn metres_in(py: Python<'_>, unit: GivenUnit) -> PyResult<f64> {
    unit.parse().map(Unit::metres).or_raise(py)
}

impl Model {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        words: &[OsString],
        work: impl FnOnce(&Scene, &Call) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let scene = self.0.clone();
        Call::new(py, words)?.run(py, move |call| work(&scene, call))
    }
}

#[pymethods]
impl Model {
    /// The model of Python's nodes, and the report on it.
    #[staticmethod]
    fn assemble(
        py: Python<'_>,
        nodes: Vec<Draft>,
        roots: Vec<u32>,
        unit: Option<f64>,
        up: char,
        words: Vec<OsString>,
    ) -> PyResult<(Self, String)> {
        Call::new(py, &words)?.run(py, move |call| {
            let (mut scene, report) = assemble(nodes, &roots);
            scene.unit = unit.and_then(Unit::from_metres);
            scene.up = if up == 'y' { UpAxis::Y } else { UpAxis::Z };
            scene.check(&call.job()).map_err(as_usage)?;
            Ok((Self(Arc::new(scene)), json(&report)?))
        })
    }

    fn unit(&self) -> Option<f64> {
        self.0.unit.map(Unit::metres)
    }

    fn up(&self) -> char {
        if self.0.up == UpAxis::Y { 'y' } else { 'z' }
    }

    fn roots(&self) -> Vec<u32> {
        self.0.roots.iter().map(|id| id.0).collect()
    }

    /// Every node, and the shapes among them.
    fn nodes(&self) -> (Vec<Listed>, Vec<Shape>) {
        let (mut shapes, mut places) = (Vec::new(), HashMap::new());
        let mut place = |&ids| {
            *places.entry(ids).or_insert_with(|| {
                shapes.push(Shape { scene: self.0.clone(), ids });
                shapes.len() - 1
            })
        };
        let listed = self.0.nodes.iter().map(|node| Listed {
            name: node.name.clone(),
            kind: match node.kind {
                NodeKind::Part => "part",
                NodeKind::Instance => "instance",
                _ => "group",
            },
            children: node.children.iter().map(|id| id.0).collect(),
            shapes: node.shapes.iter().map(&mut place).collect(),
            properties: (properties::keyed(&node.properties).into_iter())
                .map(|(key, property)| (key, Plain::of(&property.value)))
                .collect(),
            annotations: node.annotations.iter().map(|id| id.0).collect(),
            views: node.views.iter().map(|id| id.0).collect(),
        });
        (listed.collect(), shapes)
    }

    /// The matrix of each node, column by column, as doubles.
    fn transforms(&self) -> Vec<u8> {
        let cells = self.0.nodes.iter().flat_map(|node| node.transform.matrix());
        cells.flat_map(f64::to_ne_bytes).collect()
    }

    /// The annotations, and the views in the scene's coordinates, as JSON.
    fn annotations_and_views(&self, py: Python<'_>, words: Vec<OsString>) -> PyResult<String> {
        self.run(py, &words, |scene, call| {
            let annotations = scene.annotations.iter().map(|it| {
                let targets = it.targets.iter().map(|target| (target.kind, target.id));
                json!({
                    "name": it.name, "kind": it.kind, "text": it.text, "value": it.value,
                    "tolerance": it.tolerance, "hidden": it.hidden,
                    "targets": targets.collect::<Vec<_>>(),
                    "properties": properties::to_json(&it.properties),
                })
            });
            let views = scene.placed_views(&call.job())?.into_iter().map(|(id, view)| {
                json!({
                    "id": id.0, "name": view.name, "is_default": view.is_default,
                    "camera": view.camera, "sections": view.sections,
                    "annotations": view.annotations.iter().map(|id| id.0).collect::<Vec<_>>(),
                    "hidden_nodes": view.hidden_nodes.iter().map(|id| id.0).collect::<Vec<_>>(),
                })
            });
            json(&(annotations.collect::<Vec<_>>(), views.collect::<Vec<_>>()))
        })
    }

    /// The box, the area and the volume, as JSON.
    fn measure(&self, py: Python<'_>, words: Vec<OsString>) -> PyResult<String> {
        self.run(py, &words, |scene, call| {
            let found = scene.measure(&call.job())?;
            json(&(Some(found.bounds).filter(|it| !it.is_empty()), found.area, found.volume))
        })
    }

    /// Fails if the expanded tree is beyond the limit.
    fn check_placements(&self, py: Python<'_>, words: Vec<OsString>) -> PyResult<()> {
        self.run(py, &words, |scene, call| scene.placements(&call.job()).map(drop))
    }

    /// The lines of the bill of materials, as JSON.
    fn bom(&self, py: Python<'_>, indented: bool, words: Vec<OsString>) -> PyResult<String> {
        self.run(py, &words, move |scene, call| {
            let bom = Bom::of(scene, &call.job())?;
            let bom = if indented { bom } else { bom.flattened() };
            let line = |line: &BomLine| {
                json!({
                    "level": line.level, "name": line.name, "assembly": line.assembly,
                    "quantity": line.quantity, "total": line.total, "volume": line.volume,
                    "mass": line.mass, "properties": properties::to_json(&line.properties),
                })
            };
            json(&bom.lines.iter().map(line).collect::<Vec<_>>())
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf, words: Vec<OsString>) -> PyResult<Written> {
        self.run(py, &words, |scene, call| {
            written(facetry::save(scene, path, &call.options).map_err(as_usage)?)
        })
    }

    fn html(
        &self,
        py: Python<'_>,
        title: String,
        words: Vec<OsString>,
    ) -> PyResult<(String, String)> {
        self.run(py, &words, move |scene, call| {
            let (page, report) = facetry::to_html(scene, &title, &call.options)?;
            Ok((page, json(&report)?))
        })
    }

    fn __deepcopy__(slf: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        slf
    }
}
