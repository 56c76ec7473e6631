//! Frames of other formats as MMPLD.

use std::io::Cursor;

use facetry_base::{Job, Report};
use facetry_mmpld::{ColorType, Version, VertexType, Writer, write_trajectory};
use facetry_scene::{Column, Particles};
use facetry_trajectory::{Cell, Frame, type_color};

use crate::build::*;

fn written(frames: &Vec<Frame>, version: Version) -> (Vec<u8>, Report) {
    let (mut out, mut report) = (Cursor::new(Vec::new()), Report::new());
    write_trajectory(frames, version, &mut out, &Job::default(), &mut report).unwrap();
    (out.into_inner(), report)
}

fn typed(types: &[u32]) -> Frame {
    let positions = (0..types.len()).flat_map(|row| [row as f32, 0.0, 0.0]).collect();
    let mut list = Particles::new(Column::from_vec(positions, 3));
    list.types = Some(Column::from_vec(types.to_vec(), 1));
    let mut frame = Frame::new(vec![list]);
    frame.cell = Some(Cell::new([-10.0; 3], [[20., 0., 0.], [0., 20., 0.], [0., 0., 20.]]));
    frame.set_radius(0.0);
    frame
}

#[test]
fn each_type_keeps_its_list_in_every_frame() {
    let of_type = |number, positions: &[f32]| {
        let fields = [floats(&[0.0]), type_color(number).into()].concat();
        list([1, 0], &fields, positions.len() as u64 / 3, &floats(positions))
    };
    let absent = list([1, 0], &[floats(&[0.5]), vec![255; 4]].concat(), 0, &[]);
    let wanted = [
        frame(Some(0.0), &[of_type(1, &[1., 0., 0.]), of_type(2, &[0., 0., 0., 2., 0., 0.])]),
        frame(Some(1.0), &[absent, of_type(2, &[0.0; 3])]),
    ];
    assert_eq!(written(&vec![typed(&[2, 1, 2]), typed(&[2])], Version::V1_2).0, file(102, &wanted));
}

#[test]
fn a_writer_that_does_not_know_the_count_writes_the_same_bytes() {
    let (frames, mut report) = (vec![typed(&[1, 2]); 3], Report::new());
    let out = Cursor::new(Vec::new());
    let mut writer = Writer::spooling(out, Version::V1_0, &std::env::temp_dir()).unwrap();
    frames.iter().for_each(|frame| writer.append(frame, &mut report).unwrap());
    assert_eq!(writer.finish(&mut report).unwrap().into_inner(), written(&frames, Version::V1_0).0);

    let mut full = Writer::new(Cursor::new(Vec::new()), Version::V1_2, 0).unwrap();
    assert!(full.append(&frames[0], &mut report).is_err() && full.finish(&mut report).is_err());
}

#[test]
fn doubles_are_kept_in_1_3_and_reported_elsewhere() {
    let frames =
        vec![Frame::new(vec![Particles::new(Column::from_vec(vec![0.1f64, 1e9, 0.0], 3))])];
    for version in [Version::V1_0, Version::V1_1, Version::V1_2, Version::V1_3] {
        let (bytes, report) = written(&frames, version);
        // One point has no extent, and the boxes must have one.
        assert!(checked(&bytes).is_empty(), "{version}");
        assert_eq!(report.has_losses(), version != Version::V1_3);
    }
    let newest = open(&written(&frames, Version::V1_3).0);
    let list = newest.native_frame(0, &Job::default(), &mut Report::new()).unwrap().lists.remove(0);
    assert_eq!((list.vertex_type, list.color_type), (VertexType::DoubleXyz, ColorType::UshortRgba));
    assert_eq!(list.particles().unwrap().position(0), [0.1, 1e9, 0.0]);

    let (older, report) = rewritten(&newest, Version::V1_2);
    assert!(report.has("mmpld.rounded") && checked(&older).is_empty());
}

#[test]
fn times_that_a_version_cannot_hold_are_reported() {
    let timed = open(&file(102, &[frame(Some(2.5), &[plain_list(&[1.0; 3])])]));
    let (bytes, report) = rewritten(&timed, Version::V1_0);
    assert_eq!(bytes, file(100, &[frame(None, &[plain_list(&[1.0; 3])])]));
    assert!(report.has("mmpld.times-dropped"));
}

#[test]
fn a_long_list_is_whole_and_has_the_box_of_all_its_particles() {
    let types: Vec<u32> = (0..70_001).map(|row| 1 + row % 2).collect();
    let (bytes, _) = written(&vec![typed(&types)], Version::V1_3);
    let positions: Vec<f32> = (0..=35_000).flat_map(|row| [2.0 * row as f32, 0.0, 0.0]).collect();
    let ends = [0.0, -0.5, -0.5, 70_000.0, 0.5, 0.5];
    let wanted = [35_001u64.to_le_bytes().to_vec(), floats(&ends), floats(&positions)].concat();
    assert!(bytes.windows(wanted.len()).take(200).any(|found| found == wanted));
}
