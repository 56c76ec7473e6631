//! The conventions for names and units in properties (13.8).

use facetry_scene::Unit;

/// Table 77, with metres for each.
const UNITS: [(&str, f64); 11] = [
    ("Millimeters", 0.001),
    ("Centimeters", 0.01),
    ("Meters", 1.0),
    ("Inches", 0.0254),
    ("Feet", 0.3048),
    ("Yards", 0.9144),
    ("Micrometers", 1e-6),
    ("Decimeters", 0.1),
    ("Kilometers", 1000.0),
    ("Mils", 0.000_025_4),
    ("Miles", 1609.344),
];

/// A unit, and JT's name for it.
pub(crate) type NamedUnit = (Unit, &'static str);

pub(crate) fn unit_named(name: &str) -> Option<Unit> {
    let found = UNITS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
    Unit::from_metres(found?.1)
}

/// The unit of JT that this many metres are, to within rounding, and its name.
pub(crate) fn unit_near(metres: f64) -> Option<NamedUnit> {
    let &(name, exact) = UNITS.iter().find(|(_, known)| (metres / known - 1.0).abs() < 1e-4)?;
    Some((Unit::from_metres(exact)?, name))
}

/// The name within `name.part;version;instance:` (table 79).
pub(crate) fn plain_name(encoded: &str) -> &str {
    let without_number = |text| {
        let (rest, number) = str::rsplit_once(text, ';')?;
        number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-').then_some(rest)
    };
    match encoded.strip_suffix(':').and_then(without_number).and_then(without_number) {
        Some(name) => name.strip_suffix(".part").or(name.strip_suffix(".asm")).unwrap_or(name),
        None => encoded,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_encoding_is_taken_off_a_name() {
        assert_eq!(plain_name("Valve:123;0,Parts.part;0;19:"), "Valve:123;0,Parts");
        assert_eq!(plain_name("reel.asm;-1;0:"), "reel");
        assert_eq!(plain_name("a.part;b;c:"), "a.part;b;c:");
    }
}
