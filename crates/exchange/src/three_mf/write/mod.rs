//! Writing 3MF: the package around the model.

mod model;

use std::io::{Seek, Write};

use facetry_base::{Error, Job, Report, Result};
use facetry_scene::{Scene, Transform, Unit};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{MODEL_PART, ROOT_RELATIONSHIPS, UNITS};
use crate::losses::{Features, lose_lines_and_points, no_triangles};

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
const SCHEMAS: &str = "http://schemas.microsoft.com/3dmanufacturing";
const PACKAGING: &str = "http://schemas.openxmlformats.org/package/2006";
/// Writes each node as an object, so that what the scene shares is stored once.
///
/// `unit` is that of the numbers after `root`. Without one that 3MF knows, it is the millimetre.
pub fn write(
    scene: &Scene,
    root: &Transform,
    unit: Option<Unit>,
    out: &mut (impl Write + Seek),
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let counts = scene.count(job)?;
    if counts.triangles == 0 {
        return Err(no_triangles("3MF"));
    }
    lose_lines_and_points("3MF", counts.lines, counts.points, report);
    let features = Features::of(scene, job)?;
    features.note_extras("3MF", report);
    let known = UNITS.into_iter().find(|&(_, known)| Some(known) == unit);
    let factor = unit.filter(|_| known.is_none()).map_or(1.0, |unit| unit.metres() * 1000.0);

    let mut zip = ZipWriter::new(out);
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
    // Readers that predate zip64 are common, so it is used only where the text might need it.
    let bound = counts.unique_triangles * 400 + scene.nodes.len() as u64 * 1000;
    let model_options = options.compression_level(Some(3)).large_file(bound > u32::MAX.into());
    zip.start_file(MODEL_PART, model_options).map_err(failed)?;
    let root = Transform::scale([factor; 3]) * *root;
    let unit = known.map_or("millimeter", |(name, _)| name);
    let pictures = model::write(scene, (&root, unit), &features, &mut zip, job, report)?.used;

    let names: Vec<String> =
        pictures.iter().enumerate().map(|(at, p)| p.file_name(TEXTURES, at)).collect();
    let mut parts = vec![
        ("[Content_Types].xml", content_types()),
        (ROOT_RELATIONSHIPS, relationships("3dmodel", &[MODEL_PART.into()])),
    ];
    if !names.is_empty() {
        parts.push(("3D/_rels/3dmodel.model.rels", relationships("3dtexture", &names)));
    }
    let texts = parts.iter().map(|(name, text)| (*name, text.as_bytes()));
    for (name, bytes) in
        texts.chain(names.iter().zip(&pictures).map(|(n, p)| (&n[..], &p.file[..])))
    {
        zip.start_file(name, options).map_err(failed)?;
        zip.write_all(bytes)?;
    }
    zip.finish().map(drop).map_err(failed)
}

/// How the names of texture parts start.
const TEXTURES: &str = "3D/Textures/texture";

fn failed(error: zip::result::ZipError) -> Error {
    match error {
        zip::result::ZipError::Io(error) => error.into(),
        other => std::io::Error::other(other).into(),
    }
}

fn content_types() -> String {
    let types = [
        ("rels", "application/vnd.openxmlformats-package.relationships+xml"),
        ("model", "application/vnd.ms-package.3dmanufacturing-3dmodel+xml"),
        ("png", "image/png"),
        ("jpg", "image/jpeg"),
    ];
    let types =
        types.map(|(end, kind)| format!(r#"<Default Extension="{end}" ContentType="{kind}"/>"#));
    format!(r#"{DECLARATION}<Types xmlns="{PACKAGING}/content-types">{}</Types>"#, types.concat())
}

fn relationships(kind: &str, targets: &[String]) -> String {
    let each = targets.iter().enumerate().map(|(index, target)| {
        format!(
            r#"<Relationship Id="rel{index}" Target="/{target}" Type="{SCHEMAS}/2013/01/{kind}"/>"#
        )
    });
    let all: String = each.collect();
    format!(
        r#"{DECLARATION}<Relationships xmlns="{PACKAGING}/relationships">{all}</Relationships>"#
    )
}
