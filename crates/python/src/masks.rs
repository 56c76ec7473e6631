//! MEM layouts, as lists of numbers that `facetry.mem` makes its objects of.

use std::collections::HashMap;
use std::ffi::OsString;

use facetry::layout::{
    Block, BlockId, Circle, Entity, Geometry, Instance, LayerId, Layout, Polyline, Vertex,
};
use facetry::mem::{self, FileType};
use facetry::scene::Unit;
use facetry::{Error, Report, Result};
use pyo3::prelude::*;

use crate::errors::{as_usage, json};
use crate::source::Source;
use crate::work::Call;

/// An entity's kind, its layer, the place of its block, and its numbers:
///
/// | kind | numbers |
/// |---|---|
/// | `polyline` | x, y, z and bulge of each vertex |
/// | `circle` | x, y, z and radius |
/// | `instance` | x, y, z, two scales and rotation |
type Row = (String, String, u32, Vec<f64>);

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Masks {
    entities: Vec<Row>,
    blocks: Vec<(String, Vec<Row>)>,
    is_line: bool,
    crossing: Option<[[f64; 3]; 2]>,
    version: Option<String>,
    objects: Option<u64>,
}

fn options(call: &Call) -> mem::Options {
    let mut options = mem::Options::default();
    options.rotation = call.options.masks.rotation;
    options
}

fn row(entity: &Entity, layout: &Layout) -> Result<Row> {
    let (kind, block, numbers) = match &entity.geometry {
        Geometry::Polyline(it) => {
            let numbers = it.vertices.iter().flat_map(|v| [v.point[0], v.point[1], v.z, v.bulge]);
            ("polyline", 0, numbers.collect())
        }
        Geometry::Circle(it) => ("circle", 0, vec![it.center[0], it.center[1], it.z, it.radius]),
        Geometry::Instance(Instance { block, position: [x, y], z, scale, rotation, .. }) => {
            ("instance", block.0, vec![*x, *y, *z, scale[0], scale[1], *rotation])
        }
        _ => return Err(Error::unsupported("an entity has no form in MEM")),
    };
    Ok((kind.into(), layout[entity.layer].name.clone(), block, numbers))
}

fn geometry((kind, _, block, numbers): &Row) -> Result<Geometry> {
    match (kind.as_str(), &numbers[..]) {
        ("polyline", numbers) => {
            let vertex = |&[x, y, z, bulge]: &[f64; 4]| {
                let mut vertex = Vertex::new([x, y], bulge);
                vertex.z = z;
                vertex
            };
            Ok(Polyline::new(numbers.as_chunks().0.iter().map(vertex)).into())
        }
        ("circle", &[x, y, z, radius]) => {
            let mut circle = Circle::new([x, y], radius);
            circle.z = z;
            Ok(circle.into())
        }
        ("instance", &[x, y, z, x_scale, y_scale, rotation]) => {
            let mut instance = Instance::new(BlockId(*block), [x, y]);
            (instance.z, instance.scale, instance.rotation) = (z, [x_scale, y_scale], rotation);
            Ok(instance.into())
        }
        _ => Err(Error::usage(format!("{} numbers make no {kind}", numbers.len()))),
    }
}

/// The content of a MEM file, and the report on it.
#[pyfunction]
pub(crate) fn read_mem(
    py: Python<'_>,
    source: &Source,
    words: Vec<OsString>,
) -> PyResult<(Masks, String)> {
    let input = source.input.clone();
    Call::new(py, &words)?.run(py, move |call| {
        let mut report = Report::new();
        let file = mem::read(input.bytes(), &options(call), &call.job(), &mut report);
        let file = file.map_err(|error| input.blame(error))?;
        let layout = &file.layout;
        let rows = |list: &[Entity]| list.iter().map(|it| row(it, layout)).collect::<Result<_>>();
        let blocks = layout.blocks.iter().map(|it| Ok((it.name.clone(), rows(&it.entities)?)));
        let masks = Masks {
            entities: rows(&layout.entities)?,
            blocks: blocks.collect::<Result<_>>()?,
            is_line: file.file_type == FileType::CrossSection,
            crossing: Some(file.crossing),
            version: Some(file.version.clone()),
            objects: file.objects,
        };
        Ok((masks, json(&report)?))
    })
}

fn layout(masks: &Masks) -> Result<Layout> {
    let (mut layout, mut layers) = (Layout::default(), HashMap::<String, LayerId>::new());
    layout.unit = Some(Unit::MICROMETRE);
    let mut entities = |rows: &[Row], layout: &mut Layout| -> Result<Vec<Entity>> {
        let entity = |row: &Row| {
            let layer = *layers.entry(row.1.clone()).or_insert_with(|| layout.layer(&row.1));
            Ok(Entity::new(layer, geometry(row)?))
        };
        rows.iter().map(entity).collect()
    };
    for (name, rows) in &masks.blocks {
        let mut block = Block::named(name);
        block.entities = entities(rows, &mut layout)?;
        layout.add_block(block);
    }
    layout.entities = entities(&masks.entities, &mut layout)?;
    Ok(layout)
}

/// The bytes of a MEM file, and the report on it.
#[pyfunction]
pub(crate) fn write_mem(
    py: Python<'_>,
    masks: Masks,
    words: Vec<OsString>,
) -> PyResult<(Vec<u8>, String)> {
    let write = move |call: &Call| {
        let (layout, job) = (layout(&masks)?, call.job());
        layout.check(&job)?;
        let mut file = mem::File::new(layout, &job)?;
        if let Some(crossing) = masks.crossing {
            file.file_type = if masks.is_line { FileType::CrossSection } else { FileType::Area };
            file.crossing = crossing;
        }
        (file.version, file.objects) = (masks.version.unwrap_or(file.version), masks.objects);
        let (mut bytes, mut report) = (Vec::new(), Report::new());
        file.write(&mut bytes, &options(call), &job, &mut report)?;
        file.check(&job, &mut report)?;
        Ok((bytes, json(&report)?))
    };
    Call::new(py, &words)?.run(py, |call| write(call).map_err(as_usage))
}
