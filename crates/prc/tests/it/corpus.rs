//! Real files, written again.

use std::path::PathBuf;

use facetry_base::{Job, Report};
use facetry_prc::record::Tessellation;
use facetry_prc::{File, SceneOptions};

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
    let mut file = file_of(&facetry_scene::Scene::default(), None);
    file.model.roots.clear();
    file.structures[0].tree.occurrences.clear();
    file.structures[0].tessellations.items = tessellations;
    file
}

#[test]
fn our_compressed_meshes_are_within_two_percent_of_the_producers_size_at_their_tolerances() {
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
                let (tolerance, options) = (mesh.tolerance, SceneOptions::default());
                let scene =
                    holding(vec![stored]).to_scene(&options, &Job::default(), &mut Report::new());
                Some(
                    file_of(&scene.unwrap(), Some(tolerance))
                        .structures
                        .remove(0)
                        .tessellations
                        .items,
                )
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
    assert!(our_total * 100 <= their_total * 102);
}
