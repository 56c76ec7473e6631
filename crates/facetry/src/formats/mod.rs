//! The format table. Each module ties one crate to the rest of facetry.

pub(crate) mod html;
mod jt;
mod jt_writer;
mod layout;
mod mem;
mod mesh;
mod mme;
mod mmpld;
mod particles;
mod pdf;
pub(crate) mod picture;
mod prc;
mod step;
mod trajectory;
mod xt;

use crate::Format;

/// Every format, in the order in which they are listed and tried.
///
/// A module declares each of its formats as
/// `pub(super) const JT: Format = Format(&Row { .. });`
pub(crate) static TABLE: &[Format] = &[
    jt::JT,
    prc::PRC,
    pdf::PDF,
    xt::TEXT,
    xt::BINARY,
    step::STEP,
    mme::MME,
    mem::MEM,
    layout::DXF,
    layout::GDS,
    layout::SVG,
    mmpld::MMPLD,
    trajectory::XYZ,
    trajectory::LAMMPS,
    trajectory::IMD,
    trajectory::CSV,
    trajectory::VTP,
    trajectory::PVD,
    // Mesh formats come last: the signatures of some are weak.
    mesh::GLB,
    mesh::GLTF,
    mesh::STL,
    mesh::OBJ,
    mesh::PLY,
    mesh::THREE_MF,
    picture::PNG,
    html::HTML,
];
