//! The exact geometry of JT files.

use facetry::scene::{Node, Transform};

use crate::support::{Scratch, assert_near, corpus, sample, table};

#[test]
fn jt_brep_parts_are_watertight_and_have_the_area_that_they_store() {
    let Some(folder) = corpus("jt") else { return };
    let scratch = Scratch::new();
    let mut parts = table(&folder.join("expected.tsv"));
    parts.retain(|row| row["file"].starts_with("pyopenjt/fishing_reel/"));
    assert!(!parts.is_empty());
    for row in parts {
        let info = scratch.info(folder.join(&row["file"]), &["--geometry", "brep", "--strict"]);
        assert_eq!(info["body_kinds"]["solid"], 1, "{}", row["file"]);
        assert!(info["volume"].as_f64().is_some_and(|volume| volume > 0.0), "{}", row["file"]);
        assert_near(&info["area"], row["area"].parse().unwrap(), 0.01);
    }
}

#[test]
fn meshes_lie_on_the_surfaces_of_their_lwpa() {
    let Some(folder) = corpus("jt") else { return };
    for (name, faces) in [("cap_lods", 11), ("robot_link2", 762), ("sensor", 87), ("y_link", 17)] {
        let path = folder.join(format!("nx-display/{name}.jt"));
        let run = Scratch::new().run(["validate", path.to_str().unwrap()]).succeeds();
        assert!(run.stdout.contains(&format!("all {faces} meshed faces lie on")), "{run:?}");
    }
}

#[test]
fn extracted_bodies_are_valid_parasolid_files_in_metres() {
    let Some(folder) = corpus("jt") else { return };
    for name in ["example_block_jt9.5", "example_block_jt10.3", "fishing_reel/spool"] {
        let (scratch, path) = (Scratch::new(), folder.join(format!("pyopenjt/{name}.jt")));
        scratch.run(["extract", path.to_str().unwrap(), "--out-dir", "."]).succeeds();
        let [body] = &scratch.names()[..] else { unreachable!("{name} has one part") };
        scratch.run(["validate", body]).succeeds();
        let stored = scratch.info(&path, &["--geometry", "mesh"]);
        let area = stored["area"].as_f64().unwrap() * stored["unit"].as_f64().unwrap().powi(2);
        assert_near(&scratch.info(body, &[])["area"], area, 0.01);
    }
}

#[test]
fn a_change_of_version_keeps_jt_brep_and_lwpa() {
    let Some(folder) = corpus("jt") else { return };
    let scratch = Scratch::new();
    let convert = |name: &str| {
        let path = folder.join(name).display().to_string();
        scratch.run(["convert", &path, "new.jt", "--format-version", "10.0"]).succeeds();
        path
    };
    let old = convert("pyopenjt/fishing_reel/spool.jt");
    let [old, new] = [&old, "new.jt"].map(|file| scratch.info(file, &["--geometry", "brep"]));
    assert_eq!(new["face_kinds"], old["face_kinds"]);
    assert_near(&new["volume"], old["volume"].as_f64().unwrap(), 0.001);

    convert("nx-display/sensor.jt");
    assert!(scratch.run(["validate", "new.jt"]).succeeds().stdout.contains("all 87 meshed faces"));
}

#[test]
fn the_bodies_of_a_part_keep_their_size_however_it_is_scaled() {
    let (scratch, options) = (Scratch::new(), facetry::Options::default());
    let (bearing, _) = facetry::open(sample("bearing.x_t"), &options).unwrap().scene().unwrap();
    let plain = scratch.info(sample("bearing.x_t"), &[])["volume"].as_f64().unwrap();
    for factors in [[2.5; 3], [0.1; 3], [0.004; 3], [1.0, 2.0, 3.0]] {
        let (mut scene, mut top) = (bearing.clone(), Node::named("top"));
        scene
            .roots
            .clone()
            .into_iter()
            .for_each(|it| scene[it].transform = Transform::scale(factors));
        top.children = std::mem::take(&mut scene.roots);
        scene.add_root(top);
        facetry::save(&scene, scratch.path("a.jt"), &options).unwrap();
        let info = scratch.info("a.jt", &["--geometry", "brep"]);
        assert_eq!(info["unit"], 1.0);
        assert_near(&info["volume"], plain * factors.iter().product::<f64>(), 0.01);
    }
}

#[test]
fn parts_whose_faces_are_all_analytic_become_solids_by_their_lwpa() {
    let Some(folder) = corpus("jt") else { return };
    for (name, solids) in [("sensor", 1), ("y_link", 1), ("cap_lods", 0)] {
        let (scratch, path) = (Scratch::new(), folder.join(format!("nx-display/{name}.jt")));
        let exact = scratch.info(&path, &["--geometry", "brep", "--strict"]);
        let stored = scratch.info(&path, &["--geometry", "mesh"]);
        assert_eq!(exact["bodies"], solids, "{name}");
        assert_near(&exact["volume"], stored["volume"].as_f64().unwrap(), 0.03);
    }
}
