//! Real files, written again.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use facetry_base::{Job, Report};
use facetry_prc::record::{Index, Item, Tessellation};
use facetry_prc::{File, SceneOptions};
use facetry_scene::Scene;
use glam::DVec3;

use crate::support::{file_of, offsets, read, section};

fn real_files() -> Vec<PathBuf> {
    let Some(folder) = facetry_corpus::corpus("prc") else { return Vec::new() };
    let folders = folder.read_dir().unwrap();
    let files = folders.filter_map(|folder| folder.unwrap().path().read_dir().ok()).flatten();
    let paths = files.map(|file| file.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|it| it == "prc")).collect()
}

/// Sections without Huffman codes come out bit for bit, but for writers that spell out a repeated
/// name or give zero a sign.
#[test]
fn real_files_keep_their_records_and_their_bits() {
    let (mut same, mut compared) = (0, 0);
    for path in real_files() {
        let original = std::fs::read(&path).unwrap();
        let file = read(original.clone());
        let written = file.write().unwrap();
        assert!(read(written.clone()) == file, "{}", path.display());
        for (place, structure) in
            file.structures.iter().enumerate().filter(|_| original.starts_with(b"PRC"))
        {
            let mut stored = structure.tessellations.items.iter();
            let has_huffman = stored.any(|it| matches!(it, Tessellation::Compressed(_)));
            for number in [1, 2, 3].into_iter().filter(|&number| number != 3 || !has_huffman) {
                let [theirs, ours] =
                    [&original, &written].map(|it| section(it, 6 * place + number));
                compared += 1;
                same += usize::from(theirs == ours);
            }
        }
    }
    println!("{same} of {compared} sections are the same");
    assert!(same * 100 >= compared * 90);
}

/// A file of one structure that holds only some tessellations.
fn holding(tessellations: Vec<Tessellation>) -> File {
    let mut file = file_of(&Scene::default(), None);
    file.model.roots.clear();
    file.structures[0].tree.occurrences.clear();
    file.structures[0].tessellations.items = tessellations;
    file
}

fn decoded(stored: Tessellation) -> Scene {
    holding(vec![stored])
        .to_scene(&SceneOptions::default(), &Job::default(), &mut Report::new())
        .unwrap()
}

/// The scene of a solid's mesh with the triangles that it lacks, and whether they span a gap.
fn closed_on_request(stored: Tessellation, solid: &Item) -> (Scene, bool) {
    let (mut file, mut solid) = (holding(vec![stored]), solid.clone());
    match &mut solid {
        Item::BrepModel(it) => it.content.tessellation = Index::new(0),
        Item::PolyBrepModel(it) => it.content.tessellation = Index::new(0),
        _ => unreachable!(),
    }
    let parts = &mut file.structures[0].tree.parts;
    parts.push(Default::default());
    parts[0].items = vec![solid];
    let (mut options, mut report) = (SceneOptions::default(), Report::new());
    options.close_solids = true;
    (file.to_scene(&options, &Job::default(), &mut report).unwrap(), report.has("prc.gaps-closed"))
}

/// Whether a corner of the border has no other within `reach`, so that only more triangles could
/// close it.
fn has_lone_corner(scene: &Scene, reach: f64) -> bool {
    let mut edges = HashMap::new();
    for mesh in &scene.meshes {
        for triangle in mesh.triangles() {
            let [a, b, c] = triangle.map(|at| mesh.point(at).map(|x| (x + 0.0).to_bits()));
            for (from, to) in [(a, b), (b, c), (c, a)] {
                *edges.entry([from.min(to), from.max(to)]).or_insert(0) += from.cmp(&to) as i32;
            }
        }
    }
    let corners: HashSet<_> = edges.iter().filter(|it| *it.1 != 0).flat_map(|it| *it.0).collect();
    let places: Vec<_> = corners.iter().map(|it| DVec3::from(it.map(f64::from_bits))).collect();
    places.iter().any(|&a| places.iter().all(|&b| a == b || a.distance(b) > reach))
}

#[test]
fn compressed_solids_face_outward_and_are_closed_or_can_be() {
    let (mut closed, mut with_slits, mut with_gaps) = (0, 0, 0);
    for path in real_files() {
        for structure in read(std::fs::read(&path).unwrap()).structures {
            let solids = structure.tree.items().filter_map(|item| match item {
                Item::BrepModel(it) if it.is_closed => Some((it.content.tessellation.get()?, item)),
                Item::PolyBrepModel(it) if it.is_closed => {
                    Some((it.content.tessellation.get()?, item))
                }
                _ => None,
            });
            for (index, solid) in solids.collect::<HashMap<_, _>>() {
                let stored = &structure.tessellations.items[index];
                let Tessellation::Compressed(mesh) = stored else { continue };
                let (scene, name) = (decoded(stored.clone()), format!("{path:?}, mesh {index}"));
                let mut measures = scene.measure(&Job::default()).unwrap();
                if stored.triangle_count() == 0 {
                    continue;
                } else if measures.volume.is_some() {
                    closed += 1;
                } else {
                    assert!(has_lone_corner(&scene, 3.5 * mesh.tolerance), "{name}");
                    let (scene, has_gaps) = closed_on_request(stored.clone(), solid);
                    *if has_gaps { &mut with_gaps } else { &mut with_slits } += 1;
                    let before =
                        std::mem::replace(&mut measures, scene.measure(&Job::default()).unwrap());
                    assert_eq!(measures.bounds, before.bounds, "{name}");
                }
                // Rounding gives either sign to a solid that is thinner than the tolerance.
                assert!(measures.volume.expect(&name) > -measures.area * mesh.tolerance, "{name}");
            }
        }
    }
    println!("{closed} solids are closed, {with_slits} have slits, and {with_gaps} gaps");
    assert!(closed >= 2 * (with_slits + with_gaps));
}

#[test]
fn our_compressed_meshes_are_no_larger_than_the_producers_at_their_tolerances() {
    let size = |tessellations: Vec<Tessellation>| {
        let starts = offsets(&holding(tessellations).write().unwrap());
        starts[4] - starts[3]
    };
    let (mut our_total, mut their_total) = (0, 0);
    for path in real_files() {
        let bytes = std::fs::read(&path).unwrap();
        let starts = if bytes.starts_with(b"PRC") { offsets(&bytes) } else { continue };
        for (place, structure) in read(bytes).structures.into_iter().enumerate() {
            let encoded_again = |stored: Tessellation| {
                let Tessellation::Compressed(mesh) = &stored else { return None };
                let mut file = file_of(&decoded(stored.clone()), Some(mesh.tolerance));
                Some(file.structures.remove(0).tessellations.items)
            };
            // Only a section of nothing but compressed meshes has a size to compare with.
            let ours: Option<Vec<_>> =
                structure.tessellations.items.into_iter().map(encoded_again).collect();
            if let Some(ours) = ours.filter(|ours| !ours.is_empty()) {
                our_total += size(ours.into_iter().flatten().collect());
                their_total += starts[6 * place + 4] - starts[6 * place + 3];
            }
        }
    }
    println!("our meshes take {our_total} bytes, the producers' {their_total}");
    assert!(our_total <= their_total);
}
