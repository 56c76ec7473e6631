//! Making particles of the columns of a table.

use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;

use facetry_base::{Report, Result, invalid, lock};
use facetry_scene::{Column, NumberType, Particles};

use super::{Group, Role};
use crate::Frame;

/// What was read for a [`Group`].
pub(crate) enum Values {
    Numbers(Column),
    /// For each row, the place of its word among the words.
    Words(Column, Vec<String>),
    /// Text that has no role.
    Skipped,
}

/// The numbers given to named types, so that a name keeps its number in every frame.
#[derive(Debug, Default)]
pub(crate) struct TypeNumbers(Mutex<HashMap<String, u32>>);

impl TypeNumbers {
    fn of(&self, names: &[String]) -> Vec<u32> {
        let mut known = lock(&self.0);
        let number = |name: &String| {
            let next = known.len() as u32 + 1;
            *known.entry(name.clone()).or_insert(next)
        };
        names.iter().map(number).collect()
    }
}

/// Adds the particles of a table to a frame, which already has its box.
pub(crate) fn assemble(
    frame: &mut Frame,
    columns: Vec<(Group, Values)>,
    numbers: &TypeNumbers,
    report: &mut Report,
) -> Result<()> {
    let mut list = Particles::new(Column::from_vec::<f32>(Vec::new(), 3));
    let (mut types, mut species) = (None, None);
    for (group, values) in columns {
        let column = match values {
            Values::Numbers(column) => column,
            Values::Words(places, words) => {
                *(if group.role == Role::Type { &mut types } else { &mut species }) =
                    Some((places, words));
                continue;
            }
            Values::Skipped => {
                let message = format!("the column {:?} holds text, and is left out", group.name);
                report.loss("particles.text-column", message);
                continue;
            }
        };
        match group.role {
            Role::Position => list.positions = in_three_dimensions(column),
            Role::ScaledPosition => list.positions = unscaled(&column, frame)?,
            Role::Type => list.types = Some(checked_types(column)?),
            Role::Radius => list.radii = Some(column),
            Role::Diameter => list.radii = Some(mapped(&column, |diameter| diameter / 2.0)),
            Role::Color => list.colors = Some(fractions(column)),
            Role::Opacity => add_opacity(&mut list, fractions(column)),
            Role::Transparency => add_opacity(&mut list, mapped(&column, |share| 1.0 - share)),
            Role::Intensity => list.intensities = Some(column),
            Role::Species | Role::Attribute => list.attributes.push((group.name, column)),
        }
    }
    assign_types(&mut list, &mut frame.type_names, types, species, numbers);
    frame.lists.push(list);
    Ok(())
}

type Words = (Column, Vec<String>);

/// Numbers come from the type column and names from the species, wherever the two agree.
fn assign_types(
    list: &mut Particles,
    names: &mut BTreeMap<u32, String>,
    mut types: Option<Words>,
    species: Option<Words>,
    named: &TypeNumbers,
) {
    if let Some((typed, species)) = types.as_ref().zip(species.as_ref()) {
        let numbers = whole_numbers(&typed.1).unwrap_or_else(|| named.of(&typed.1));
        match species_of_each_type(typed, &species.0) {
            Some(places) => {
                let words = places.into_iter().map(|place| species.1[place].clone());
                names.extend(numbers.into_iter().zip(words).filter(|(_, name)| !name.is_empty()));
            }
            None => {
                list.attributes.push(("type_number".into(), looked_up(&typed.0, &numbers)));
                types = None;
            }
        }
    }
    let Some((places, words)) = types.or(species) else { return };
    let numbers = whole_numbers(&words).unwrap_or_else(|| {
        let numbers = named.of(&words);
        names.extend(numbers.iter().copied().zip(words));
        numbers
    });
    list.types = Some(looked_up(&places, &numbers));
}

/// The places of a column's words, which are bytes where there are few.
fn places(column: &Column) -> impl Iterator<Item = usize> {
    let (bytes, are_few) = (&column.bytes()[..], column.number_type() == NumberType::U8);
    (0..column.len()).map(move |row| match are_few {
        true => usize::from(bytes[row]),
        false => u32::from_le_bytes(bytes.as_chunks().0[row]) as usize,
    })
}

fn species_of_each_type((types, words): &Words, species: &Column) -> Option<Vec<usize>> {
    let mut found = vec![None; words.len()];
    let mut rows = places(types).zip(places(species));
    let agree = rows.all(|(of_type, place)| *found[of_type].get_or_insert(place) == place);
    found.into_iter().collect::<Option<_>>().filter(|_| agree)
}

fn whole_numbers(words: &[String]) -> Option<Vec<u32>> {
    let whole = |value: &f64| *value == f64::from(*value as u32);
    let number = |word: &String| word.replace(',', ".").parse().ok().filter(whole);
    words.iter().map(|word| number(word).map(|value| value as u32)).collect()
}

fn looked_up(column: &Column, numbers: &[u32]) -> Column {
    match numbers {
        [only] => Column::uniform(&[*only], column.len()),
        _ if column.number_type() == NumberType::U8 && numbers.iter().all(|&it| it < 256) => {
            let table: [u8; 256] =
                std::array::from_fn(|at| numbers.get(at).map_or(0, |&it| it as u8));
            let places = column.bytes()[..column.len()].iter();
            Column::from_vec(places.map(|&place| table[usize::from(place)]).collect(), 1)
        }
        _ => Column::from_vec(places(column).map(|place| numbers[place]).collect(), 1),
    }
}

fn checked_types(column: Column) -> Result<Column> {
    let mut values = (0..column.len()).map(|row| column.get(row, 0));
    match values.find(|&value| value != f64::from(value as u32)) {
        Some(value) => Err(invalid!("the type {value} is not a whole number from 0 up")),
        None => Ok(column),
    }
}

fn point(column: &Column, row: usize) -> [f64; 3] {
    [0, 1, 2].map(|axis| if axis < column.width() { column.get(row, axis) } else { 0.0 })
}

/// A column of `values`, as precise as the one that they come from.
pub(crate) fn like(source: &Column, values: impl Iterator<Item = f64>, width: usize) -> Column {
    match source.number_type() {
        NumberType::F64 => Column::from_vec(values.collect(), width),
        _ => Column::from_vec(values.map(|value| value as f32).collect(), width),
    }
}

fn mapped(column: &Column, change: impl Fn(f64) -> f64) -> Column {
    let width = column.width();
    let values = (0..column.len() * width).map(|at| change(column.get(at / width, at % width)));
    like(column, values, width)
}

fn in_three_dimensions(column: Column) -> Column {
    if column.width() == 3 {
        return column;
    }
    like(&column, (0..column.len()).flat_map(|row| point(&column, row)), 3)
}

fn unscaled(column: &Column, frame: &Frame) -> Result<Column> {
    let cell = frame.cell.ok_or_else(|| invalid!("positions are scaled, but there is no box"))?;
    let transform = cell.transform();
    // Shares that a float holds to their last digit have products that it holds as well.
    Ok(like(column, (0..column.len()).flat_map(|row| transform.point(point(column, row))), 3))
}

/// Channels that are not bytes run from 0 to 1, unless one is greater: then to 255 or 65535.
fn fractions(column: Column) -> Column {
    let greatest = column.ranges().iter().map(|range| range[1]).fold(0.0, f64::max);
    match column.number_type() {
        NumberType::U8 | NumberType::U16 => column,
        _ if greatest > 255.0 => mapped(&column, |channel| channel / 65535.0),
        _ if greatest >= 2.0 => mapped(&column, |channel| channel / 255.0),
        _ => column,
    }
}

fn add_opacity(list: &mut Particles, opacities: Column) {
    let full = match opacities.number_type() {
        NumberType::U8 => 255.0,
        NumberType::U16 => 65535.0,
        _ => 1.0,
    };
    let colors = (0..list.len()).flat_map(|row| {
        let [red, green, blue, _] = list.color(row).unwrap_or_default();
        [red, green, blue, (opacities.get(row, 0) / full) as f32]
    });
    list.colors = Some(Column::from_vec(colors.collect(), 4));
}

/// A number with the digits that its text had: 0.1, not the 0.10000000149 that a float holds.
pub(crate) fn as_written(column: &Column, row: usize) -> f64 {
    let value = column.get(row, 0);
    match column.number_type() {
        NumberType::F32 => (value as f32).to_string().parse().unwrap_or(value),
        _ => value,
    }
}
