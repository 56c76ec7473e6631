//! Exact bodies as meshes: the flags, the messages, and all real bodies.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use facetry::brep::{BodyKind, Tessellation};
use facetry::{Geometry, Job, Options};

use crate::support::{Scratch, corpus, sample, table};

#[test]
fn the_tolerance_and_the_angle_set_the_fineness() {
    let (scratch, file) = (Scratch::new(), sample("bearing.x_t"));
    let triangles = |flags: &[&str]| scratch.info(&file, flags)["triangles"].as_u64().unwrap();
    let coarse = triangles(&["--tolerance", "1m", "--angle", "45"]);
    assert!(triangles(&["--tolerance", "1m", "--angle", "10"]) > 2 * coarse);
    assert!(triangles(&["--tolerance", "0.01mm", "--angle", "45"]) > 2 * coarse);
}

#[test]
fn an_absurd_tolerance_is_refused_and_nothing_is_written() {
    let (scratch, file) = (Scratch::new(), sample("bearing.x_t"));
    let convert = |flag: &str| scratch.run(["convert", &file, "out.stl", flag]);
    convert("--tolerance=1e-15").exits(1).says(&["part", "too fine", "--tolerance"]);
    convert("--angle=0").exits(2).says(&["angle must be at least"]);
    convert("--geometry=mesh").exits(1).says(&["--geometry mesh leaves it out"]);
    assert!(scratch.names().is_empty());
}

/// Whether every side of a triangle is run along exactly once each way.
fn is_watertight(mesh: &Tessellation) -> bool {
    let key = |corner: u32| mesh.positions[corner as usize].map(|x| (x + 0.0).to_bits());
    let mut uses: HashMap<_, u32> = HashMap::new();
    for [a, b, c] in mesh.triangles.iter().map(|triangle| triangle.map(key)) {
        [(a, b), (b, c), (c, a)].into_iter().for_each(|side| *uses.entry(side).or_default() += 1);
    }
    uses.iter().all(|(&(a, b), &count)| count == 1 && uses.get(&(b, a)) == Some(&1))
}

fn listed(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let rows = table(&folder.join("manifest.tsv")).into_iter();
    let wanted = rows.filter(|row| row.values().any(|cell| is_wanted(cell)));
    wanted.map(|row| folder.join(&row["file"])).collect()
}

#[test]
fn nearly_all_real_faces_tessellate_and_real_solids_are_watertight() {
    let Some(root) = corpus("") else { return };
    let mut files = listed(&root.join("xt"), |cell| cell.starts_with("SCH_"));
    files.extend(listed(&root.join("prc"), |cell| {
        cell.contains("brep-plain") || cell.contains("brep-compressed")
    }));
    let has_bodies = |segments: &str| {
        segments.split(',').any(|kind| ["2:", "17:", "30:"].iter().any(|n| kind.starts_with(n)))
    };
    files.extend(listed(&root.join("jt"), has_bodies));

    let mut options = Options::default();
    (options.geometry, options.hidden) = (Geometry::Brep, true);
    let [mut faces, mut failed, mut solids, mut leaking] = [0; 4];
    for file in files {
        let (scene, _) = facetry::open(&file, &options).and_then(|file| file.scene()).unwrap();
        for (index, body) in
            scene.bodies.iter().enumerate().filter(|(_, body)| !body.faces.is_empty())
        {
            let mesh = body.tessellate(&Default::default(), &Job::default()).unwrap();
            let leaks = body.kind == BodyKind::Solid && !is_watertight(&mesh);
            if leaks || !mesh.failures.is_empty() {
                println!(
                    "{} body {index}: {} failed, leaks: {leaks}",
                    file.display(),
                    mesh.failures.len()
                );
            }
            faces += body.faces.len();
            failed += mesh.failures.len();
            solids += usize::from(body.kind == BodyKind::Solid);
            leaking += usize::from(leaks);
        }
    }
    println!("{failed} of {faces} faces failed; {leaking} of {solids} solids leak");
    assert!(faces > 0 && failed * 200 <= faces && leaking * 50 <= solids);
}
