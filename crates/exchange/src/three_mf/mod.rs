//! 3MF, the 3D Manufacturing Format: the core, with the colours and textures of the materials
//! extension. Reading also follows the production extension into further model parts.

mod groups;
mod objects;
mod package;
mod read;
mod slicers;
mod write;
mod xml;

use facetry_scene::Unit;
pub use package::recognize;
pub use read::read;
pub use write::write;

const UNITS: [(&str, Unit); 6] = [
    ("micron", Unit::MICROMETRE),
    ("millimeter", Unit::MILLIMETRE),
    ("centimeter", Unit::CENTIMETRE),
    ("inch", Unit::INCH),
    ("foot", Unit::FOOT),
    ("meter", Unit::METRE),
];

/// Where the model lies, by custom.
const MODEL_PART: &str = "3D/3dmodel.model";
const ROOT_RELATIONSHIPS: &str = "_rels/.rels";
