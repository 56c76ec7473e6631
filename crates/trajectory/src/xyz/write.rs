//! Writing extended XYZ.

use std::collections::BTreeMap;
use std::io::Write;

use facetry_base::{Job, Report, Result};

use super::PLACEHOLDER_KEY;
use super::comment::quoted;
use crate::fields::Role;
use crate::layout::{Layout, Slot};
use crate::text::{RowFormat, join_numbers, number_text, word};
use crate::types::types_of;
use crate::{Frame, Trajectory, for_each_frame};

/// ASE takes only chemical symbols as species, and itself reads a numbered type as that element.
const SYMBOLS: &str = "X H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni \
    Cu Zn Ga Ge As Se Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd \
    Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U \
    Np Pu Am Cm Bk Cf Es Fm Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og";

/// Writes every frame as extended XYZ.
pub fn write(
    trajectory: &dyn Trajectory,
    out: &mut dyn Write,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let placeholders: BTreeMap<u32, String> = (0..).zip(SYMBOLS.split(' ').map(word)).collect();
    for_each_frame(trajectory, "writing frames", job, report, |frame, _| {
        let mut slots = Layout::of(&frame).with_transparency().slots;
        let names = frame.type_names.iter().map(|(&number, name)| (number, word(name)));
        let mut names: BTreeMap<u32, String> = names.collect();
        if names.is_empty() {
            names.clone_from(&placeholders);
        } else if names_tell_types(&names) {
            slots.retain(|slot| slot.role != Role::Type);
        }
        writeln!(out, "{}\n{}", frame.particle_count(), comment(&frame, &slots))?;
        for (index, list) in frame.lists.iter().enumerate().filter(|(_, list)| !list.is_empty()) {
            let mut row = RowFormat::new(b' ');
            row.names(types_of(list, index), &names, "X");
            slots.iter().for_each(|slot| row.numbers(slot.column(list, index)));
            row.write(list.len(), out, job)?;
        }
        Ok(())
    })
}

/// Whether each type has a name of its own.
fn names_tell_types(names: &BTreeMap<u32, String>) -> bool {
    names.values().collect::<std::collections::BTreeSet<_>>().len() == names.len()
}

fn comment(frame: &Frame, slots: &[Slot]) -> String {
    let mut pairs = Vec::new();
    if let Some(cell) = &frame.cell {
        pairs.push(format!("Lattice=\"{}\"", join_numbers(cell.vectors.as_flattened())));
        if cell.origin != [0.0; 3] {
            pairs.push(format!("Origin=\"{}\"", join_numbers(&cell.origin)));
        }
    }
    let properties: String = slots.iter().map(property).collect();
    pairs.push(format!("Properties={}", quoted(&format!("species:S:1{properties}"))));
    pairs.extend(frame.time.map(|time| format!("Time={}", number_text(time))));
    pairs.extend(frame.step.map(|step| format!("Timestep={step}")));
    let periodic = frame.cell.map_or([false; 3], |cell| cell.periodic);
    pairs.push(format!("pbc=\"{}\"", periodic.map(|on| if on { "T" } else { "F" }).join(" ")));
    let range = frame.intensity_range();
    pairs.extend(range.map(|range| format!("intensity_range=\"{}\"", join_numbers(&range))));
    if frame.type_names.is_empty() {
        pairs.push(format!("{PLACEHOLDER_KEY}=T"));
    }
    let further = frame.properties.iter();
    pairs.extend(further.map(|(key, value)| format!("{}={}", quoted(key), quoted(value))));
    pairs.join(" ")
}

fn property(slot: &Slot) -> String {
    let name = match (slot.role, &slot.name[..]) {
        (Role::Position, _) => "pos",
        (_, "velocity") => "velo",
        (_, "force") => "forces",
        (_, name) => name,
    };
    format!(":{}:{}:{}", word(name), if slot.number.is_float() { 'R' } else { 'I' }, slot.width)
}
