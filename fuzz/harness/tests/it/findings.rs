//! What fuzzing and mutation have found, each made again in a few lines.

use facetry::scene::{Mesh, Node, Primitive, Scene, Shape};
use facetry::{Job, Options};
use facetry_fuzz_harness::{Case, Random};

/// The area of the mask that some triangles give.
fn area_from_above(corners: Vec<[f32; 3]>) -> f64 {
    let (mut scene, mut part) = (Scene::default(), Node::part("part"));
    let indices = (0..corners.len() as u32).collect();
    let mesh = scene.add_mesh(Mesh::new(Primitive::Triangles, corners, indices));
    part.shapes.push(Shape::new(mesh, None));
    scene.add_root(part);
    let scratch = tempfile::tempdir().unwrap();
    let (path, options) = (scratch.path().join("mask.dxf"), Options::default());
    facetry::save(&scene, &path, &options).unwrap();
    let (mask, _) = facetry::open(&path, &options).unwrap().scene().unwrap();
    mask.measure(&Job::default()).unwrap().area
}

/// Crossed all at once, the 18,000 edges meet in a hundred million points.
#[test]
fn triangles_that_lie_deep_on_each_other_get_their_outline() {
    const COUNT: u32 = 6000;
    let corner = |number: u32| {
        let turns = f64::from(number / 3) / f64::from(COUNT) + f64::from(number % 3);
        let (sin, cos) = (turns * std::f64::consts::TAU / 3.0).sin_cos();
        [10.0 * cos as f32, 10.0 * sin as f32, 0.0]
    };
    let area = area_from_above((0..3 * COUNT).map(corner).collect());
    assert!((area / (100.0 * std::f64::consts::PI) - 1.0).abs() < 1e-3, "{area}");
}

#[test]
fn a_wall_that_is_seen_edge_on_adds_nothing_to_an_outline() {
    let random = &mut Random::new(0);
    let mut corners = vec![[0.0; 3], [4.0, 0.0, 0.0], [0.0, -3.0, 0.0]];
    for _ in 0..3000 {
        let [along, up] = [(); 2].map(|()| random.below(100_000) as f32 / 1000.0);
        corners.push([0.6 * along, 0.8 * along, up]);
    }
    let area = area_from_above(corners);
    assert!((area - 6.0).abs() < 1e-6, "{area}");
}

#[test]
fn a_backslash_in_the_header_of_xt_text_is_written_as_it_is_read() {
    let text = include_str!("../../../../samples/bearing.x_t").replace("created by", r"created\by");
    let scratch = tempfile::tempdir().unwrap();
    let input = Case::new("x_t", text).write(scratch.path());
    let (output, options) = (scratch.path().join("again.x_t"), Options::default());
    facetry::convert(input, &output, &options).unwrap();
    assert!(std::fs::read_to_string(&output).unwrap().contains(r"created\by"));
    assert!(!facetry::open(output, &options).unwrap().validate().unwrap().has_errors());
}

#[test]
fn xt_text_with_an_odd_or_long_modeller_line_gives_binary_data_that_opens() {
    let sample = include_str!("../../../../samples/bearing.x_t");
    let (head, stream) = sample.split_at(sample.find("\nT").unwrap() + 2);
    let (length, rest) = stream.split_once(' ').unwrap();
    let (line, rest) = rest.split_at(length.parse().unwrap());
    for line in [line.replace("TRANSMIT", "transmit"), format!("{line:x>255}")] {
        let scratch = tempfile::tempdir().unwrap();
        let text = format!("{head}{} {line}{rest}", line.len());
        let (output, options) = (scratch.path().join("again.x_b"), Options::default());
        facetry::convert(Case::new("x_t", text).write(scratch.path()), &output, &options).unwrap();
        assert!(!facetry::open(output, &options).unwrap().validate().unwrap().has_errors());
    }
}

#[test]
fn numbers_that_overflow_in_a_layout_never_reach_the_output() {
    let convert = |placing: &str| {
        let text = format!(
            "AS_DUMP_FILE 1.01\nCROSSING_AREA: (0 0 0) (1 1 0)\nOBJECTS_CROSSED: 0\n\
             BLOCKDEF DISC\nCIRCLE LAYER A CENTER (0 0 0) RADIUS 9\nENDBLK\n\
             BLOCK LAYER A NAME DISC @ (1 0 0) {placing}\n"
        );
        let scratch = tempfile::tempdir().unwrap();
        let (output, options) = (scratch.path().join("out.dxf"), Options::default());
        facetry::convert(Case::new("mem", text).write(scratch.path()), &output, &options)?;
        facetry::open(output, &options).map(drop)
    };
    convert("XSCALE 1 YSCALE 1 ROT -1e308").unwrap();
    if let Err(error) = convert("XSCALE 1e308 YSCALE 1 ROT 0") {
        assert!(error.to_string().contains("too large"), "{error}");
    }
}
