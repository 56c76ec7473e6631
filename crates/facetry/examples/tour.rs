//! The examples of `docs/library.md`. Run it in a folder that holds `samples/`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use facetry::scene::{Material, Mesh, Node, NodeKind, Primitive, Scene, Shape, Transform, Unit};
use facetry::{ErrorKind, Input, Job, Options, Progress, Report, Result};

fn convert() -> Result<()> {
    let mut options = Options::default();
    options.units = Some(Unit::INCH);
    let outcome = facetry::convert("samples/assembly.jt", "assembly.stl", &options)?;
    for diagnostic in &outcome.report {
        eprintln!("{}: {diagnostic} [{}]", diagnostic.severity, diagnostic.code);
    }
    Ok(())
}

fn read() -> Result<()> {
    let document = facetry::open("samples/assembly.jt", &Options::default())?;
    assert!(!document.validate()?.has_errors());

    let (scene, _report) = document.scene()?;
    let mut triangles = 0;
    for placed in scene.placements(&Job::default())? {
        println!("{:depth$}{}", "", placed.node.name, depth = placed.depth);
        for shape in &placed.node.shapes {
            triangles += scene[shape.mesh].triangles().len() as u64;
        }
    }
    assert_eq!(triangles, document.info()?.triangles);
    Ok(())
}

fn build() -> Result<()> {
    let mut scene = Scene::default();
    scene.unit = Some(Unit::MILLIMETRE);
    let corners = vec![[0.0, 0.0, 0.0], [20.0, 0.0, 0.0], [0.0, 10.0, 0.0]];
    let mesh = scene.add_mesh(Mesh::new(Primitive::Triangles, corners, vec![0, 1, 2]));
    let orange = scene.add_material(Material::colored([1.0, 0.5, 0.0, 1.0]));
    let mut fin = Node::part("fin");
    fin.shapes.push(Shape::new(mesh, Some(orange)));
    let fin = scene.add_node(fin);
    for height in [0.0, 5.0] {
        let mut instance = Node::default();
        instance.kind = NodeKind::Instance;
        instance.transform = Transform::translation([0.0, 0.0, height]);
        instance.children.push(fin);
        scene.add_root(instance);
    }
    assert_eq!(scene.measure(&Job::default())?.area, 200.0);
    facetry::save(&scene, "fins.jt", &Options::default())?;
    Ok(())
}

fn native() -> Result<()> {
    let (job, mut report) = (Job::default(), Report::new());
    let input = Input::open("samples/drop.mmpld")?;
    let file = facetry::mmpld::read(&input, &job, &mut report)?;
    for list in file.native_frame(0, &job, &mut report)?.lists {
        println!("{} particles of {:?}", list.particle_count, list.vertex_type);
    }
    Ok(())
}

struct Stop(AtomicBool);

impl Progress for Stop {
    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

fn cancel() {
    let mut options = Options::default();
    options.progress = Some(Arc::new(Stop(AtomicBool::new(true))));
    let stopped = facetry::convert("samples/assembly.jt", "never.glb", &options);
    assert!(stopped.is_err_and(|error| error.kind() == ErrorKind::Cancelled));
}

fn main() -> Result<()> {
    cancel();
    convert().and(read()).and(build()).and(native())
}
