//! What the named fields of a table mean.

mod assemble;

use facetry_base::{Error, Result, invalid};

pub(crate) use self::assemble::{TypeNumbers, Values, as_written, assemble, like};

/// Most fields in a row.
pub(crate) const MOST_FIELDS: usize = 4096;

/// What some fields hold together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Position,
    /// Shares of the box's edges.
    ScaledPosition,
    Type,
    Species,
    Radius,
    Diameter,
    Color,
    Opacity,
    Transparency,
    Intensity,
    Attribute,
}

/// The fields that make one column.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub(crate) role: Role,
    pub(crate) name: String,
    /// Their places in the row.
    pub(crate) fields: Vec<usize>,
}

/// The spellings of each role's fields, as [`plain_name`] gives them, the most telling first.
///
/// A bar parts the choices for one field: LAMMPS unwraps each axis or not, as in `xu yu z`.
const SPELLINGS: &[(Role, &str, &[&str])] = &[
    (
        Role::Position,
        "position",
        &[
            "x y z",
            "pos1 pos2 pos3",
            "posx posy posz",
            "positionx positiony positionz",
            "positions1 positions2 positions3",
            "xpos ypos zpos",
            "coordx coordy coordz",
            "xcoord ycoord zcoord",
            "points0 points1 points2",
            "xu yu zu",
            "x|xu y|yu z|zu",
        ],
    ),
    (Role::ScaledPosition, "position", &["xs ys zs", "xsu ysu zsu", "xs|xsu ys|ysu zs|zsu"]),
    (Role::Position, "position", &["x y", "xu yu", "x|xu y|yu"]),
    (Role::ScaledPosition, "position", &["xs ys", "xsu ysu", "xs|xsu ys|ysu"]),
    (Role::Type, "type", &["type", "particletype", "atomtype", "atomtypes"]),
    (Role::Species, "species", &["species", "element", "symbol", "typelabel", "typename", "atom"]),
    (
        Role::Color,
        "color",
        &[
            "red green blue",
            "r g b",
            "color1 color2 color3",
            "colorr colorg colorb",
            "colourr colourg colourb",
            "diffusered diffusegreen diffuseblue",
        ],
    ),
    (Role::Opacity, "alpha", &["alpha", "opacity", "color4", "colora", "a"]),
    (Role::Transparency, "transparency", &["transparency"]),
    (Role::Radius, "radius", &["radius", "radii", "rad", "r"]),
    (Role::Diameter, "diameter", &["diameter"]),
    (Role::Intensity, "intensity", &["intensity", "scalarintensity"]),
    (Role::Attribute, "id", &["id", "particleidentifier"]),
    (
        Role::Attribute,
        "velocity",
        &["vx vy vz", "velo1 velo2 velo3", "velocityx velocityy velocityz"],
    ),
    (Role::Attribute, "force", &["fx fy fz", "forces1 forces2 forces3", "forcex forcey forcez"]),
];

/// A field's name in lower case, without punctuation and without a unit, as in `X (nm)`.
pub(crate) fn plain_name(name: &str) -> String {
    let name = name.trim_start_matches(['/', '#']);
    let is_unit = |&at: &usize| !name[at + 1..].starts_with(|c: char| c.is_ascii_digit());
    let name = &name[..name.find(['(', '[', '/']).filter(is_unit).unwrap_or(name.len())];
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Sorts fields into columns by their names. Fails if they hold no position.
///
/// `a[1]`, `a[2]` and so on make one attribute `a`. Fields without a name are numbered.
pub(crate) fn group(names: &[String]) -> Result<Vec<Group>> {
    if names.len() > MOST_FIELDS {
        return Err(Error::unsupported(format!("a row has more than {MOST_FIELDS} columns")));
    }
    let mut free: Vec<_> = names.iter().map(|name| Some(plain_name(name))).collect();
    let mut groups: Vec<Group> = Vec::new();
    for &(role, name, spellings) in SPELLINGS {
        let has = |role| groups.iter().any(|group| group.role == role);
        let wanted = match role {
            Role::Position | Role::ScaledPosition => groups.is_empty(),
            Role::Opacity => has(Role::Color),
            Role::Transparency => has(Role::Color) && !has(Role::Opacity),
            Role::Diameter => !has(Role::Radius),
            _ => true,
        };
        let place = |choice| free.iter().position(|name| name.as_deref() == Some(choice));
        let find = |part: &'static str| part.split('|').find_map(place);
        let mut found = spellings.iter().map(|parts| parts.split(' ').map(find).collect());
        if let Some(fields) = found.find_map(|found: Option<Vec<usize>>| found).filter(|_| wanted) {
            fields.iter().for_each(|&field| free[field] = None);
            groups.push(Group { role, name: name.into(), fields });
        }
    }
    if groups.first().is_none_or(|first| first.name != "position") {
        let error = invalid!("no columns hold the position: they are named {names:?}");
        return Err(error.with_hint("name them x, y and z"));
    }
    let is_height = |name: &String| ["z", "zu", "zs", "zsu"].contains(&name.as_str());
    if groups[0].fields.len() == 2 && free.iter().flatten().any(is_height) {
        let error = invalid!("some coordinates are shares of the box, and others are lengths");
        return Err(error.with_hint("write either x, y and z, or xs, ys and zs"));
    }
    let mut field = 0;
    while field < names.len() {
        let stem = names[field].strip_suffix("[1]").filter(|stem| !stem.is_empty());
        let continues = |&next: &usize| {
            let expected = stem.map(|stem| format!("{stem}[{}]", next - field + 1));
            free[next].is_some() && expected.as_ref() == Some(&names[next])
        };
        let width = (field..names.len()).take_while(continues).count().max(1);
        if free[field].is_some() {
            let mut name = stem.filter(|_| width > 1).unwrap_or(&names[field]).to_owned();
            if name.is_empty() || groups.iter().any(|group| group.name == name) {
                name = format!("{}{}", if name.is_empty() { "column" } else { &name }, field + 1);
            }
            let fields = (field..field + width).collect();
            groups.push(Group { role: Role::Attribute, name, fields });
        }
        field += width;
    }
    Ok(groups)
}
