use std::io::{Cursor, Write};

use facetry_base::{ErrorKind, Input, Job, Limits, Report};
use facetry_exchange::three_mf::{read, recognize, write};
use facetry_scene::{Transform, Unit, Value};

use crate::support::{assert_refused, load, measures, rescued, try_read};

/// As slicers lay a project out: the mesh in a part of its own.
const ROOT: &str = r#"<model unit="inch" xmlns:p="production">
<metadata name="Title">R&#228;der &amp; 部品</metadata>
<resources><object id="2" name="pair"><components>
<component p:path="/3D/Objects/Part%201.model" objectid="1"/>
<component p:path="/3D/Objects/Part%201.model" objectid="1" transform="-2 0 0 0 1 0 0 0 1 9 0 0"/>
</components></object></resources>
<build><item objectid="2"/></build></model>"#;

const PART: &str = r##"<model xmlns:m="material"><resources>
<m:colorgroup id="7"><m:color color="#FF000080"/><m:color color="#00ff00"/></m:colorgroup>
<object id="1" pid="7" pindex="0"><mesh><vertices>
<vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/><vertex x="0" y="1" z="0"/><vertex x="0" y="0" z="6"/>
</vertices><triangles>
<triangle v1="0" v2="2" v3="1"/><triangle v1="0" v2="1" v3="3" p1="0" p2="1" p3="1"/>
<triangle v1="0" v2="3" v3="2"/><triangle v1="1" v2="2" v3="3"/>
</triangles></mesh></object></resources></model>"##;

fn package(root: &str, part: &str) -> Vec<u8> {
    let relationships = r#"<Relationships><Relationship Type="a/3dmodel" Target="/3D/main.model"/></Relationships>"#;
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in
        [("_rels/.rels", relationships), ("3D/Main.model", root), ("3D/Objects/part 1.model", part)]
    {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn components_in_other_parts_with_colours_and_metadata() {
    let bytes = package(ROOT, PART);
    assert!(recognize(&bytes));
    let (scene, report) = load(read, bytes);
    assert!(report.is_empty(), "{report:?}");
    assert_eq!((measures(&scene).2, scene.unit), (Some(3.0), Some(Unit::INCH)));
    assert_eq!(scene.count(&Job::default()).unwrap().unique_triangles, 4);
    assert_eq!(scene[scene.roots[0]].property("Title"), Some(&Value::from("Räder & 部品")));
    assert_eq!(scene.materials[0].diffuse, [1.0, 0.0, 0.0, 128.0 / 255.0]);
    assert_eq!(scene.meshes[1].colors[2], [0.0, 1.0, 0.0, 1.0]);
}

#[test]
fn damage_is_named_and_can_be_passed_over() {
    let wrong_index = package(ROOT, &PART.replace("v3=\"1\"", "v3=\"4\""));
    assert_refused(read, &wrong_index, "line 6: index 4 is out of range");
    assert_eq!(rescued(read, wrong_index), 6);
    assert_refused(
        read,
        package(ROOT, &PART.replace("z=\"6\"", "z=\"NaN\"")),
        "NaN is not a finite",
    );
    assert_refused(
        read,
        package(
            &ROOT.replace("p:path=\"/3D/Objects/Part%201.model\" objectid=\"1\"", "objectid=\"2\""),
            PART,
        ),
        "no object 2",
    );
    assert_refused(read, &package(ROOT, PART)[..300], "no whole zip archive");
    let beams =
        package(ROOT, &PART.replace("</mesh>", "<beamlattice><beams/></beamlattice></mesh>"));
    assert!(load(read, beams).1.has_losses());
}

#[test]
fn mixtures_layers_and_an_opacity_left_at_0_show_their_colours() {
    let groups = r##"<basematerials id="3">
        <base name="a" displaycolor="#FF000000"/><base name="b" displaycolor="#0000FF00"/>
        </basematerials>
        <m:compositematerials id="4" matid="3" matindices="1 0">
        <m:composite values="0.3 0.1 1"/><m:composite values="0"/></m:compositematerials>
        <m:multiproperties id="5" pids="3 7"><m:multi pindices="0 1"/></m:multiproperties>
        <object id="1" "##;
    let plain = PART.replace(r#" p1="0" p2="1" p3="1""#, "");
    for (choice, color, is_whole) in [
        (r#"pid="3" pindex="1""#, [0.0, 0.0, 1.0, 1.0], true),
        (r#"pid="4" pindex="0""#, [0.25, 0.0, 0.75, 1.0], true),
        (r#"pid="4" pindex="1""#, [0.5, 0.0, 0.5, 1.0], true),
        (r#"pid="5" pindex="0""#, [0.0, 1.0, 0.0, 1.0], false),
    ] {
        let groups =
            if is_whole { groups.replace(r#"pids="3 7""#, r#"pids="7""#) } else { groups.into() };
        let part = plain.replace(r#"<object id="1" pid="7" pindex="0""#, &(groups + choice));
        let (scene, report) = load(read, package(ROOT, &part));
        let shape = scene.nodes.iter().flat_map(|node| &node.shapes).next().unwrap();
        let shown = scene[shape.material.unwrap()].diffuse;
        assert!(shown.iter().zip(color).all(|(a, b)| (a - b).abs() < 1e-6), "{shown:?}");
        assert_eq!(report.has_losses(), !is_whole);
    }
}

#[test]
fn an_item_keeps_its_own_metadata_and_what_none_places_is_noted() {
    let items = r#"<item objectid="2" partnumber="A-7"><metadatagroup>
        <metadata name="x:lot">3</metadata></metadatagroup></item><item objectid="2"/>"#;
    let scene = load(read, package(&ROOT.replace(r#"<item objectid="2"/>"#, items), PART)).0;
    let build = &scene[scene.roots[0]];
    let first = &scene[build.children[0]];
    assert_eq!(first.property("partnumber"), Some(&Value::from("A-7")));
    assert_eq!((first.property("x:lot"), build.property("x:lot")), (Some(&Value::from("3")), None));

    let unplaced = package(&ROOT.replace(r#"<item objectid="2"/>"#, ""), PART);
    assert!(load(read, unplaced).1.has("3mf.unplaced"));
}

#[test]
fn open_meshes_are_named_and_empty_ones_are_not_written() {
    let written = |faces: &str| {
        let obj = format!("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nv 0 0 1\n{faces}");
        let scene = load(facetry_exchange::obj::read, obj).0;
        let (mut out, mut report) = (Cursor::new(Vec::new()), Report::new());
        write(&scene, &Transform::IDENTITY, None, &mut out, &Job::default(), &mut report)
            .map(|()| (load(read, out.into_inner()).0, report))
    };
    let closed = "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 5\n";
    let (scene, report) = written(&format!("{closed}o flat\nf 1 4 5\n")).unwrap();
    assert!(report.has("write.degenerate") && !report.has("3mf.open"));
    assert_eq!(scene.nodes.iter().filter(|node| node.name == "flat").count(), 0);
    for faces in [&closed[8..], &closed.replace("1 3 2", "1 2 3")] {
        assert!(written(faces).unwrap().1.has("3mf.open"));
    }
    assert_eq!(written("f 1 4 5").unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn bombs_are_refused() {
    let mut limits = Limits::default();
    limits.max_decompressed = 100_000;
    for bomb in [" ".repeat(200_000), format!("<model>{}", "<a>".repeat(2000))] {
        let refusal = try_read(read, &Input::from_bytes(package(&bomb, "")), &Job::new(limits));
        assert_eq!(refusal.unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn what_only_a_slicer_understands_is_reported() {
    let with_settings = |name: &str, text: &str| {
        let mut zip = zip::ZipWriter::new_append(Cursor::new(package(ROOT, PART))).unwrap();
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
        load(read, zip.finish().unwrap().into_inner()).1.has_losses()
    };
    let (prusa, bambu) = ("Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config");
    assert!(with_settings(prusa, r#"<metadata key="volume_type" value="NegativeVolume"/>"#));
    assert!(with_settings(bambu, r#"<part id="1" subtype="modifier_part"/>"#));
    assert!(!with_settings(bambu, r#"<part id="1" subtype="normal_part"/>"#));
    let painted = PART.replace(r#"v3="1"/>"#, r#"v3="1" paint_color="8"/>"#);
    assert!(load(read, package(ROOT, &painted)).1.has_losses());
}
