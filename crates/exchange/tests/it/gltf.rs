use base64::Engine;
use facetry_base::Job;
use facetry_exchange::gltf::read;
use facetry_scene::Value;
use serde_json::json;

use crate::support::{assert_refused, load, load_files, measures, red_png, rescued};

/// A square of side 2 as a strip of quantised vertices, each followed by its texture coordinates.
fn square() -> serde_json::Value {
    let data = [
        [0, 0, 0, 0],
        [0, 0, 0, 0],
        [2, 0, 0, 0],
        [255, 0, 0, 0],
        [0, 2, 0, 0],
        [0, 255, 0, 0],
        [2, 2, 0, 0],
        [255, 255, 0, 0],
    ];
    let data = base64::engine::general_purpose::STANDARD.encode(data.as_flattened());
    json!({
        "asset": { "version": "2.0" },
        "extensionsRequired": ["KHR_mesh_quantization"],
        "buffers": [{ "uri": format!("data:application/octet-stream;base64,{data}") }],
        "bufferViews": [
            { "buffer": 0, "byteLength": 32, "byteStride": 8 },
            { "buffer": 0, "byteLength": 32 },
        ],
        "accessors": [
            { "bufferView": 0, "componentType": 5121, "count": 4, "type": "VEC3" },
            { "bufferView": 0, "byteOffset": 4, "componentType": 5121, "normalized": true, "count": 4, "type": "VEC2" },
        ],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "mode": 5 }] }],
        "nodes": [{ "mesh": 0 }],
    })
}

fn changed(change: impl FnOnce(&mut serde_json::Value)) -> String {
    let mut document = square();
    change(&mut document);
    document.to_string()
}

#[test]
fn strips_of_quantised_interleaved_vertices() {
    let (scene, report) = load(read, format!("\u{FEFF}{}", square()));
    assert_eq!((measures(&scene), report.is_empty()), ((2, 4.0, None), true));
    assert_eq!(scene.meshes[0].indices, [0, 1, 2, 1, 3, 2]);
    assert_eq!(scene.meshes[0].uvs[1], [1.0, 1.0]);
}

#[test]
fn sparse_accessors_and_gpu_instances() {
    let text = changed(|document| {
        // Index 2 is the byte at 8, and (2, 2, 0) is at 24.
        let (indices, values) = (
            json!({ "bufferView": 1, "byteOffset": 8, "componentType": 5121 }),
            json!({ "bufferView": 1, "byteOffset": 24 }),
        );
        let sparse = json!({ "count": 1, "indices": indices, "values": values });
        document["accessors"]
            .as_array_mut()
            .unwrap()
            .push(json!({ "componentType": 5121, "count": 3, "type": "VEC3", "sparse": sparse }));
        document["nodes"][0]["extensions"] =
            json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": 2 } } });
    });
    let scene = load(read, text).0;
    assert_eq!((measures(&scene).0, scene.meshes.len()), (6, 1));
    assert_eq!(scene.measure(&Job::default()).unwrap().bounds.max, [4.0, 4.0, 0.0]);
}

#[test]
fn materials_textures_and_extras() {
    let text = changed(|document| {
        let transform =
            json!({ "KHR_texture_transform": { "offset": [0.5, 0.0], "scale": [2.0, 1.0] } });
        let pbr = json!({ "baseColorFactor": [0.214_041, 0.0, 1.0, 0.1], "baseColorTexture": { "index": 0, "extensions": transform } });
        document["materials"] =
            json!([{ "pbrMetallicRoughness": pbr, "normalTexture": { "index": 0 } }]);
        document["meshes"][0]["primitives"][0]["material"] = 0.into();
        (document["textures"], document["images"]) =
            (json!([{ "source": 0 }]), json!([{ "uri": "r%C3%B6t%201.png" }]));
        document["nodes"][0]["extras"] = json!({ "cad": { "mass": 2.5 } });
    });
    let (scene, report) =
        load_files(read, &[("a.gltf", text.as_bytes()), ("röt 1.png", &red_png())]);
    let color = scene.materials[0].diffuse;
    assert!((color[0] - 0.5).abs() < 1e-4 && color[1..] == [0.0, 1.0, 1.0]);
    assert_eq!((scene.textures.len(), scene.meshes[0].uvs[1]), (1, [2.5, 1.0]));
    assert_eq!(scene.nodes[0].property("cad.mass"), Some(&Value::Real(2.5)));
    assert_eq!(
        report.iter().map(|found| &found.message).collect::<Vec<_>>(),
        ["left out: normal maps"]
    );
    assert!(
        load(read, text)
            .1
            .iter()
            .any(|found| found.message.contains("\"röt 1.png\" was not found"))
    );
}

#[test]
fn damage_is_named() {
    let refused =
        |change: fn(&mut serde_json::Value), phrase| assert_refused(read, changed(change), phrase);
    refused(
        |d| d["accessors"][0]["count"] = 4_000_000_000u32.into(),
        "4000000000 items cannot be in",
    );
    refused(
        |d| {
            d["accessors"][0] =
                json!({ "componentType": 5126, "count": 4e9 as u32, "type": "VEC3" })
        },
        "no data for them",
    );
    refused(
        |d| {
            (d["meshes"][0]["primitives"][0]["indices"], d["accessors"][1]["normalized"]) =
                (1.into(), false.into())
        },
        "index 255 is out of range",
    );
    refused(|d| d["buffers"][0]["uri"] = "gone.bin".into(), "\"gone.bin\" was not found");
    refused(|d| d["extensionsRequired"][0] = "KHR_draco_mesh_compression".into(), "KHR_draco");
    refused(|d| d["asset"]["version"] = "1.0".into(), "this is glTF \"1.0\"");
    refused(
        |d| (d["nodes"][0]["children"], d["scenes"]) = (json!([0]), json!([{ "nodes": [0] }])),
        "contains itself",
    );
    assert_refused(read, "{\"asset\":\n{]", "line 2, column 2");

    let half = changed(|document| {
        document["meshes"][0]["primitives"]
            .as_array_mut()
            .unwrap()
            .push(json!({ "attributes": { "POSITION": 9 } }));
    });
    assert_eq!(rescued(read, half), 2);
}

#[test]
fn integers_may_be_spelled_as_decimals_and_absent_members_as_null() {
    let text = changed(|document| {
        document["accessors"][0]["count"] = json!(4.0);
        document["nodes"][0] = json!({ "mesh": 0.0, "children": null });
    });
    assert_eq!(measures(&load(read, text.replace(":32", ":3.2e1")).0), (2, 4.0, None));
    assert_refused(read, changed(|document| document["nodes"][0]["mesh"] = json!(0.5)), "line 1");
}

#[test]
fn vertex_opacity_counts_only_with_a_material_that_blends() {
    let opacity = |material: Option<serde_json::Value>| {
        let text = changed(|document| {
            let colors = json!({ "bufferView": 0, "componentType": 5121, "normalized": true, "count": 4, "type": "VEC4" });
            document["accessors"][1] = colors;
            let primitive = &mut document["meshes"][0]["primitives"][0];
            primitive["attributes"] = json!({ "POSITION": 0, "COLOR_0": 1 });
            primitive["material"] = json!(material.as_ref().map(|_| 0));
            document["materials"] = json!(Vec::from_iter(material));
        });
        load(read, text).0.meshes[0].colors[0][3]
    };
    assert_eq!([None, Some(json!({ "alphaMode": "BLEND" }))].map(opacity), [1.0, 0.0]);
}

#[test]
fn an_opaque_material_ignores_the_alpha_of_its_texture() {
    let png = facetry_scene::Pixels::new(1, 1, vec![255, 0, 0, 7]).unwrap().to_png().unwrap();
    let png = base64::engine::general_purpose::STANDARD.encode(png);
    for (mode, alpha) in [("OPAQUE", 255), ("BLEND", 7)] {
        let text = changed(|document| {
            document["images"] = json!([{ "uri": format!("data:image/png;base64,{png}") }]);
            document["textures"] = json!([{ "source": 0 }]);
            let pbr = json!({ "baseColorTexture": { "index": 0 } });
            document["materials"] = json!([{ "alphaMode": mode, "pbrMetallicRoughness": pbr }]);
            document["meshes"][0]["primitives"][0]["material"] = json!(0);
        });
        let pixels = load(read, text).0.textures[0].image.pixels(&Job::default()).unwrap();
        assert_eq!(pixels.rgba[..], [255, 0, 0, alpha]);
    }
}

#[test]
fn a_later_minor_version_is_read_unless_it_forbids_that() {
    let later = changed(|document| document["asset"]["version"] = "2.1".into());
    assert!(load(read, later).1.has_losses());
    let needed = changed(|all| all["asset"] = json!({ "version": "2.1", "minVersion": "2.1" }));
    assert_refused(read, needed, "facetry reads 2.0");
    assert_refused(read, changed(|all| all["asset"]["version"] = "20.0".into()), "reads 2.0");
}

#[test]
fn a_data_uri_may_be_broken_into_lines() {
    let text = square().to_string().replace("base64,AAAA", "base64,\\r\\nAAAA\\n");
    assert_eq!(measures(&load(read, text).0).1, 4.0);
}

#[test]
fn the_licence_and_the_extras_of_a_mesh_are_properties() {
    let text = changed(|document| {
        document["asset"]["copyright"] = "CC-BY".into();
        document["meshes"][0]["extras"] = json!({ "alloy": "AlSi" });
    });
    let scene = load(read, text).0;
    let found = ["copyright", "alloy"].map(|name| scene[scene.roots[0]].property(name).cloned());
    assert_eq!(found, ["CC-BY", "AlSi"].map(|text| Some(Value::from(text))));
}
