//! The process file: its keys, and the rules that they must keep.

use std::collections::BTreeMap;

use facetry_base::{Error, Report, Result, text};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use super::{Etch, Film, Process, Step, position};
use crate::scanner::Scanner;

/// The newest version of the file format. Every older one stays readable.
const VERSION: i64 = 1;

const MOST_STEPS: usize = 1000;

/// From the model's grid to the thickness of a wafer.
const LENGTHS: std::ops::RangeInclusive<f64> = 0.001..=1000.0;

const SPARE_COLORS: [u32; 6] = [0x8D939C, 0xD9483B, 0xE8CF8A, 0x3D74C7, 0x55A649, 0xB5509C];

#[derive(Deserialize)]
struct Versioned {
    version: Option<i64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(rename = "version")]
    _version: i64,
    name: Option<String>,
    #[serde(default)]
    ignore: Vec<String>,
    #[serde(default)]
    substrate: Substrate,
    step: Vec<Spanned<StepTable>>,
    #[serde(default)]
    gds: BTreeMap<String, [u16; 2]>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
struct Substrate {
    name: Option<String>,
    thickness: Option<Spanned<f64>>,
    color: Option<Spanned<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StepTable {
    deposit: Option<Spanned<String>>,
    thickness: Option<Spanned<f64>>,
    planarize: Option<bool>,
    color: Option<Spanned<String>>,
    etch: Option<Vec<Spanned<String>>>,
    keep: Option<String>,
    cut: Option<String>,
    depth: Option<Spanned<f64>>,
    leave: Option<Spanned<f64>>,
    undercut: Option<Spanned<f64>>,
    release: Option<Vec<Spanned<String>>>,
}

impl Process {
    /// Reads a process file in any encoding, with any line ends.
    pub fn read(bytes: &[u8], report: &mut Report) -> Result<Self> {
        let text = text::decode(bytes, report).replace("\r\n", "\n").replace('\r', "\n");
        let text = text.replace('\u{A0}', " ");
        let text = text.trim_end_matches(['\u{1A}', '\0']);
        let source = Scanner::new(text);
        match parse::<Versioned>(text)?.version {
            Some(1..=VERSION) => {}
            Some(version) => {
                let cause = format!(
                    "this facetry reads process files up to version {VERSION}, not {version}"
                );
                return Err(Error::unsupported(cause));
            }
            None => {
                let error = source.error_at(0, "the process file states no version");
                return Err(error.with_hint(
                    "start it with `version = 1`, in small letters; `facetry process` prints an example",
                ));
            }
        }
        let document: Document = parse(text)?;
        let process = Self {
            name: document.name.unwrap_or_else(|| "unnamed".into()),
            films: Vec::new(),
            masks: Vec::new(),
            steps: Vec::new(),
            ignored: document.ignore,
            layer_numbers: document.gds.into_iter().collect(),
        };
        let mut builder = Builder { process, source };
        let Substrate { name, thickness, color } = document.substrate;
        let thickness = builder.length(&thickness)?.unwrap_or(2.0);
        builder.add_film(name.unwrap_or_else(|| "SUBSTRATE".into()), thickness, &color)?;
        for table in &document.step {
            let step = builder.step(table)?;
            builder.process.steps.push(step);
        }
        Ok(builder.process)
    }
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|fault| {
        let offset = fault.span().map_or(0, |span| span.start);
        let error = Scanner::new(text).error_at(offset, text::printable(fault.message()));
        let line = error.excerpt().unwrap_or_default();
        let is_decimal_comma = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
        if line.as_bytes().windows(3).any(is_decimal_comma) {
            error.with_hint("write decimals with a point")
        } else if line.contains(['“', '”', '„', '‘', '’']) {
            error.with_hint("write text between straight quotes")
        } else {
            error.with_hint("`facetry process` prints an example with every key")
        }
    })
}

struct Builder<'a> {
    process: Process,
    source: Scanner<'a>,
}

impl Builder<'_> {
    fn fault<T, U>(&self, at: &Spanned<T>, cause: impl Into<String>) -> Result<U> {
        Err(self.source.error_at(at.span().start, cause))
    }

    fn step(&mut self, spanned: &Spanned<StepTable>) -> Result<Step> {
        let table = spanned.get_ref();
        if self.process.steps.len() == MOST_STEPS {
            return self.fault(spanned, format!("a process has at most {MOST_STEPS} steps"));
        }
        let deposit_keys =
            table.thickness.is_some() || table.planarize.is_some() || table.color.is_some();
        let etch_keys = [&table.keep, &table.cut].iter().any(|mask| mask.is_some())
            || [&table.depth, &table.leave, &table.undercut].iter().any(|length| length.is_some());
        match (&table.deposit, &table.etch, &table.release) {
            (Some(name), None, None) if !etch_keys => {
                let Some(thickness) = self.length(&table.thickness)? else {
                    return self.fault(name, "a deposition needs a `thickness`");
                };
                if self.film(name).is_ok() {
                    return self
                        .fault(name, format!("there is already a film {:?}", name.get_ref()));
                }
                self.add_film(name.get_ref().clone(), thickness, &table.color)?;
                let film = self.process.films.len() - 1;
                Ok(Step::Deposit { film, planarize: table.planarize == Some(true) })
            }
            (None, Some(films), None) if !deposit_keys => Ok(Step::Etch(Etch {
                films: self.films(films)?,
                keep: table.keep.as_ref().map(|name| self.mask(name)),
                cut: table.cut.as_ref().map(|name| self.mask(name)),
                depth: self.length(&table.depth)?,
                leave: self.margin(&table.leave)?,
                undercut: self.margin(&table.undercut)?,
            })),
            (None, None, Some(films)) if !deposit_keys && !etch_keys => {
                Ok(Step::Release(self.films(films)?))
            }
            _ => self.fault(
                spanned,
                "a step is one of `deposit` (with thickness, planarize, color), \
                 `etch` (with keep, cut, depth, leave, undercut) and `release`",
            ),
        }
    }

    fn length(&self, length: &Option<Spanned<f64>>) -> Result<Option<f64>> {
        match length {
            Some(length) if !LENGTHS.contains(length.get_ref()) => {
                let (least, most) = LENGTHS.into_inner();
                self.fault(length, format!("a length must be from {least} to {most} micrometres"))
            }
            _ => Ok(length.as_ref().map(|length| *length.get_ref())),
        }
    }

    /// A length that may be 0, and is by default.
    fn margin(&self, length: &Option<Spanned<f64>>) -> Result<f64> {
        Ok(self.length(&length.clone().filter(|length| *length.get_ref() != 0.0))?.unwrap_or(0.0))
    }

    fn add_film(
        &mut self,
        name: String,
        thickness: f64,
        color: &Option<Spanned<String>>,
    ) -> Result<()> {
        let number = match color {
            Some(text) => {
                let digits =
                    text.get_ref().trim().strip_prefix('#').filter(|digits| digits.len() == 6);
                let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
                number.map_or_else(|| self.fault(text, "a colour is written as \"#rrggbb\""), Ok)?
            }
            None => SPARE_COLORS[self.process.films.len() % SPARE_COLORS.len()],
        };
        let [_, color @ ..] = number.to_be_bytes();
        self.process.films.push(Film { name, thickness, color });
        Ok(())
    }

    fn film(&self, name: &Spanned<String>) -> Result<usize> {
        match position(self.process.films.iter().map(|film| &film.name), name.get_ref()) {
            Some(film) => Ok(film),
            None => self.fault(name, format!("no earlier step deposits {:?}", name.get_ref())),
        }
    }

    fn films(&self, names: &[Spanned<String>]) -> Result<Vec<usize>> {
        names.iter().map(|name| self.film(name)).collect()
    }

    fn mask(&mut self, name: &str) -> usize {
        position(&self.process.masks, name).unwrap_or_else(|| {
            self.process.masks.push(name.into());
            self.process.masks.len() - 1
        })
    }
}
