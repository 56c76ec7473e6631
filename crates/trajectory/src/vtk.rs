//! VTK's XML files, as ParaView reads them: `.vtp` for one frame, and `.pvd` for a series.

use std::fmt::Write as _;
use std::io::Write;

use facetry_base::{Job, Output, Report, Result, escape_xml, safe_file_name};
use facetry_scene::NumberType;

use crate::binary::{put_row, write_rows};
use crate::fields::Role;
use crate::layout::{Layout, Slot};
use crate::text::{join_numbers, number_text};
use crate::{Frame, Trajectory, for_each_frame};

/// Writes one frame as poly data with a vertex for each particle.
pub fn write(frame: &Frame, out: &mut dyn Write, job: &Job) -> Result<()> {
    frame.check()?;
    let count = frame.particle_count();
    let slots = Layout::of(frame).slots;
    let index = if i32::try_from(count).is_ok() { NumberType::I32 } else { NumberType::I64 };
    let cells = ["connectivity", "offsets"].map(|name| Slot {
        role: Role::Attribute,
        name: name.into(),
        width: 1,
        number: index,
    });

    let size = |slot: &Slot| (count * slot.width * slot.number.size()) as u64;
    let mut offset = 0;
    let mut arrays = |slots: &[Slot]| -> String {
        let element = |slot: &Slot| {
            let start = offset;
            offset += 8 + size(slot);
            let attributes = array_attributes(&slot.name, type_name(slot.number), slot.width);
            format!("<DataArray {attributes} format=\"appended\" offset=\"{start}\"/>\n")
        };
        slots.iter().map(element).collect()
    };
    let (points, data, vertices) = (arrays(&slots[..1]), arrays(&slots[1..]), arrays(&cells));
    let has_intensity = slots.iter().any(|slot| slot.role == Role::Intensity);
    let scalars = if has_intensity { "intensity" } else { "type" };
    write!(
        out,
        "<?xml version=\"1.0\"?>\n\
         <VTKFile type=\"PolyData\" version=\"1.0\" byte_order=\"LittleEndian\" \
         header_type=\"UInt64\">\n<PolyData>\n<FieldData>\n{}</FieldData>\n\
         <Piece NumberOfPoints=\"{count}\" NumberOfVerts=\"{count}\">\n\
         <Points>\n{points}</Points>\n<PointData Scalars=\"{scalars}\">\n{data}</PointData>\n\
         <Verts>\n{vertices}</Verts>\n</Piece>\n</PolyData>\n<AppendedData encoding=\"raw\">\n_",
        field_data(frame),
    )?;

    for slot in &slots {
        out.write_all(&size(slot).to_le_bytes())?;
        for (place, list) in frame.lists.iter().enumerate().filter(|(_, list)| !list.is_empty()) {
            let column = slot.column(list, place);
            write_rows(list.len(), out, job, |bytes, row| {
                put_row(bytes, &column, row, slot.number)
            })?;
        }
    }
    for (first, slot) in cells.iter().enumerate() {
        out.write_all(&size(slot).to_le_bytes())?;
        write_rows(count, out, job, |bytes, row| {
            bytes.extend_from_slice(&((first + row) as u64).to_le_bytes()[..index.size()]);
        })?;
    }
    Ok(out.write_all(b"\n</AppendedData>\n</VTKFile>\n")?)
}

/// Writes every frame as a `.vtp` in a folder named after the main file, which lists them.
pub fn write_series(
    trajectory: &dyn Trajectory,
    output: &mut Output,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let stem = safe_file_name(&output.stem());
    let mut files = Vec::new();
    for_each_frame(trajectory, "writing frames", job, report, |frame, _| {
        let name = format!("{stem}/{stem}_{:04}.vtp", frame.index);
        output.write_companion(&name, |file| write(&frame, file, job))?;
        files.push((frame.time_stamp(), frame.index, name));
        Ok(())
    })?;
    // ParaView would show frames of equal time together.
    let times_rise = files.is_sorted_by(|a, b| a.0 < b.0) && files.iter().all(|f| f.0.is_finite());
    if !times_rise {
        report.warn("vtk.times", "the times do not rise, so the series goes by frame numbers");
    }
    output.write_main(|out| {
        writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">")?;
        writeln!(out, "<Collection>")?;
        for (time, index, name) in &files {
            let time = number_text(if times_rise { *time } else { *index as f64 });
            writeln!(
                out,
                "<DataSet timestep=\"{time}\" part=\"0\" file=\"{}\"/>",
                escape_xml(name)
            )?;
        }
        Ok(writeln!(out, "</Collection>\n</VTKFile>")?)
    })
}

/// What belongs to the whole frame.
fn field_data(frame: &Frame) -> String {
    let mut xml = String::new();
    let mut add = |name: &str, kind: &str, width: usize, tuples: usize, values: String| {
        let attributes = array_attributes(name, kind, width);
        let tag = if kind == "String" { "Array" } else { "DataArray" };
        // Writing to a string cannot fail.
        let _ = writeln!(
            xml,
            "<{tag} {attributes} NumberOfTuples=\"{tuples}\" format=\"ascii\">{values}</{tag}>"
        );
    };
    let mut numbers = |name: &str, width: usize, values: &[f64]| {
        if !values.is_empty() && values.iter().all(|value| value.is_finite()) {
            add(name, "Float64", width, values.len() / width, join_numbers(values));
        }
    };
    numbers("TimeValue", 1, frame.time.as_slice());
    numbers("step", 1, frame.step.map(|step| step as f64).as_slice());
    numbers("intensity_range", 2, frame.intensity_range().as_slice().as_flattened());
    if let Some(cell) = &frame.cell {
        numbers("cell_origin", 3, &cell.origin);
        numbers("cell_vectors", 3, cell.vectors.as_flattened());
        numbers("cell_periodic", 3, &cell.periodic.map(f64::from));
    }
    let names = &frame.type_names;
    numbers("named_types", 1, &names.keys().map(|&number| number.into()).collect::<Vec<_>>());
    if !names.is_empty() {
        add("type_names", "String", 1, names.len(), names.values().map(|n| codes(n)).collect());
    }
    frame.properties.iter().for_each(|(name, value)| add(name, "String", 1, 1, codes(value)));
    xml
}

/// VTK writes a string as the codes of its bytes, and a zero.
fn codes(text: &str) -> String {
    let bytes = text.bytes().filter(|&byte| byte != 0).chain([0]);
    bytes.map(|byte| format!("{} ", byte as i8)).collect()
}

fn array_attributes(name: &str, kind: &str, width: usize) -> String {
    format!("type=\"{kind}\" Name=\"{}\" NumberOfComponents=\"{width}\"", escape_xml(name))
}

fn type_name(number: NumberType) -> &'static str {
    match number {
        NumberType::U8 => "UInt8",
        NumberType::I8 => "Int8",
        NumberType::U16 => "UInt16",
        NumberType::I16 => "Int16",
        NumberType::U32 => "UInt32",
        NumberType::I32 => "Int32",
        NumberType::I64 => "Int64",
        NumberType::F32 => "Float32",
        _ => "Float64",
    }
}
