use facetry_base::Job;
use facetry_exchange::obj::read;
use facetry_scene::Wrap;

use crate::support::{assert_refused, load, load_files, measures, red_png, rescued, saved_forms};

/// A prism of height 0.5 on an L of area 3, whose caps start where a fan would fail.
const PRISM: &str = "\
# an L
v 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0
v 2 0 0.5\nv 2 1 0.5\nv 1 1 0.5\nv 1 2 0.5\nv 0 2 0.5\nv 0 0 0.5 # last
vn 0 0 2
f -6//-1 -5//-1 -4//-1 \\
  -3//-1 -2//-1 -1//-1
f 1 6 5 4 3 2
f 1 2 8 7\nf 2 3 9 8\nf 3 4 10 9\nf 4 5 11 10\nf 5 6 12 11\nf 6 1 7 12
";

#[test]
fn concave_polygons_and_negative_indices_are_read_however_they_were_saved() {
    for bytes in saved_forms(PRISM) {
        let (scene, report) = load(read, bytes);
        assert_eq!(measures(&scene), (20, 10.0, Some(1.5)));
        assert!(!report.has_losses());
    }
}

#[test]
fn objects_groups_lines_and_points() {
    let text = "v 0 0 0 255 0 0\nv 1 0 0\nv 0 1 0\no 部品 1\ng a\nf 1 2 3\ng b\nl 1 2 3\ng a\np 1 2\no 部品 1\nf 1 2 3";
    let scene = load(read, text).0;
    let job = Job::default();
    let tree: Vec<_> =
        scene.placements(&job).unwrap().map(|at| (at.depth, &at.node.name[..])).collect();
    assert_eq!(tree, [(0, "model"), (1, "部品 1"), (2, "a"), (2, "b"), (1, "部品 1")]);
    let counts = scene.count(&job).unwrap();
    assert_eq!([counts.triangles, counts.lines, counts.points], [2, 2, 2]);
    assert_eq!(scene.meshes[0].colors[0], [1.0, 0.0, 0.0, 1.0]);
    assert_eq!(load(read, "v 0 0 0\nv 1 1 1").0.count(&job).unwrap().points, 2);
}

#[test]
fn materials_and_textures_are_found_as_they_arrive_from_windows() {
    let obj = b"mtllib My Parts.MTL\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 1\nusemtl Material #25\nf 1/1 2/1 3/1\n";
    let mtl = b"newmtl Material #25\r\nKd 1 0.5 0\r\nd 0.25\r\nTr 0\r\nmap_Kd -s 1 1 1 -clamp on C:\\maps\\Red 1.png\r\n";
    let png = red_png();
    let files: [(&str, &[u8]); 3] = [("a.obj", obj), ("my parts.mtl", mtl), ("red 1.png", &png)];
    let (scene, report) = load_files(read, &files);
    assert!(report.is_empty(), "{report:?}");
    assert_eq!(scene.materials[0].diffuse, [1.0, 0.5, 0.0, 0.25]);
    assert_eq!(scene[scene.materials[0].texture.unwrap()].wrap, [Wrap::Clamp; 2]);

    for (present, missing) in [(2, "Red 1.png\" lies outside"), (1, "My Parts.MTL\" was not found")]
    {
        let (scene, report) = load_files(read, &files[..present]);
        assert!(report.iter().any(|found| found.loss && found.message.contains(missing)));
        assert_eq!(measures(&scene).0, 1);
    }
}

#[test]
fn a_small_part_far_from_zero_keeps_its_shape() {
    let scene = load(read, "v 1e6 0 0\nv 1000000.02 0 0\nv 1e6 0.02 0\nf 1 2 3").0;
    assert_eq!(measures(&scene).1, 0.0002);
}

#[test]
fn damage_is_named_and_can_be_passed_over() {
    for (old, new, message, left) in [
        ("f 1 2 8 7", "f 1 2 8 70", "line 18: index 70 is out of range: there are 12 vertices", 18),
        ("f 1 2 8 7", "f 1 2 8 -70", "line 18: index -70 is out of range", 18),
        ("f 1 2 8 7", "f 0 1 2", "OBJ counts from 1", 18),
        ("v 2 0 0\n", "v 2 NaN 0\n", "line 2: the coordinate NaN", 12),
        ("v 2 0 0\n", "v 2 0\n", "too few coordinates", 12),
    ] {
        assert_refused(read, PRISM.replace(old, new), message);
        assert_eq!(rescued(read, PRISM.replace(old, new)), left);
    }
}
