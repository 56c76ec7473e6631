//! Files that are cut short or have wrong bits.

use facetry_base::{Job, Limits, Report, Result, compress};
use facetry_prc::SceneOptions;
use facetry_prc::record::{CompressedNormals, Tessellation};
use facetry_scene::{Node, Shape};

use crate::support::{file_of, offsets, scene_of, section, torus};

const TESSELLATION: usize = 3;

/// Three parts of 64, 90 and 120 triangles.
fn rings(tolerance: Option<f64>) -> Vec<u8> {
    let mut scene = scene_of(torus(8, 4));
    for mesh in [torus(9, 5), torus(10, 6)] {
        let mut part = Node::part("ring");
        part.shapes.push(Shape::new(scene.add_mesh(mesh), None));
        scene.add_root(part);
    }
    file_of(&scene, tolerance).write().unwrap()
}

fn triangles(bytes: &[u8], keep_going: bool) -> Result<u64> {
    let mut limits = Limits::default();
    limits.max_memory = 64 << 20;
    let (job, mut report) = (Job::new(limits).with_keep_going(keep_going), Report::new());
    let file = facetry_prc::read(&bytes.to_vec().into(), &job, &mut report)?;
    let scene = file.to_scene(&SceneOptions::default(), &job, &mut report)?;
    scene.check(&job)?;
    Ok(scene.count(&job)?.triangles)
}

/// The file with other bits in one section, which is moved to the end.
fn with_section(bytes: &[u8], number: usize, bits: &[u8]) -> Vec<u8> {
    let mut changed = [bytes, &compress::deflate(bits).unwrap()].concat();
    changed[71 + 4 * number..][..4].copy_from_slice(&(bytes.len() as u32).to_le_bytes());
    changed
}

#[test]
fn a_cut_anywhere_is_an_error_with_a_place() {
    let bytes = rings(Some(0.01));
    for length in (0..200).chain((200..bytes.len()).step_by(11)).chain([bytes.len() - 1]) {
        let error = triangles(&bytes[..length], false).unwrap_err().to_string();
        assert!(error.contains("byte "), "{error}");
    }
}

#[test]
fn a_walk_that_goes_astray_gives_an_error_or_a_sound_mesh() {
    let (mut sound, mut state) = (0, 1u32);
    let mut below = |limit: usize| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 8) as usize % limit
    };
    for round in 0..1500 {
        let mut ring = torus(6, 4);
        ring.uvs = ring.positions.iter().map(|it| [it[0], it[1]]).collect();
        ring.normals.truncate(round % 2 * 24);
        let mut file = file_of(&scene_of(ring), Some(0.01));
        let Tessellation::Compressed(mesh) = &mut file.structures[0].tessellations.items[0] else {
            panic!()
        };
        for _ in 0..=round % 7 {
            let place = below(1000);
            match (below(5), &mut mesh.normals) {
                (0, _) => mesh.edge_status[place % 48] = below(4) as u8,
                (1, _) => mesh.references[place % 20] = below(place % 20 + 3) as u32,
                (2, _) => mesh.points[place % 72] = 0,
                (3, _) => mesh.triangle_faces.truncate(48 - place % 3),
                (_, CompressedNormals::Calculated { is_reversed: flags, .. })
                | (_, CompressedNormals::Stored { flags, .. }) => flags[place % 48] ^= true,
                _ => {}
            }
        }
        let job = Job::default();
        if let Ok(scene) = file.to_scene(&SceneOptions::default(), &job, &mut Report::new()) {
            scene.check(&job).unwrap();
            sound += 1;
        }
    }
    assert!(sound > 300);
}

#[test]
fn keeping_going_gives_the_meshes_before_a_cut() {
    let bytes = rings(None);
    let cuts = (offsets(&bytes)[TESSELLATION]..bytes.len()).step_by(37);
    let mut counts: Vec<u64> =
        cuts.map(|length| triangles(&bytes[..length], true).unwrap()).collect();
    counts.dedup();
    assert_eq!(counts, [0, 64, 154, 274]);
}

#[test]
fn keeping_going_gives_the_meshes_of_a_damaged_tree() {
    let bytes = with_section(&rings(None), 2, b"no tree");
    assert!(triangles(&bytes, false).unwrap_err().to_string().contains("the tree section at byte"));
    assert_eq!(triangles(&bytes, true).unwrap(), 274);
}

#[test]
fn a_file_that_is_still_deflated_reads() {
    assert_eq!(triangles(&compress::deflate(&rings(None)).unwrap(), false).unwrap(), 274);
}

#[test]
fn no_wrong_bit_panics_or_gives_a_scene_out_of_range() {
    let bytes = rings(Some(0.01));
    for number in [1, 2, TESSELLATION, 6] {
        let mut bits = section(&bytes, number);
        bits.extend([0; 8]);
        let mut failures = 0;
        for bit in (0..8 * bits.len()).step_by(3 + bits.len() / 20) {
            bits[bit / 8] ^= 1 << (bit % 8);
            let changed = with_section(&bytes, number, &bits);
            failures += usize::from(triangles(&changed, false).is_err());
            if let Err(error) = triangles(&changed, true) {
                assert!(!error.to_string().contains("out of range"), "{error}");
            }
            bits[bit / 8] ^= 1 << (bit % 8);
        }
        assert!(failures > 0);
    }
}
