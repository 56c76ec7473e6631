//! The views that a PDF defines for a model (ISO 32000-1, 13.6.4).

use glam::DVec3;
use serde::Serialize;

use crate::objects::Item;

/// A camera, and what it shows. Lengths are in the model's own numbers.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct View {
    /// The name that users see.
    pub name: String,
    /// The camera's left, up and forward axes, and its position.
    pub camera: Option<[[f64; 3]; 4]>,
    /// The distance along its forward axis to the point that it turns about.
    pub orbit_distance: Option<f64>,
    /// How it projects.
    pub projection: Projection,
    /// The red, green and blue of the background.
    pub background: Option<[f64; 3]>,
    /// The nodes that it hides, shows or moves.
    pub nodes: Vec<NodeState>,
    /// The planes that cut the model.
    pub sections: Vec<Section>,
}

/// The projection of a [`View`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Projection {
    /// With this field of view over the frame's shorter side, in degrees.
    Perspective(f64),
    /// Without perspective. A length times this factor is a share of the frame's shorter side.
    Orthographic(f64),
}

impl Default for Projection {
    fn default() -> Self {
        Self::Perspective(90.0)
    }
}

/// What a [`View`] does to one node.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NodeState {
    /// The node's name in the model; for PRC, with a dot and an id after it.
    pub name: String,
    /// Whether it is shown.
    pub visible: Option<bool>,
    /// From 0 (invisible) to 1.
    pub opacity: Option<f64>,
    /// Its axes and position in its parent.
    pub matrix: Option<[[f64; 3]; 4]>,
}

/// A plane that cuts the model in a [`View`].
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Section {
    /// A point on it.
    pub center: [f64; 3],
    /// Degrees about x, y and z. The axis that has none is the normal before turning.
    pub orientation: [Option<f64>; 3],
}

fn matrix(holder: Item, key: &str) -> Option<[[f64; 3]; 4]> {
    holder.numbers::<12>(key)?.as_chunks().0.try_into().ok()
}

/// The width and height of an annotation in points, or those of a usual one.
pub(crate) fn frame_of(annotation: Option<Item>) -> [f64; 2] {
    let corners = annotation.and_then(|it| it.numbers("3DB").or_else(|| it.numbers("Rect")));
    let size = corners.map(|[x0, y0, x1, y1]| [x1 - x0, y1 - y0].map(f64::abs));
    size.filter(|size| size.iter().all(|side| side.is_normal())).unwrap_or([500.0; 2])
}

/// A projection is bound to one side of the frame, or to a length in points (13.6.4.2).
fn projection(stored: Item, [width, height]: [f64; 2]) -> Projection {
    let shorter = width.min(height);
    let side = |key: &str| match stored.name(key) {
        b"W" => Some(width),
        b"H" => Some(height),
        b"Min" => Some(shorter),
        b"Max" => Some(width.max(height)),
        _ => None,
    };
    if stored.name("Subtype") == b"O" {
        let bound = side("OB").unwrap_or(1.0) / shorter;
        return Projection::Orthographic(stored.number("OS").unwrap_or(1.0) * bound);
    }
    let diameter = side("PS").or(stored.number("PS").filter(|&it| it > 0.0)).unwrap_or(width);
    let degrees = stored.number("FOV").unwrap_or(90.0);
    let half = (degrees.to_radians() / 2.0).tan() * shorter / diameter;
    Projection::Perspective(if diameter == shorter {
        degrees
    } else {
        2.0 * half.atan().to_degrees()
    })
}

impl View {
    /// A view from `eye` to `target`, which it turns about. `up` need only be roughly right.
    pub fn looking(name: &str, eye: [f64; 3], target: [f64; 3], up: [f64; 3]) -> Self {
        let sight = DVec3::from(target) - DVec3::from(eye);
        let forward = sight.normalize_or(DVec3::Y);
        let left = DVec3::from(up).cross(forward).normalize_or(forward.any_orthonormal_vector());
        // Rounding noise would be written out as a long row of zeros.
        let clean = |axis: DVec3| ((axis * 1e12).round() / 1e12 + 0.0).to_array();
        let camera = Some([clean(left), clean(forward.cross(left)), clean(forward), eye]);
        Self { name: name.into(), camera, orbit_distance: Some(sight.length()), ..Self::default() }
    }

    fn read(view: Item, frame: [f64; 2]) -> Self {
        let projection = view.get("P").map(|it| projection(it, frame));
        let node = |node: Item| NodeState {
            name: node.text("N").unwrap_or_default(),
            visible: node.get("V").and_then(|flag| flag.object.as_bool().ok()),
            opacity: node.number("O"),
            matrix: matrix(node, "M"),
        };
        let section = |section: Item| {
            let mut angles = section.list("O").map(Item::as_number);
            let orientation = std::array::from_fn(|_| angles.next().flatten());
            Section { center: section.numbers("C").unwrap_or_default(), orientation }
        };
        Self {
            name: view.text("XN").or_else(|| view.text("IN")).unwrap_or_default(),
            camera: matrix(view, "C2W"),
            orbit_distance: view.number("CO"),
            projection: projection.unwrap_or_default(),
            background: view.get("BG").and_then(|background| background.numbers("C")),
            nodes: view.list("NA").map(node).collect(),
            sections: view.list("SA").map(section).collect(),
        }
    }
}

/// The views in a list, and the place of the one that `chosen` names: itself, or by number or name.
pub(crate) fn read_all<'a>(
    listed: impl Iterator<Item = Item<'a>>,
    chosen: Option<Item<'a>>,
    frame: [f64; 2],
) -> (Vec<View>, Option<usize>) {
    // A list may repeat one large view any number of times.
    let mut seen = std::collections::HashSet::new();
    let mut items: Vec<Item> = listed.filter(|item| seen.insert(item.address())).collect();
    let place = chosen.and_then(|chosen| match chosen.object {
        lopdf::Object::Dictionary(_) => {
            if seen.insert(chosen.address()) {
                items.push(chosen);
            }
            items.iter().position(|item| item.address() == chosen.address())
        }
        lopdf::Object::Name(name) if name == b"L" => items.len().checked_sub(1),
        lopdf::Object::String(..) => {
            let name = chosen.as_text();
            items.iter().position(|item| item.text("IN").or_else(|| item.text("XN")) == name)
        }
        _ => chosen.as_number().map(|place| place as usize),
    });
    let place = place.or(Some(0)).filter(|&place| place < items.len());
    (items.into_iter().map(|item| View::read(item, frame)).collect(), place)
}
