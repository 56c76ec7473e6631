//! Plain and extended XYZ.

use facetry_base::Job;
use facetry_scene::NumberType;
use facetry_trajectory::xyz::{read, write};

use crate::support::*;

const EXTENDED: &str = "\
3
Lattice=\"5.0 0.0 0.0 1.0 6.0 0.0 0.0 0.0 7.0\" Origin=\"-1.0 0.0 0.0\" \
Properties=species:S:1:pos:R:3:radius:R:1:velo:R:3:tag:I:1 Time=0.5 pbc=\"T T F\" note=\"a \\\"b\\\"\"
O 0.0 0.0 0.125 0.6 1.0 0.0 0.0 7
H 0.75 0.0 -0.5 0.3 0.0 1.0 0.0 8
H -0.75 0.0 -0.5 0.3 0.0 0.0 1.0 9
";

#[test]
fn extended_xyz_keeps_all_that_it_holds() {
    let all = frames(read, EXTENDED);
    let (frame, list) = (&all[0], &all[0].lists[0]);
    assert_eq!(positions(frame), [[0.0, 0.0, 0.125], [0.75, 0.0, -0.5], [-0.75, 0.0, -0.5]]);
    assert_eq!((frame.time, list.radius(1)), (Some(0.5), 0.3));
    let cell = frame.cell.unwrap();
    assert_eq!((cell.origin, cell.vectors[1]), ([-1.0, 0.0, 0.0], [1.0, 6.0, 0.0]));
    assert_eq!(cell.periodic, [true, true, false]);
    assert_eq!(frame.type_names.values().collect::<Vec<_>>(), ["O", "H"]);
    assert_eq!(written(write, &all), EXTENDED);
    saved_forms(EXTENDED).iter().for_each(|form| assert_eq!(frames(read, form), all));
    survives_damage(read, EXTENDED);
}

#[test]
fn plain_xyz_has_a_free_comment_and_names_keep_their_numbers() {
    let text =
        "2\n\nC 0 0 0\n\nO 1,5 0 0\n\n1 atom\n Atoms. Timestep: 40\nO\t+2 0 1D1 0.4 charge\n";
    let (all, report) = frames_in(&Job::default(), read, text.replace("0.4", "4")).unwrap();
    assert_eq!(positions(&all[0])[1], [1.5, 0.0, 0.0]);
    assert_eq!((positions(&all[1]), all[1].step), (vec![[2.0, 0.0, 10.0]], Some(40)));
    assert_eq!(all[1].type_names.first_key_value(), Some((&2, &"O".into())));
    assert!(report.has("particles.surplus-fields"));
}

#[test]
fn a_late_long_number_makes_the_whole_column_double() {
    let rows: String =
        (0..20_000).map(|row| format!("{} {row}.5 -1.25 3e-2\n", ["A", "B"][row % 2])).collect();
    let last = |row| frames(read, format!("20001\n\n{rows}C {row}\n")).remove(0);
    let (short, long) = (last("0.1 0 0"), last("0.123456789012 0 0"));
    assert_eq!(short.lists[0].positions.number_type(), NumberType::F32);
    assert_eq!(positions(&long)[19_999..], [[19_999.5, -1.25, 0.03], [0.123456789012, 0.0, 0.0]]);
    let groups = long.type_groups().unwrap();
    assert_eq!(groups.iter().map(|g| g.particles().len()).collect::<Vec<_>>(), [10_000, 10_000, 1]);
    assert!(groups[1].rows.iter().flatten().all(|row| row % 2 == 1));
}

#[test]
fn faults_are_named_with_their_line() {
    for (text, message) in [
        ("3\n\nC 0 0 0\n", "frame 0, line 3: the file ends after 1 of the 3 particles"),
        ("2\n\nC 0 0 0\n1\n\nC 0 0 0\n", "line 4: another frame starts after 1 of the 2"),
        ("1\n\nC 0 0 0\nC 1 1 1\n", "frame 1, line 4: a frame must start with its number"),
        ("2\n\nC 0 0 0\nC 0 x 0\n", "line 4, column 5: the position \"x\" is not a number"),
        ("2\n\nC 0 0 0\nC 0 0\n", "line 4, column 6: the row ends after 3 of its 4 values"),
        ("4000000000\n\nC 0 0 0\n", "after 1 of the 4000000000 particles"),
        ("1\nProperties=pos:R:4000000000\n0\n", "line 2: \"pos:R:4000000000\" is not name:type"),
        ("1\nLattice=\"1 2\"\nC 0 0 0\n", "line 2: Lattice must be nine numbers"),
    ] {
        let refusal = refusal(read, text);
        assert!(refusal.contains(message), "{refusal}");
    }
}

#[test]
fn keeping_going_gives_the_frames_before_a_cut() {
    let text = format!("{EXTENDED}{}", &EXTENDED[..EXTENDED.len() - 40]);
    let (all, report) = frames_in(&Job::default().with_keep_going(true), read, text).unwrap();
    assert!(all == frames(read, EXTENDED) && report.has_losses());
}

#[test]
fn the_comment_follows_the_grammar_of_extended_xyz() {
    let head = r#"Lattice=[2, 3, 4] Properties="species:S:1:pos:R:3:c_a[2]:R:1" "a b,c"="x\ny""#;
    let all = frames(read, format!("1\n{head}\nH 0 0 0 1.5\n"));
    assert_eq!(all[0].cell.unwrap().bounds().max, [2.0, 3.0, 4.0]);
    assert_eq!(all[0].properties, [("a b,c".into(), "x\ny".into())]);
    let text = written(write, &all);
    assert!(text.contains(r#"="species:S:1:pos:R:3:c_a[2]:R:1" pbc="T T T" "a b,c"="#), "{text}");
}

#[test]
fn more_names_than_a_byte_counts_stay_apart() {
    let name = |row: usize| format!("T{}", row / 100);
    let rows: String = (0..30_000).map(|row| format!("{} {row} 0 0\n", name(row))).collect();
    let frame = frames(read, format!("30000\n\n{rows}")).remove(0);
    let types = frame.lists[0].types.as_ref().unwrap();
    assert!((0..30_000).all(|row| frame.type_names[&(types.get(row, 0) as u32)] == name(row)));
}

#[test]
fn a_column_wider_than_a_batch_keeps_its_order() {
    let row = |row: usize| (0..303).map(|at| format!("{}.5 ", 1000 * row + at)).collect::<String>();
    let rows: String = (0..40).map(|number| format!("C {}\n", row(number).trim())).collect();
    let frame =
        frames(read, format!("40\nProperties=species:S:1:pos:R:3:soap:R:300\n{rows}")).remove(0);
    let (_, wide) = &frame.lists[0].attributes[0];
    assert!(
        (0..40).all(|row| (0..300).all(|at| wide.get(row, at) == (1000 * row + at) as f64 + 3.5))
    );
}
