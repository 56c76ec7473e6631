//! Which fields of each MME record Python has.

use facetry::mme::{
    Coloration, Device, Diamond, Form, Geometry, Girdle, Inclusion, Layer, MarginKind, Names,
    Opaque, Outline, Pinpoint, Plane, Polyhedron, Price, Record, Rough, Solution, SolutionLayer,
    Status, Transform, round_carats,
};
use facetry::{Error, Limits, Result};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use super::mirror::{
    Mirror, Twin, attribute, field, is_a, items, keep, kept, make, mirrored, needed,
};

mirrored! {
    Plane, [normal, offset];
    Transform, [spin, shift, magnification];
    Opaque = || Opaque::new(0, Vec::new()), [type_id, data];
    Polyhedron, [vertices, sides];
    Outline, [points];
    Names, [entries];
    Rough, [name, shape] then derive_planes_and_bones;
    Pinpoint, [name, clarity, points];
    Layer, [name, upper, lower];
    Inclusion, [name, clarity, forms, oxygen];
    Girdle, [name, outline, accuracy, transform, projection];
    Coloration, [entries];
    Device, [name, transform, applied];
    SolutionLayer, [name, upper, lower, diamonds];
    Diamond, [
        name, cutting, weight, parameters, geometry, transform, presentation_color, cut_grade,
        color, clarity, fluorescence, target_cut_grade
    ] then round_weight;
    Solution, [
        name, diamonds, layers, id, presentation_color, appraiser, price_list, price, active_diamond
    ] then add_up_carats;
}

// Values that follow from others are derived again only if those changed, so that a file that was
// read comes out the same.

fn derive_planes_and_bones(rough: &mut Rough, twin: &Twin<'_>) -> Result<()> {
    if kept::<Rough>(twin).is_none_or(|old| old.shape != rough.shape) {
        (rough.planes, rough.bones) = Default::default();
        rough.derive_planes_and_bones()?;
    }
    Ok(())
}

fn round_weight(diamond: &mut Diamond, twin: &Twin<'_>) -> Result<()> {
    if kept::<Diamond>(twin).is_none_or(|old| old.weight.to_bits() != diamond.weight.to_bits()) {
        diamond.carats = round_carats(diamond.weight);
    }
    Ok(())
}

fn add_up_carats(solution: &mut Solution, twin: &Twin<'_>) -> Result<()> {
    let sum = |solution: &Solution| Solution::new("", solution.diamonds.clone()).carats;
    if kept(twin).is_none_or(|old| sum(&old).to_bits() != sum(solution).to_bits()) {
        solution.carats = sum(solution);
    }
    Ok(())
}

/// A few named values, which are text in Python, and any other byte as its number.
macro_rules! named {
    ($($kind:ident: $($variant:ident $name:literal),+;)+) => {$(
        impl Mirror for $kind {
            fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>> {
                match self {
                    $(Self::$variant => $name.into_bound_py_any(py),)+
                    Self::Unknown(value) => value.into_bound_py_any(py),
                    _ => Err(unmirrored()),
                }
            }

            fn from_python(twin: &Twin<'_>, _: Option<&Self>) -> Result<Self> {
                match (twin.extract::<String>().as_deref(), twin.extract()) {
                    $((Ok($name), _) => Ok(Self::$variant),)+
                    (_, Ok(value)) => Ok(Self::Unknown(value)),
                    _ => Err(needed(&format!("one of {:?}", [$($name),+]), twin)),
                }
            }
        }
    )+};
}

named! {
    Status: Yellow "yellow", Red "red", Green "green";
    MarginKind: Base "base", Exact "exact", Beyond "beyond";
}

fn unmirrored() -> PyErr {
    pyo3::exceptions::PyNotImplementedError::new_err("an MME record has no class in Python")
}

impl Mirror for Price {
    fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>> {
        match self {
            Self::Open { total, diamonds } => {
                let (total, diamonds) = (total.into_python(py)?, diamonds.into_python(py)?);
                make(py, "OpenPrice", &[("total", total), ("diamonds", diamonds)])
            }
            Self::Relative { kind, margin } => {
                let (kind, margin) = (kind.into_python(py)?, margin.into_python(py)?);
                make(py, "RelativePrice", &[("kind", kind), ("margin", margin)])
            }
            Self::Unknown(opaque) => opaque.into_python(py),
            _ => Err(unmirrored()),
        }
    }

    fn from_python(twin: &Twin<'_>, _: Option<&Self>) -> Result<Self> {
        if is_a(twin, "OpenPrice") {
            let diamonds = field(twin, "diamonds", None)?;
            Ok(Self::Open { total: field(twin, "total", None)?, diamonds })
        } else if is_a(twin, "RelativePrice") {
            let margin = field(twin, "margin", None)?;
            Ok(Self::Relative { kind: field(twin, "kind", None)?, margin })
        } else {
            let wrong = |_| needed("an mme.OpenPrice or mme.RelativePrice", twin);
            Opaque::from_python(twin, None).map(Self::Unknown).map_err(wrong)
        }
    }
}

impl Mirror for Form {
    fn into_python(mut self, py: Python<'_>) -> PyResult<Twin<'_>> {
        let twin = match std::mem::replace(&mut self.geometry, Geometry::Set(Vec::new())) {
            Geometry::Set(forms) => make(py, "FormSet", &[("forms", forms.into_python(py)?)])?,
            Geometry::Sphere { center, radius } => {
                let (center, radius) = (center.into_python(py)?, radius.into_python(py)?);
                make(py, "Sphere", &[("center", center), ("radius", radius)])?
            }
            Geometry::Convex(Polyhedron { vertices, sides, .. }) => {
                let (vertices, sides) = (vertices.into_python(py)?, sides.into_python(py)?);
                make(py, "ConvexPolyhedron", &[("vertices", vertices), ("sides", sides)])?
            }
            Geometry::Nonconvex(shape) => shape.into_python(py)?,
            Geometry::Unknown(opaque) => opaque.into_python(py)?,
            _ => return Err(unmirrored()),
        };
        keep(twin, self)
    }

    fn from_python(twin: &Twin<'_>, _: Option<&Self>) -> Result<Self> {
        form(twin, 0)
    }
}

fn form(twin: &Twin<'_>, depth: usize) -> Result<Form> {
    let geometry = if is_a(twin, "FormSet") {
        if depth >= Limits::default().max_depth {
            return Err(Error::usage("a set of forms holds itself, or sets nest too deep"));
        }
        let members = items(&attribute(twin, "forms")?)?;
        Geometry::Set(members.iter().map(|it| form(it, depth + 1)).collect::<Result<_>>()?)
    } else if is_a(twin, "Sphere") {
        let center = field(twin, "center", None)?;
        Geometry::Sphere { center, radius: field(twin, "radius", None)? }
    } else if is_a(twin, "ConvexPolyhedron") {
        Geometry::Convex(Polyhedron::from_python(twin, None)?)
    } else if is_a(twin, "Polyhedron") {
        Geometry::Nonconvex(Polyhedron::from_python(twin, None)?)
    } else if is_a(twin, "Opaque") {
        Geometry::Unknown(Opaque::from_python(twin, None)?)
    } else {
        return Err(needed("an mme.Sphere, mme.Polyhedron or mme.FormSet", twin));
    };
    let mut form: Form = kept(twin).unwrap_or_else(|| Geometry::Set(Vec::new()).into());
    form.geometry = geometry;
    Ok(form)
}

macro_rules! records {
    ($($record:ident)+) => {
        impl Mirror for Record {
            fn into_python(self, py: Python<'_>) -> PyResult<Twin<'_>> {
                match self {
                    $(Self::$record(record) => record.into_python(py),)+
                    Self::Unknown(Opaque { type_id, data, .. }) => {
                        let (type_id, data) = (type_id.into_python(py)?, data.into_python(py)?);
                        make(py, "UnknownObject", &[("type_id", type_id), ("data", data)])
                    }
                    _ => Err(unmirrored()),
                }
            }

            fn from_python(twin: &Twin<'_>, _: Option<&Self>) -> Result<Self> {
                $(if is_a(twin, stringify!($record)) {
                    return $record::from_python(twin, None).map(Self::from);
                })+
                let wrong = |_| needed("an mme.Object", twin);
                Opaque::from_python(twin, None).map(Self::from).map_err(wrong)
            }
        }
    };
}

records!(Names Rough Pinpoint Layer Inclusion Solution Girdle Coloration Device);
