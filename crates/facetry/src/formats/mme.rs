//! MME: the plans of diamond cutters.

mod report;

use std::io::Write;

use facetry_base::Bytes;
use facetry_mme as mme;
use facetry_scene::{Scene, Unit, UpAxis};

use crate::format::{Likeness, Native, Reader, Row, Writer, write_json};
use crate::save::Export;
use crate::task::{Purpose, Task};
use crate::{Error, Format, Info, Input, Output, Report, Result};

pub(super) const MME: Format = Format(&Row {
    name: "mme",
    description: "diamond planning: rough stone, inclusions, saw layers, solutions",
    extensions: &["mme"],
    reader: Some(Reader { recognize: |bytes| Likeness::certain_if(mme::is_mme(bytes)), open }),
    writer: Some(Writer::new(write).unit(Unit::MILLIMETRE).up(UpAxis::Z)),
});

struct Mme {
    bytes: Bytes,
    /// A failure waits until the content is asked for, so that checking can list every fault.
    file: Result<mme::File>,
    reading_report: Report,
}

fn open(input: &Input, task: &mut Task<'_>) -> Result<Box<dyn Native>> {
    let (bytes, mut reading_report) = (input.bytes().clone(), Report::new());
    let file = mme::read(&bytes, &task.job, &mut reading_report);
    Ok(Box::new(Mme { bytes, file, reading_report }))
}

fn write(export: &Export<'_>, output: &mut Output, task: &mut Task<'_>) -> Result<()> {
    if export.unit != Some(Unit::MILLIMETRE) {
        let error = Error::usage("MME files are always in millimetres, so --units cannot apply");
        return Err(error.with_hint("--input-units states the unit of the input"));
    }
    let file = mme::from_scene(export.scene, &export.transform, &task.job, &mut task.report)?;
    save(&file, output, task)
}

fn save(file: &mme::File, output: &mut Output, task: &mut Task<'_>) -> Result<()> {
    let bytes = mme::write(file, &mut task.report)?;
    output.write_main(|out| Ok(out.write_all(&bytes)?))
}

impl Mme {
    fn file(&self, report: &mut Report) -> Result<&mme::File> {
        report.merge(self.reading_report.clone());
        self.file.as_ref().map_err(Error::clone)
    }
}

impl Native for Mme {
    /// Files state no version of the text, only the "02" of their signature.
    fn version(&self) -> Option<String> {
        Some("2".into())
    }

    fn to_scene(&self, _: Purpose, task: &mut Task<'_>) -> Result<Scene> {
        mme::to_scene(self.file(&mut task.report)?, &task.job, &mut task.report)
    }

    fn check(&self, task: &mut Task<'_>) -> Result<()> {
        mme::check(&self.bytes, &task.job, &mut task.report)
    }

    fn dump(&self, out: &mut dyn Write, task: &mut Task<'_>) -> Result<()> {
        write_json(out, self.file(&mut task.report)?)
    }

    fn describe(&self, info: &mut Info, task: &mut Task<'_>) -> Result<()> {
        // Making the scene has already said all that there is to say.
        let repeated = &mut Report::new();
        report::describe(&mme::survey(self.file(repeated)?, &task.job, repeated)?, info);
        Ok(())
    }

    fn extract(&self, output: &mut Output, task: &mut Task<'_>) -> Result<()> {
        for attachment in self.file(&mut task.report)?.attachments() {
            output.write_companion(&attachment.name, |out| Ok(out.write_all(&attachment.data)?))?;
        }
        Ok(())
    }

    fn convert_directly(
        &self,
        target: Format,
        output: &mut Output,
        task: &mut Task<'_>,
    ) -> Result<bool> {
        if target != MME {
            return Ok(false);
        }
        let options = task.options;
        let other_unit =
            options.units.iter().chain(&options.input_units).any(|&unit| unit != Unit::MILLIMETRE);
        if other_unit || options.up.unwrap_or_default() != options.input_up.unwrap_or_default() {
            return Err(Error::usage(
                "MME to MME keeps every number, so units and axes cannot change",
            ));
        }
        save(self.file(&mut task.report)?, output, task)?;
        Ok(true)
    }
}
