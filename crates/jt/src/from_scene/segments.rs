//! The segments of a scene's meshes and bodies, each coded once and in parallel.

use std::borrow::Cow;

use facetry_base::{ErrorKind, Job, Report, Result, ResultExt};
use facetry_scene::{BodyShape, Bounds, Mesh, NodeId, Primitive, Scene, Unit};
use facetry_xt::ColoredBody;
use foldhash::HashMap;
use rayon::prelude::*;

use super::{WriteOptions, XtElement, simplify};
use crate::graph::{ShapeKind, ShapeNode, Totals};
use crate::names::NamedUnit;
use crate::shape::{Precision, ShapeLod};
use crate::{Element, Header, Segment, SegmentType};

/// The default weight of lines and points in stored areas, as NX writes it.
const AREA_FACTOR: f32 = 0.01;

/// One mesh at one level of detail.
#[derive(Clone)]
pub(super) struct CodedShape {
    pub(super) node: ShapeNode,
    pub(super) segment: Segment,
}

pub(super) struct Geometry {
    /// For each mesh, its levels of detail; none if it is empty or unused.
    pub(super) shapes: Vec<Vec<CodedShape>>,
    /// The Parasolid data of each node that has bodies.
    pub(super) bodies: HashMap<NodeId, Segment>,
}

impl Geometry {
    pub(super) fn encode(
        scene: &Scene,
        stretches: &[f64],
        units: &[Option<NamedUnit>],
        header: &Header,
        options: &WriteOptions,
        job: &Job,
        report: &mut Report,
    ) -> Result<Self> {
        let mut mesh_stretches = vec![None; scene.meshes.len()];
        for (node, &stretch) in scene.nodes.iter().zip(stretches) {
            for shape in node.shapes.iter().filter(|shape| !scene[shape.mesh].indices.is_empty()) {
                let most = mesh_stretches[shape.mesh.index()].get_or_insert(stretch);
                *most = stretch.max(*most);
            }
        }
        report_losses(scene, header, options, report);

        job.begin("coding meshes", scene.meshes.iter().map(|mesh| mesh.indices.len() as u64).sum());
        let first_faces = first_faces(scene);
        let code_mesh = |(place, (mesh, stretch)): (usize, (&Mesh, &Option<f64>))| {
            let Some(stretch) = stretch else { return Ok(Vec::new()) };
            let mut mesh = Cow::Borrowed(mesh);
            if let Some(first) = first_faces.get(&place) {
                mesh.to_mut().faces.iter_mut().for_each(|face| *face -= first);
            }
            let mesh = &*mesh;
            let precision =
                options.tolerance.map_or(Precision::Lossless, |t| Precision::Within(t / stretch));
            let mut levels = vec![code_shape(mesh, 0, precision, header)?];
            for level in 1..options.lods {
                let coarse = simplify::coarser(mesh, level)
                    .map(|mesh| code_shape(&mesh, level, precision, header));
                levels.push(coarse.transpose()?.unwrap_or_else(|| levels[level - 1].clone()));
            }
            job.advance(mesh.indices.len() as u64).map(|()| levels)
        };
        let shapes: Vec<Result<_>> = scene
            .meshes
            .par_iter()
            .zip(&mesh_stretches)
            .enumerate()
            .with_max_len(1)
            .map(code_mesh)
            .collect();

        let shapes = shapes.into_iter().collect::<Result<_>>()?;
        let bodies = match options.exact {
            true => code_all_bodies(scene, units, header, job, report)?,
            false => HashMap::default(),
        };
        Ok(Self { shapes, bodies })
    }
}

/// The number of the first face of each mesh that goes on counting where its part's last stopped.
///
/// In real files, each shape counts its face groups from 0.
fn first_faces(scene: &Scene) -> HashMap<usize, u32> {
    let mut firsts = HashMap::default();
    for node in scene.nodes.iter().filter(|node| node.shapes.len() > 1 && !node.bodies.is_empty()) {
        let ranges = node.shapes.iter().filter_map(|shape| {
            let mesh =
                Some(&scene[shape.mesh]).filter(|it| it.primitive == Primitive::Triangles)?;
            Some((shape.mesh.index(), *mesh.faces.iter().min()?, *mesh.faces.iter().max()?))
        });
        let ranges: Vec<_> = ranges.collect();
        if ranges.windows(2).all(|pair| pair[0].2.checked_add(1) == Some(pair[1].1)) {
            firsts.extend(ranges.iter().skip(1).map(|&(mesh, first, _)| (mesh, first)));
        }
    }
    firsts
}

/// Codes each list of bodies once for each unit that it is stated in.
fn code_all_bodies(
    scene: &Scene,
    units: &[Option<NamedUnit>],
    header: &Header,
    job: &Job,
    report: &mut Report,
) -> Result<HashMap<NodeId, Segment>> {
    let (mut lists, mut places) = (Vec::<(Unit, Vec<NodeId>)>::new(), HashMap::default());
    for id in scene.bottom_up(job)?.into_iter().filter(|&id| !scene[id].bodies.is_empty()) {
        let (unit, name) = units[id.index()].unwrap_or((Unit::METRE, ""));
        let place = *places.entry((&scene[id].bodies, name)).or_insert_with(|| {
            lists.push((unit, Vec::new()));
            lists.len() - 1
        });
        lists[place].1.push(id);
    }
    let code_list = |(unit, holders): &(Unit, Vec<NodeId>)| {
        let (node, mut found) = (&scene[holders[0]], Report::new());
        let colored = |shape: &BodyShape| {
            ColoredBody::new(scene[shape.body].clone(), shape.material.map(|id| scene[id].diffuse))
        };
        let bodies: Vec<_> = node.bodies.iter().map(colored).collect();
        let segment = XtElement::segment_of(&bodies, *unit, header, job, &mut found);
        (segment.within(|| format!("part {:?}", node.name)), found)
    };
    let coded: Vec<_> = lists.par_iter().with_max_len(1).map(code_list).collect();
    let mut segments = HashMap::default();
    for ((_, holders), (outcome, found)) in lists.into_iter().zip(coded) {
        report.merge(found);
        match outcome {
            Ok(segment) => segments.extend(holders.into_iter().map(|id| (id, segment.clone()))),
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => {
                report.loss("jt.exact-geometry", format!("exact geometry is left out: {error}"));
            }
        }
    }
    Ok(segments)
}

fn report_losses(scene: &Scene, header: &Header, options: &WriteOptions, report: &mut Report) {
    let is_old = header.version.major < 9;
    if options.tolerance.is_some() {
        let message = match is_old {
            true => "JT 8.1 is written lossless, whatever the tolerance",
            false => "vertices move within the tolerance, and normals within a quarter of a degree",
        };
        report.note("jt.quantized", message);
    }
    if is_old && scene.meshes.iter().flat_map(|mesh| &mesh.colors).any(|color| color[3] != 1.0) {
        report.loss("jt.vertex-opacity", "JT 8.1 has no opacity of vertices");
    }
    if scene.meshes.iter().any(|mesh| mesh.particles.is_some()) {
        report
            .loss("jt.particles", "particles become points, without their radii and other values");
    }
}

fn code_shape(
    mesh: &Mesh,
    level: usize,
    precision: Precision,
    header: &Header,
) -> Result<CodedShape> {
    let shape = ShapeLod::from_mesh(mesh, precision, header)?;
    let bounds: Bounds = mesh.positions.iter().map(|position| position.map(f64::from)).collect();
    let bounds = [bounds.min, bounds.max].map(|corner| corner.map(|x| x as f32));
    let count = |number: usize| [number.min(i32::MAX as usize) as i32; 2];
    let (kind, bindings) = match &shape {
        ShapeLod::Vertices(shape) => (shape.kind, shape.bindings),
        _ => (ShapeKind::Null, 0),
    };
    let (quantization, has_faces) = (shape.quantization(), mesh.primitive == Primitive::Triangles);
    let node = ShapeNode {
        kind,
        reserved_bounds: bounds,
        totals: Totals {
            bounds,
            area: mesh.area() as f32,
            vertices: count(mesh.indices.len()),
            nodes: [1, 1],
            polygons: count(mesh.primitive_count()),
        },
        size: count(mesh.memory_size())[0],
        compression_level: if quantization[0] == 0 { 0.0 } else { 0.1 },
        bindings,
        old_bindings: [mesh.normals.len(), mesh.uvs.len(), mesh.colors.len()]
            .map(|n| i32::from(n > 0)),
        quantization,
        area_factor: (!has_faces).then_some(AREA_FACTOR),
        closing_bindings: (!has_faces && header.version.major == 9).then_some(bindings),
    };
    let segment_type = SegmentType(SegmentType::SHAPE.0 + 1 + level as u32);
    Ok(CodedShape {
        node,
        segment: Segment::of_elements(None, segment_type, header, [Element::new(0, shape)])?,
    })
}
