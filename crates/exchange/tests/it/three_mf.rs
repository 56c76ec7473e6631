use std::io::{Cursor, Write};

use facetry_base::{ErrorKind, Input, Job, Limits};
use facetry_exchange::three_mf::{read, recognize};
use facetry_scene::{Unit, Value};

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
