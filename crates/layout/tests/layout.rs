//! Layouts against closed formulas, and their readers against damage.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking")]

use std::f64::consts::PI;

use facetry_base::{ErrorKind, Job, Report, Result};
use facetry_layout::{
    Array, Block, BlockId, Circle, Ends, Entity, Instance, Layout, Path, Polyline, Text, Vertex,
    dxf, gds, svg,
};

fn sample() -> Layout {
    let mut layout = Layout::default();
    let [inherited, metal, via] = ["0", "METAL", "L7D2"].map(|name| layout.layer(name));
    let mut wire = Path::new([[0.0, 0.0], [10.0, 0.0], [10.0, 10.0]], 2.0);
    wire.ends = Ends::Round;
    let mut block = Block::named("PART");
    block.entities = vec![
        Entity::new(inherited, Polyline::new([Vertex::new([0.0, 0.0], 1.0), [2.0, 0.0].into()])),
        Entity::new(via, Circle::new([5.0, 5.0], 1.0)),
        Entity::new(via, wire),
        Entity::new(via, Text::new("A", [0.0; 2], 1.0)),
    ];
    let mut instance = Instance::new(layout.add_block(block), [3.0, 4.0]);
    (instance.scale, instance.rotation) = ([2.0, -3.0], 0.5);
    instance.array = Some(Box::new(Array::new([2, 3], [[50.0, 5.0], [0.0, 60.0]])));
    layout.entities.push(Entity::new(metal, instance));
    layout
}

type Write = fn(&Layout) -> Result<Vec<u8>>;
type Read = fn(&[u8], &Job) -> Result<Layout>;

fn bytes(write: impl FnOnce(&mut Vec<u8>, &Job, &mut Report) -> Result<()>) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    write(&mut out, &Job::default(), &mut Report::new()).map(|()| out)
}

const FORMATS: [(Write, Read); 2] = [
    (
        |layout| bytes(|out, job, report| dxf::write(layout, out, job, report)),
        |bytes, job| dxf::read(bytes, &Default::default(), job, &mut Report::new()),
    ),
    (
        |layout| {
            bytes(|out, job, report| gds::write(layout, out, &Default::default(), job, report))
        },
        |bytes, job| gds::read(bytes, job, &mut Report::new()),
    ),
];

#[track_caller]
fn assert_sample_areas(layout: &Layout) {
    let layers = layout.measure_layers(&Job::default()).unwrap();
    assert_eq!(layers.len(), 2);
    for (name, area) in [("METAL", PI / 2.0), ("L7D2", 40.0 + 2.0 * PI)] {
        let layer = layers.iter().find(|layer| layer.name == name).unwrap();
        assert!((layer.area / (36.0 * area) - 1.0).abs() < 2e-4, "{layer:?}");
    }
}

#[test]
fn every_form_keeps_the_area_of_each_layer() {
    let (layout, job, mut report) = (sample(), Job::default(), Report::new());
    assert_sample_areas(&layout);
    for (write, read) in FORMATS {
        assert_sample_areas(&read(&write(&layout).unwrap(), &job).unwrap());
    }
    assert_sample_areas(&layout.to_masks(None, &job, &mut report).unwrap());
    assert!(report.has("layout.texts-dropped"));
}

#[test]
fn the_outline_of_a_scene_keeps_its_holes() {
    let (mut layout, job, report) = (Layout::default(), Job::default(), &mut Report::new());
    let mut frame = Path::new([[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]], 2.0);
    frame.closed = true;
    let entity = Entity::new(layout.layer("FRAME"), frame);
    layout.entities.push(entity);
    let scene = layout.to_scene(None, &job, report).unwrap();
    assert_eq!(scene.measure(&job).unwrap().area, 80.0);
    let back = Layout::from_scene(&scene, &job, report).unwrap().measure_layers(&job).unwrap();
    assert_eq!((&back[0].name[..], back[0].shapes, back[0].area), ("FRAME", 1, 80.0));
}

#[test]
fn layer_0_stays_one_layer_through_gds() {
    let (mut layout, [_, (write, read)]) = (sample(), FORMATS);
    layout.entities[0].layer = layout.layer("0");
    let back = read(&write(&layout).unwrap(), &Job::default()).unwrap();
    assert_eq!(back.layers.iter().map(|layer| &layer.name).collect::<Vec<_>>(), ["0", "L7D2"]);
}

#[test]
fn a_cut_file_fails_with_a_place() {
    for (write, read) in FORMATS {
        let whole = write(&sample()).unwrap();
        // A drawing is whole without its last section.
        let needed =
            whole.windows(10).rposition(|bytes| bytes == b"LWPOLYLINE").unwrap_or(whole.len());
        for length in (0..needed).step_by(7) {
            assert!(read(&whole[..length], &Job::default()).unwrap_err().place().is_some());
        }
    }
}

#[test]
fn changed_bytes_never_panic() {
    let (job, mut seed) = (Job::default().with_keep_going(true), 1u64);
    let mut random = |below: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % below
    };
    for (write, read) in FORMATS {
        let mut layout = sample();
        layout.blocks[0].entities.remove(1);
        let whole = write(&layout).unwrap();
        for _ in 0..300 {
            let mut changed = whole.clone();
            for _ in 0..3 {
                changed[random(whole.len())] = b"\x00\x01\x7F\xFF019e-\n"[random(10)];
            }
            if let Ok(layout) = read(&changed, &job) {
                let _ = (write(&layout), layout.to_scene(None, &job, &mut Report::new()));
                let _ = bytes(|out, job, report| svg::write(&layout, out, job, report));
            }
        }
    }
}

#[test]
fn a_block_that_places_itself_is_refused() {
    let mut layout = sample();
    let own = Entity::new(layout.layer("0"), Instance::new(BlockId(0), [0.0; 2]));
    layout.blocks[0].entities.push(own);
    for (write, _) in FORMATS {
        assert_eq!(write(&layout).unwrap_err().cause(), "block \"PART\" refers to itself");
    }
}

#[test]
fn a_tree_that_needs_endless_scaled_copies_is_refused() {
    let mut layout = sample();
    let layer = layout.layer("0");
    for level in 0..40 {
        let mut block = Block::named(format!("B{level}"));
        for rotation in [0.3, 0.7] {
            let mut inner = Instance::new(BlockId(level), [0.0; 2]);
            (inner.scale, inner.rotation) = ([1.0, 1.01], rotation);
            block.entities.push(Entity::new(layer, inner));
        }
        layout.entities = block.entities.clone();
        layout.add_block(block);
    }
    assert_eq!(FORMATS[1].0(&layout).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_drawing_reads_the_same_however_it_is_saved() {
    let [(write, read), _] = FORMATS;
    let clean = String::from_utf8(write(&sample()).unwrap()).unwrap();
    for bytes in [
        format!("\u{FEFF}999\nby hand\n{clean}").into_bytes(),
        format!("\u{FEFF}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        clean.replace('\n', " \r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.replace('\n', "\n\n").into_bytes(),
        clean.replace('.', ",").into_bytes(),
        clean.replace("LWPOLYLINE", "LwPolyline").into_bytes(),
    ] {
        assert_sample_areas(&read(&bytes, &Job::default()).unwrap());
    }
}

/// The entities of a drawing, from groups that are parted by bars.
fn drawn(groups: &str) -> Vec<facetry_layout::Geometry> {
    let text = format!("0|SECTION|2|ENTITIES|{groups}|0|ENDSEC|0|EOF|").replace('|', "\n");
    let layout = FORMATS[0].1(text.as_bytes(), &Job::default()).unwrap();
    layout.entities.into_iter().map(|entity| entity.geometry).collect()
}

#[test]
fn invisible_entities_make_no_mask() {
    let found = drawn("0|CIRCLE|60|1|40|5|0|CIRCLE|60|0|40|2|0|ATTRIB|1|secret|70|1");
    assert_eq!(found, [Circle::new([0.0; 2], 2.0).into()]);
}

#[test]
fn texts_are_read_and_written_by_autocad_s_codes() {
    let label = |text: &str| Text::new(text, [0.0; 2], 1.0);
    assert_eq!(
        drawn("0|TEXT|1|%%U%%c5 %%P1% at 20%%d, 2^ 3"),
        [label("⌀5 ±1% at 20°, 2^3").into()]
    );
    assert_eq!(drawn("0|MTEXT|1|A^JB|101|Embedded Object|11|0|21|7"), [label("A B").into()]);

    let mut layout = Layout::default();
    let layer = layout.layer("0");
    layout.entities.push(Entity::new(layer, label(r"50%%d ^J \U+0041")));
    let (write, read) = FORMATS[0];
    assert_eq!(read(&write(&layout).unwrap(), &Job::default()).unwrap().entities, layout.entities);
}

#[test]
fn dxf_comments_private_groups_and_escapes() {
    let groups = r"0|SECTION|2|ENTITIES|0|HATCH|102|{APP|70|0|102|}|8|\M+18E52\U+D83D\U+DE00\M|70|1|91|1|92|2|999|a comment|93|3|10|0|20|0|10|2|20|0|10|0|20|2|0|ENDSEC|0|EOF";
    let layout = FORMATS[0].1(groups.replace('|', "\n").as_bytes(), &Job::default()).unwrap();
    let layers = layout.measure_layers(&Job::default()).unwrap();
    assert_eq!((&layers[0].name[..], layers[0].area), (r"山😀\M", 2.0));
}

#[test]
fn a_text_too_long_for_its_format_is_cut_between_letters_and_reported() {
    let mut layout = Layout::default();
    let layer = layout.layer("A");
    layout.entities.push(Entity::new(layer, Text::new("山".repeat(30_000), [0.0; 2], 1.0)));
    let (job, mut outputs, mut reports) =
        (Job::default(), [vec![], vec![]], [Report::new(), Report::new()]);
    dxf::write(&layout, &mut outputs[0], &job, &mut reports[0]).unwrap();
    gds::write(&layout, &mut outputs[1], &Default::default(), &job, &mut reports[1]).unwrap();
    for (at, letters) in [683, 10_666].into_iter().enumerate() {
        let text = Text::new("山".repeat(letters), [0.0; 2], 1.0);
        assert_eq!(FORMATS[at].1(&outputs[at], &job).unwrap().entities[0].geometry, text.into());
        assert!(reports[at].has("layout.text-cut"));
    }
}
