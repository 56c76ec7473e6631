//! LAMMPS dumps.

use facetry_trajectory::lammps::{read, write};

use crate::support::*;

/// A box from (0, 0, 0) with the edges (4, 0, 0), (-1, 5, 0) and (2, 0.5, 6).
const TILTED: &str = "\
ITEM: UNITS
metal
ITEM: TIME
0.25
ITEM: TIMESTEP
100
ITEM: NUMBER OF ATOMS
2
ITEM: BOX BOUNDS xy xz yz pp pp ff
-1.0 6.0 -1.0
0.0 5.5 2.0
0.0 6.0 0.5
ITEM: ATOMS id type element x y z vx vy vz c_stress[1] c_stress[2]
5000000000 3 Cu 1.0 2.0 3.0 0.1 0.2 0.3 1.5 2.5
7 1 Cu 0.5 0.5 0.5 0.0 0.0 0.0 -1.5 1e-7
";

#[test]
fn a_custom_dump_keeps_all_that_it_holds() {
    let all = frames(read, TILTED);
    let cell = all[0].cell.unwrap();
    assert_eq!(cell.vectors, [[4.0, 0.0, 0.0], [-1.0, 5.0, 0.0], [2.0, 0.5, 6.0]]);
    assert_eq!((cell.origin, cell.periodic), ([0.0; 3], [true, true, false]));
    assert_eq!((all[0].time, all[0].step), (Some(0.25), Some(100)));
    assert_eq!(written(write, &all), TILTED);
    let mut forms = saved_forms(TILTED);
    forms.push(TILTED.replace('\n', "\n\n").replace("ITEM: ATOMS", "item: atoms").into());
    forms.iter().for_each(|form| assert_eq!(frames(read, form), all));
    survives_damage(read, TILTED);
}

#[test]
fn scaled_positions_go_through_the_box() {
    let head = TILTED.split("ITEM: ATOMS").next().unwrap();
    for columns in ["id type xs ys zs", ""] {
        let text = format!("{head}ITEM: ATOMS {columns}\n1 1 0.5 0.5 0.5\n2 1 0 1 0\n");
        assert_eq!(positions(&frames(read, text)[0]), [[2.5, 2.75, 3.0], [-1.0, 5.0, 0.0]]);
    }
}

#[test]
fn a_turned_box_is_written_in_the_general_form() {
    let mut all = frames(read, TILTED);
    all[0].cell.as_mut().unwrap().vectors[0] = [4.0, 1.0, 0.0];
    let text = written(write, &all);
    assert!(text.contains("BOX BOUNDS abc origin pp pp ff\n4.0 1.0 0.0 0.0\n"), "{text}");
    assert_eq!(frames(read, text), all);
}

#[test]
fn faults_are_named_with_their_line() {
    for (old, new, message) in [
        ("\n2\n", "\n3\n", "line 15: the file ends after 2 of the 3 particles"),
        ("\n2\n", "\n1\n", "frame 1, line 15: a line that starts with ITEM: is expected"),
        ("6.0 0.5\n", "6.0\n", "line 12: the box's bounds must be 3 numbers"),
        (" x y z", " a b c", "line 13: no columns hold the position"),
        ("OF ATOMS", "OF ENTRIES", "line 7: this dump holds entries"),
        (" 1e-7", "", "line 15, column 36: the row ends after 10 of its 11 values"),
    ] {
        let refusal = refusal(read, TILTED.replace(old, new));
        assert!(refusal.contains(message), "{refusal}");
    }
}

#[test]
fn the_units_of_the_first_frame_hold_for_all() {
    let all = frames(read, format!("{TILTED}{}", TILTED.replace("ITEM: UNITS\nmetal\n", "")));
    assert_eq!(all[1].properties, [("units".into(), "metal".into())]);
}

#[test]
fn each_axis_may_be_wrapped_or_not() {
    let head = TILTED.split("ITEM: ATOMS").next().unwrap();
    let dump = |columns| format!("{head}ITEM: ATOMS {columns}\n0.5 0.5 0.5\n0 1 0\n");
    for columns in ["xu yu z", "x y zu", "x yu z"] {
        assert_eq!(positions(&frames(read, dump(columns))[0])[0], [0.5; 3]);
    }
    assert_eq!(positions(&frames(read, dump("xsu ysu zs"))[0])[0], [2.5, 2.75, 3.0]);
    assert!(refusal(read, dump("x y zs")).contains("some coordinates are shares of the box"));
}

#[test]
fn long_and_wide_tables_keep_every_value_in_its_row() {
    for (rows, further) in [(20_000, 0), (300, 200)] {
        let names: String = (0..further).map(|at| format!(" c_{at}")).collect();
        let mut text = format!("ITEM: NUMBER OF ATOMS\n{rows}\nITEM: ATOMS type x y z{names}\n");
        let position = |row: usize| [row as f64 / 8.0, -(row as f64), (row % 7) as f64 * 1e3];
        for row in 0..rows {
            let [x, y, z] = position(row);
            let values: String = (0..further).map(|at| format!(" {}", row * at)).collect();
            text += &format!("{} {x} {y} {z}{values}\n", 1 + row % 300);
        }
        let all = frames(read, &text);
        assert!(positions(&all[0]) == (0..rows).map(position).collect::<Vec<_>>());
        let list = &all[0].lists[0];
        assert_eq!(list.attributes.len(), further);
        for row in 0..rows {
            assert_eq!(list.types.as_ref().unwrap().get(row, 0), (1 + row % 300) as f64);
            let mut values = list.attributes.iter().enumerate();
            assert!(values.all(|(at, (_, column))| column.get(row, 0) == (row * at) as f64));
        }
    }
}
