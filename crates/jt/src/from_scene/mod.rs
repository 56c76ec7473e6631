//! From a scene to JT files, laid out as Siemens' writer lays them out (13.7, 13.10).

mod builder;
mod looks;
mod nodes;
mod parasolid;
mod segments;
mod simplify;

use facetry_base::{ByteOrder, Error, Job, Report, Result, safe_file_name};
use facetry_scene::{Node, Scene, Transform, Unit};
use foldhash::HashSet;

use self::nodes::Layout;
pub(crate) use self::parasolid::XtElement;
use self::segments::Geometry;
use crate::names::NamedUnit;
use crate::{File, Guid, Header, Version, names};

/// The reference has a segment type for this many levels of detail (table 6).
const MOST_LEVELS: usize = 10;

/// How a model is spread over files.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Structure {
    /// One file.
    #[default]
    Monolithic,
    /// One file for the assembly, and one for each part in a folder beside it.
    PerPart,
    /// One file for each part and for each subassembly.
    Shattered,
}

/// How a scene is written.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct WriteOptions {
    /// 10.0, 9.5 or 8.1.
    pub version: Version,
    /// The order of bytes in numbers.
    pub byte_order: ByteOrder,
    /// How far a vertex may move, in the scene's unit. Without it, meshes are lossless.
    pub tolerance: Option<f64>,
    /// The number of levels of detail, the mesh itself included.
    pub lods: usize,
    /// How the model is spread over files.
    pub structure: Structure,
    /// Whether exact bodies are written beside the meshes, as Parasolid data.
    pub exact: bool,
    /// Goes above the scene's roots.
    pub transform: Transform,
    /// The unit after `transform`, if that is not the scene's.
    pub unit: Option<Unit>,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            version: Version::V10_0,
            byte_order: ByteOrder::Little,
            tolerance: None,
            lods: 1,
            structure: Structure::Monolithic,
            exact: true,
            transform: Transform::IDENTITY,
            unit: None,
        }
    }
}

impl Header {
    /// The header of a file that facetry writes, without its scene graph's id yet.
    pub(crate) fn for_writing(version: Version, byte_order: ByteOrder) -> Result<Self> {
        if ![Version::V10_0, Version::V9_5, Version::V8_1].contains(&version) {
            let error = Error::usage(format!("JT {version} is not written"));
            return Err(error.with_hint("choose 10.0, 9.5 or 8.1"));
        }
        Ok(Self {
            version,
            comment: "JT  facetry".into(),
            byte_order,
            scene_graph_id: Guid::default(),
        })
    }
}

/// Makes the files of a checked scene: the main one, which is to be named `stem`, and the others
/// with their paths from its folder.
pub fn from_scene(
    scene: &Scene,
    stem: &str,
    options: &WriteOptions,
    job: &Job,
    report: &mut Report,
) -> Result<(File, Vec<(String, File)>)> {
    if !(1..=MOST_LEVELS).contains(&options.lods) {
        return Err(Error::usage(format!("JT holds 1 to {MOST_LEVELS} levels of detail")));
    }
    let header = Header::for_writing(options.version, options.byte_order)?;
    let order = scene.bottom_up(job)?;
    let stretches = scene.stretches(job)?;

    let stated = options.unit.or(scene.unit);
    if stated.is_none() {
        report.note(
            "unit.unknown",
            "the input states no unit, so JT's says millimetres; see --input-units",
        );
    }
    let metres = stated.unwrap_or(Unit::MILLIMETRE).metres();
    // A unit that JT has no name for becomes millimetres.
    let factor = if names::unit_near(metres).is_some() { 1.0 } else { metres * 1000.0 };
    let transform = Transform::scale([factor; 3]) * options.transform;
    let scene_metres = metres * options.transform.uniform_scale().unwrap_or(1.0);

    let units = node_units(scene, &stretches, scene_metres);
    let geometry = Geometry::encode(scene, &stretches, &units, &header, options, job, report)?;
    let mut layout = Layout::new(scene, &geometry, &header, options.structure, job, report);
    let mut taken = HashSet::default();
    let folder = safe_file_name(stem);
    let mut name_file = |name: &str| {
        let name = safe_file_name(if name.is_empty() { "part" } else { name });
        let candidates = (taken.len()..).map(|number| format!("{name}_{number}"));
        let free = std::iter::once(name.clone())
            .chain(candidates)
            .find(|name| taken.insert(name.to_lowercase()));
        format!("{}.jt", free.unwrap_or_default())
    };
    layout.survey(&order, &units);
    let parts = layout.part_files(&order, &mut name_file)?;
    let main = layout.main_file(stem, &folder, transform, metres / factor)?;
    Ok((main, parts.into_iter().map(|(name, file)| (format!("{folder}/{name}"), file)).collect()))
}

/// The unit that each node states, by id, with its name.
///
/// A node that is scaled to no unit of JT's states none, unless it has bodies: Parasolid data is in
/// metres, so a reader needs a unit to scale it by.
fn node_units(scene: &Scene, stretches: &[f64], scene_metres: f64) -> Vec<Option<NamedUnit>> {
    let unit_of = |(node, &stretch): (&Node, &f64)| {
        // The scaling must not pass for a change from this unit to another.
        let is_harmless = |&metres: &f64| names::unit_near(metres / stretch).is_none();
        let stand_ins = [scene_metres, 0.001, 0.0254, 0.3048].into_iter().filter(is_harmless);
        let stand_ins = stand_ins.filter(|_| !node.bodies.is_empty());
        [scene_metres * stretch].into_iter().chain(stand_ins).find_map(names::unit_near)
    };
    scene.nodes.iter().zip(stretches).map(unit_of).collect()
}
