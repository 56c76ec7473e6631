//! The files that mutation starts from.

mod real;
mod scenes;
mod typed;

use std::path::Path;

use facetry::{Geometry, Options};
pub use real::real_files;
pub(crate) use typed::MASKS;

use crate::layers::{pdf, prc};
use crate::{Case, Target};

/// No seed of a fuzzer is larger.
const LARGEST: usize = 48 << 10;
/// Of a real file's section or stream, the start is enough to show its records.
const LONGEST_PART: usize = 12 << 10;

/// Small valid files in every format, written by facetry or typed here.
pub fn own_files() -> Vec<Case> {
    let scratch = tempfile::tempdir().unwrap();
    let mut writer = Writer { folder: scratch.path(), cases: typed::all() };
    let (assembly, annotated) = (scenes::assembly(), scenes::annotated());
    let usual = |_: &mut Options| {};
    for extension in ["glb", "stl", "ply", "3mf", "mme", "prc"] {
        writer.save(&assembly, extension, usual);
    }
    for extension in ["stl", "ply"] {
        writer.save(&assembly, extension, |options| options.ascii = true);
    }
    writer.save(&annotated, "prc", usual);
    writer.save(&annotated, "pdf", usual);
    writer.save(&assembly, "prc", |options| options.tolerance = "0.01".parse().ok());

    let bearing = Case::new("x_t", *include_bytes!("../../../../samples/bearing.x_t"));
    for version in ["8.1", "9.5", "10.0"] {
        let choose = |options: &mut Options| options.format_version = Some(version.into());
        writer.save(&annotated, "jt", choose);
        writer.save(&assembly, "jt", choose);
        writer.save(&assembly, "jt", |options| {
            choose(options);
            options.tolerance = "0.01".parse().ok();
        });
    }
    writer.convert(&bearing, &["x_t", "x_b", "jt", "prc"]);
    writer.convert(&Case::new("mem", MASKS), &["dxf", "gds"]);
    writer.convert(&Case::new("xyz", typed::XYZ), &["mmpld", "lammpstrj"]);
    writer.convert(&Case::new("csv", typed::CSV), &["mmpld", "ply"]);
    writer.cases.push(Case::new("mme", *include_bytes!("../../../../samples/diamond.mme")));
    writer.cases
}

struct Writer<'a> {
    folder: &'a Path,
    cases: Vec<Case>,
}

impl Writer<'_> {
    fn save(
        &mut self,
        scene: &facetry::scene::Scene,
        extension: &'static str,
        choose: impl FnOnce(&mut Options),
    ) {
        let mut options = Options::default();
        choose(&mut options);
        self.add(extension, |path| facetry::save(scene, path, &options));
    }

    fn convert(&mut self, source: &Case, extensions: &[&'static str]) {
        let (input, mut options) = (source.write(self.folder), Options::default());
        options.angle = Some(60.0);
        for extension in extensions {
            self.add(extension, |path| facetry::convert(&input, path, &options));
        }
    }

    fn add(
        &mut self,
        extension: &'static str,
        write: impl FnOnce(&Path) -> facetry::Result<facetry::Outcome>,
    ) {
        let path = self.folder.join("seed").with_extension(extension);
        write(&path).unwrap();
        self.cases.push(Case::new(extension, std::fs::read(path).unwrap()));
    }
}

impl Target {
    /// The seeds that a file gives: itself and its opened form, cut down to where they run fast.
    pub fn seeds_from(&self, file: &Case) -> Vec<Case> {
        if !self.extensions.contains(&file.extension) {
            return Vec::new();
        }
        let mut seeds = match (file.extension, file.opened()) {
            ("jt", Some(opened)) => self.single_segments(&opened),
            ("pdf", _) => {
                Vec::from_iter(pdf::expanded(&file.parts[0], 2048).map(|it| Case::new("pdf", it)))
            }
            ("prc", Some(mut opened)) => {
                if self.geometry == Geometry::Brep && !prc::has_exact_geometry(&opened.parts) {
                    return Vec::new();
                }
                opened.parts.iter_mut().for_each(|part| part.truncate(LONGEST_PART));
                vec![opened]
            }
            (_, opened) => Vec::from_iter(opened),
        };
        if seeds.is_empty() || file.size() < LARGEST / 4 {
            seeds.push(file.clone());
        }
        seeds.retain(|seed| seed.size() <= LARGEST);
        seeds
    }

    /// A JT file whole, or else its scene graph with the smallest segment of each type in turn.
    fn single_segments(&self, opened: &Case) -> Vec<Case> {
        let (start, segments) = opened.parts.split_at(2);
        // The type is a small number in either byte order.
        let kind = |segment: &Vec<u8>| segment[16] | segment[19];
        let is_exact = |segment: &Vec<u8>| matches!(kind(segment), 2 | 17..=30 | 32);
        let wants_exact = self.geometry == Geometry::Brep;
        let mut wanted: Vec<_> = segments.iter().filter(|it| is_exact(it) == wants_exact).collect();
        if opened.size() < LARGEST / 2 && !wanted.is_empty() {
            return vec![opened.clone()];
        }
        wanted.sort_by_key(|segment| (kind(segment), segment.len()));
        wanted.dedup_by_key(|segment| kind(segment));
        let with_graph = |segment: &Vec<u8>| [start, std::slice::from_ref(segment)].concat();
        wanted.into_iter().map(|it| Case { extension: "jt", parts: with_graph(it) }).collect()
    }
}
