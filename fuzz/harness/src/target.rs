//! The table of fuzz targets, and the form of their inputs.

use std::hash::{DefaultHasher, Hash, Hasher};

use facetry::Geometry;

use crate::{Case, Random, jobs};

/// Stands between the parts of an input.
const SEPARATOR: &[u8] = b"\n-=PART=-\n";

/// Some formats that are fuzzed together.
#[derive(Debug)]
pub struct Target {
    /// The name of its program.
    pub name: &'static str,
    /// The formats that it reads. An input's first byte chooses one.
    pub extensions: &'static [&'static str],
    /// Which of a part's geometries it decodes.
    pub geometry: Geometry,
    /// The formats that it converts to. One that is named twice is chosen twice as often.
    pub outputs: &'static [&'static str],
}

const MESHES: &[&str] =
    &["glb", "glb", "stl", "obj", "ply", "3mf", "jt", "prc", "step", "mme", "png", "html", "dxf"];
const BODIES: &[&str] = &["glb", "step", "step", "x_t", "x_b", "jt", "prc"];
const PARTICLES: &[&str] =
    &["mmpld", "mmpld", "xyz", "lammpstrj", "csv", "vtp", "ply", "glb", "png"];
const MASKS: &[&str] = &["mem", "dxf", "gds", "svg", "glb"];

const fn row(
    name: &'static str,
    extensions: &'static [&'static str],
    geometry: Geometry,
    outputs: &'static [&'static str],
) -> Target {
    Target { name, extensions, geometry, outputs }
}

/// Every target. Each has a file in `fuzz/targets`.
pub const TARGETS: &[Target] = &[
    row("jt", &["jt"], Geometry::Mesh, MESHES),
    row("jt_exact", &["jt"], Geometry::Brep, BODIES),
    row("prc", &["prc"], Geometry::Mesh, MESHES),
    row("prc_exact", &["prc"], Geometry::Brep, BODIES),
    row("pdf", &["pdf"], Geometry::Mesh, &["glb", "prc", "png"]),
    row("xt", &["x_t", "x_b"], Geometry::Auto, BODIES),
    row("mmpld", &["mmpld"], Geometry::Auto, PARTICLES),
    row("trajectory", &["xyz", "lammpstrj", "imd", "csv"], Geometry::Auto, PARTICLES),
    row("mme", &["mme"], Geometry::Auto, &["mme", "mme", "glb", "stl", "jt", "png"]),
    row("mem", &["mem", "toml"], Geometry::Auto, MASKS),
    row("layout", &["dxf", "gds"], Geometry::Auto, MASKS),
    row("meshes", &["glb", "gltf", "stl", "obj", "ply", "3mf"], Geometry::Auto, MESHES),
];

impl Target {
    /// The target of a name.
    pub fn named(name: &str) -> Option<&'static Self> {
        TARGETS.iter().find(|target| target.name == name)
    }

    /// A case as a fuzzer's input, if it is in one of this target's formats.
    pub fn encode(&self, case: &Case) -> Option<Vec<u8>> {
        let format = self.extensions.iter().position(|&known| known == case.extension)?;
        Some([vec![format as u8], case.parts.join(SEPARATOR)].concat())
    }

    /// The case that any bytes stand for.
    pub fn decode(&self, input: &[u8]) -> Case {
        let (&format, body) = input.split_first().unwrap_or((&0, &[]));
        let (mut parts, mut start) = (Vec::new(), 0);
        for end in memchr::memmem::find_iter(body, SEPARATOR).chain([body.len()]) {
            parts.push(body[start..end].to_vec());
            start = end + SEPARATOR.len();
        }
        Case { extension: self.extensions[usize::from(format) % self.extensions.len()], parts }
    }

    /// Gives a fuzzer's input one job, chosen by its hash: most inputs are not worth all jobs.
    pub fn run_one_job(&self, input: &[u8]) {
        let mut hasher = DefaultHasher::new();
        input.hash(&mut hasher);
        _ = jobs::run_one(self, &self.decode(input), &mut Random::new(hasher.finish()));
    }

    /// Gives a case one job, and says how that ended.
    pub fn run(&self, case: &Case, random: &mut Random) -> facetry::Result<()> {
        jobs::run_one(self, case, random)
    }
}
