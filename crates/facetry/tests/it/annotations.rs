//! Annotations and saved views, through every format that holds them.

use facetry::scene::{
    Annotation, AnnotationKind, Billboard, Camera, Mesh, Node, Plane, Primitive, Scene, Shape,
    Sketch, Transform, Unit, View,
};
use serde_json::{Value, json};

use crate::support::{Scratch, assert_near, corpus, table};

/// A plate of 40 × 20 mm, 100 mm up, with a red dimension beside it and a note.
fn plate() -> Scene {
    let mut scene = Scene::default();
    scene.unit = Some(Unit::MILLIMETRE);
    let corners = vec![[0.0, 0.0, 0.0], [40.0, 0.0, 0.0], [40.0, 20.0, 0.0], [0.0, 20.0, 0.0]];
    let mesh = scene.add_mesh(Mesh::new(Primitive::Triangles, corners, vec![0, 1, 2, 0, 2, 3]));

    let (mut width, mut sketch) = (Annotation::default(), Sketch::default());
    sketch.color = Some([1.0, 0.0, 0.0, 1.0]);
    sketch.polyline(&[[0.0, -5.0, 0.0], [40.0, -5.0, 0.0]]);
    sketch.polygon(&[[0.0, -5.0, 0.0], [4.0, -7.0, 0.0], [4.0, -3.0, 0.0]], &[]);
    (width.name, width.text, width.figures) = ("width".into(), "40 ±0.1".into(), sketch.finish());
    (width.kind, width.value, width.tolerance) =
        (AnnotationKind::Dimension, Some(40.0), Some([-0.1, 0.1]));

    let (mut note, mut sketch) = (Annotation::default(), Sketch::default());
    sketch.billboard = Some(Billboard::facing([0.0, 25.0, 0.0]));
    sketch.text("Grat", 0.0, 3.0);
    (note.name, note.text, note.figures) =
        ("note".into(), "Grat\nentfernen ⌀".into(), sketch.finish());
    (note.kind, note.hidden) = (AnnotationKind::Note, true);

    let mut part = Node::part("plate");
    part.shapes.push(Shape::new(mesh, None));
    part.annotations = vec![scene.add_annotation(width), scene.add_annotation(note)];
    let mut view = View::default();
    view.name = "From above".into();
    view.camera = Camera::looking([20.0, 10.0, 50.0], [20.0, 10.0, 0.0], [0.0, 1.0, 0.0]);
    view.camera.iter_mut().for_each(|camera| camera.extent = Some(50.0));
    view.sections.extend(Plane::new([20.0, 0.0, 0.0], [1.0, 0.0, 0.0]));
    view.annotations.push(part.annotations[0]);
    part.views.push(scene.add_view(view));
    part.transform = Transform::translation([0.0, 0.0, 100.0]);
    let mut root = Node::named("assembly");
    root.children.push(scene.add_node(part));
    scene.add_root(root);
    scene
}

fn scratch_with_plate() -> Scratch {
    let scratch = Scratch::new();
    facetry::save(&plate(), scratch.path("plate.prc"), &Default::default()).unwrap();
    scratch
}

fn column(info: &Value, list: &str, key: &str) -> Vec<String> {
    let mut all: Vec<_> =
        info[list].as_array().unwrap().iter().map(|it| it[key].to_string()).collect();
    all.sort();
    all
}

#[test]
fn they_carry_over_between_jt_prc_and_pdf() {
    let scratch = scratch_with_plate();
    let steps: [&[&str]; 8] = [
        &["plate.prc", "a.jt"],
        &["a.jt", "b.pdf"],
        &["b.pdf", "c.jt", "--format-version", "9.5"],
        &["c.jt", "d.prc"],
        &["d.prc", "e.jt", "--format-version", "8.1"],
        &["a.jt", "f.jt", "--format-version", "9.5"],
        &["f.jt", "g.jt", "--format-version", "8.1"],
        &["g.jt", "h.jt", "--format-version", "10.0"],
    ];
    for step in steps {
        scratch.run(["convert", "--strict"].iter().chain(step)).succeeds();
        assert!(!scratch.run(["validate", step[1]]).succeeds().stdout.contains("pmi"));
        let info = scratch.info(step[1], &["--annotations"]);
        assert_eq!([&info["annotations"], &info["views"], &info["triangles"]], [2, 1, 2]);
        assert_eq!(info["bbox"], json!([[0.0, 0.0, 100.0], [40.0, 20.0, 100.0]]));
        let (width, note) = (&info["annotation_list"][0], &info["annotation_list"][1]);
        assert_eq!(
            [&width["kind"], &width["text"], &note["text"]],
            ["dimension", "40 ±0.1", "Grat\nentfernen ⌀"]
        );
        assert_eq!(
            json!([width["value"], width["tolerance"], note["hidden"]]),
            json!([40.0, [-0.1, 0.1], true])
        );
        let view = &info["view_list"][0];
        assert_eq!(json!([view["name"], view["annotations"]]), json!(["From above", [1]]));
        assert_near(&view["camera"]["eye"][2], 150.0, 1e-6);
        assert_near(&view["camera"]["up"][1], 1.0, 1e-6);
        assert_near(&view["camera"]["extent"], 50.0, 1e-6);
        assert_near(&view["sections"][0]["normal"][0], 1.0, 1e-6);
    }
}

#[test]
fn gltf_gets_them_only_when_asked() {
    let scratch = scratch_with_plate();
    scratch
        .run(["convert", "plate.prc", "bare.gltf", "--strict"])
        .succeeds()
        .says(&["--annotations"]);
    assert_eq!(scratch.info("bare.gltf", &[])["triangles"], 2);
    scratch
        .run(["convert", "plate.prc", "a.stl", "--annotations", "--strict"])
        .exits(1)
        .says(&["holds no annotations"]);

    scratch.run(["convert", "plate.prc", "full.gltf", "--annotations"]).succeeds();
    let gltf: Value = serde_json::from_slice(&scratch.read("full.gltf")).unwrap();
    let node = |name: &str| {
        gltf["nodes"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap()
    };
    assert_eq!(node("width")["extras"]["text"], "40 ±0.1");
    assert_eq!(
        (&node("From above")["camera"], &node("From above")["extras"]["shows"]),
        (&json!(0), &json!("width"))
    );
    assert_near(&gltf["cameras"][0]["orthographic"]["ymag"], 0.025, 1e-9);
}

#[test]
fn a_saved_view_is_drawn_with_its_section_and_annotations() {
    let mut settings = facetry_render::Settings::default();
    (settings.size, settings.view) = ("100".parse().unwrap(), "from above".parse().unwrap());
    let picture =
        facetry_render::render(&plate(), &settings, &Default::default(), &mut Default::default())
            .unwrap();
    // Two pixels a millimetre, about the middle of the plate.
    let pixel =
        |x: usize, y: isize| &picture.rgba[4 * (100 * (70 - 2 * y) as usize + 10 + 2 * x)..][..3];
    assert_eq!(pixel(3, -5), [255, 0, 0]);
    assert!(pixel(10, 10)[0] < 250);
    assert_eq!(pixel(30, 10), [255; 3]);

    let run = scratch_with_plate().run(["render", "plate.prc", "a.png", "--view", "Detail"]);
    run.exits(2).says(&["no view \"Detail\"", "\"From above\""]);
}

#[test]
fn real_annotations_keep_their_count_and_text() {
    let Some(root) = corpus("") else { return };
    let scratch = Scratch::new();
    for (file, output, counts) in [
        ("jt/pyopenjt/example_block_jt10.3.jt", "a.pdf", [0, 8]),
        ("prc/prc-db/pmi_sample.stream-23.prc", "b.jt", [23, 2]),
    ] {
        let file = root.join(file);
        scratch.run(["convert".as_ref(), file.as_os_str(), output.as_ref()]).succeeds();
        let [before, after] =
            [&file, &scratch.path(output)].map(|it| scratch.info(it, &["--annotations"]));
        assert_eq!([&after["annotations"], &after["views"]], counts);
        for (list, key) in
            [("annotation_list", "text"), ("annotation_list", "kind"), ("view_list", "name")]
        {
            assert_eq!(column(&before, list, key), column(&after, list, key));
        }
    }
}

#[test]
fn real_jt_files_say_that_annotations_are_left_out_only_if_they_have_some() {
    let Some(folder) = corpus("jt") else { return };
    let (scratch, mut kinds) = (Scratch::new(), std::collections::HashSet::new());
    let has_pmi = |segments: &str| segments.split(',').any(|count| count.starts_with("3:"));
    for row in table(&folder.join("manifest.tsv")).iter().filter(|row| has_pmi(&row["segments"])) {
        let file = folder.join(&row["file"]).display().to_string();
        let counts = |file: &str| {
            let info = scratch.info(file, &["--geometry", "mesh"]);
            ["annotations", "views"].map(|key| info[key].as_u64().unwrap())
        };
        let (own, run) = (counts(&file), scratch.run(["convert", &file, "a.stl"]).succeeds());
        assert_eq!(run.stderr.contains("--annotations"), own != [0, 0], "{file}");
        kinds.insert(own == [0, 0]);

        let other = if row["version"].starts_with("10") { "9.5" } else { "10.0" };
        scratch.run(["convert", &file, "other.jt", "--format-version", other]).succeeds();
        assert_eq!(counts("other.jt"), own, "{file}");
    }
    assert_eq!(kinds.len(), 2);
}

/// Inventor's are scaled in points, and others' by a side of the frame.
#[test]
fn the_views_of_real_pdfs_show_about_as_much_as_their_models() {
    let Some(folder) = corpus("prc") else { return };
    for name in ["Glaswuerfel", "HandyHuelleMitText", "TestOwnAssemblyScissors", "186455"] {
        let file = folder.join(format!("inventor-reader/{name}.pdf"));
        let info = Scratch::new().info(file, &["--annotations"]);
        let side =
            |at| info["bbox"][1][at].as_f64().unwrap() - info["bbox"][0][at].as_f64().unwrap();
        let size = (0..3usize).map(side).fold(0.0, f64::max);
        let extent = info["view_list"][0]["camera"]["extent"].as_f64().unwrap();
        assert!((0.5..3.0).contains(&(extent / size)), "{name}: {extent} for {size}");
    }
}

#[test]
fn the_cad_tags_of_real_views_survive_a_change_of_version() {
    let Some(folder) = corpus("jt") else { return };
    let scratch = Scratch::new();
    let tags = |file: &str| {
        let dump = scratch.run(["dump", file]).succeeds().stdout.replace([' ', '\n'], "");
        let list = dump.split("\"tags\":").nth(1).unwrap().split_inclusive(']').next().unwrap();
        serde_json::from_str::<std::collections::BTreeSet<i32>>(list).unwrap()
    };
    for (own, other, count) in [("9.5", "10.0", 8), ("10.3", "9.5", 9)] {
        let file = folder.join(format!("pyopenjt/example_block_jt{own}.jt")).display().to_string();
        scratch.run(["convert", &file, "other.jt", "--format-version", other]).succeeds();
        assert_eq!((tags(&file).len(), tags("other.jt")), (count, tags(&file)));
    }
}
