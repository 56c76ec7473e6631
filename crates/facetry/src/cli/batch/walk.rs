//! Finding the inputs of a batch.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use facetry_base::text;
use walkdir::{DirEntry, WalkDir};

use crate::format::Likeness;
use crate::{Error, Format, Input, Report, Result};

/// One file's place in a batch.
pub(super) struct Item {
    pub(super) input: PathBuf,
    /// Below the output folder: first the input's own name, then its output's.
    pub(super) name: PathBuf,
    /// Whether the user named the file itself, and not a folder.
    pub(super) is_named: bool,
    /// The piece of a trajectory.
    pub(super) piece: Option<Box<super::pieces::Piece>>,
    /// Why it fails before any work.
    pub(super) fault: Option<Error>,
}

#[derive(Default)]
pub(super) struct Found {
    pub(super) items: Vec<Item>,
    /// The files that are no input, counted by extension.
    pub(super) passed_over: BTreeMap<String, u64>,
}

impl Found {
    pub(super) fn pass_over(&mut self, path: &Path) {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        *self.passed_over.entry(extension).or_default() += 1;
    }

    fn add(&mut self, input: PathBuf, name: PathBuf, is_named: bool, fault: Option<Error>) {
        self.items.push(Item { input, name, is_named, piece: None, fault });
    }
}

/// Lists the given files, and the models in the given folders, in an order that never changes.
///
/// `only` takes one format from folders. `out_dir` is canonical, and is not entered.
pub(super) fn find(paths: &[PathBuf], only: Option<Format>, out_dir: Option<&Path>) -> Found {
    let are_folders: Vec<bool> = paths.iter().map(|path| path.is_dir()).collect();
    let keeps_folder_names = are_folders.iter().filter(|&&is_folder| is_folder).count() > 1;
    let mut found = Found::default();
    for (path, is_folder) in paths.iter().zip(are_folders) {
        if is_folder {
            let top = if keeps_folder_names { last_name(path) } else { PathBuf::new() };
            walk(path, &top, only, out_dir, &mut found);
        } else {
            // A worker's standard input holds its orders.
            let fault = ["/dev/stdin", "/dev/fd/0"]
                .map(Path::new)
                .contains(&&**path)
                .then(|| Error::usage("standard input can only be read alone").in_file(path));
            found.add(path.clone(), last_name(path), true, fault);
        }
    }
    found
}

/// The name that a path ends in, even if that is `.` or `..`.
fn last_name(path: &Path) -> PathBuf {
    let own = path.file_name().map(PathBuf::from);
    own.or_else(|| Some(path.canonicalize().ok()?.file_name()?.into())).unwrap_or("_".into())
}

fn walk(root: &Path, top: &Path, only: Option<Format>, out_dir: Option<&Path>, found: &mut Found) {
    let name_of = |path: &Path| top.join(path.strip_prefix(root).unwrap_or(path));
    let is_entered = |entry: &DirEntry| {
        let is_output = entry.file_type().is_dir()
            && out_dir.is_some_and(|out| entry.path().canonicalize().is_ok_and(|real| real == out));
        entry.depth() == 0 || !(is_hidden(entry.path()) || is_output)
    };
    let entries = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
    for entry in entries.filter_entry(is_entered) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) if entry.file_type().is_file() && is_model(entry.path(), only) => {
                found.add(entry.path().into(), name_of(entry.path()), false, None);
            }
            Ok(entry) => found.pass_over(entry.path()),
            Err(error) => {
                let path = error.path().unwrap_or(root).to_owned();
                // Without a system error, it is a link to a folder that is being walked already.
                let Some(cause) = error.into_io_error().filter(|_| !is_hidden(&path)) else {
                    continue;
                };
                let fault = Error::from(cause).within("cannot read").in_file(&path);
                found.add(path.clone(), name_of(&path), false, Some(fault));
            }
        }
    }
}

/// Such names are a system's own, as `.git` and the `._part.jt` of macOS are, or ours.
fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// Whether a file that nobody named is worth trying. A damaged model is, so that it is reported.
fn is_model(path: &Path, only: Option<Format>) -> bool {
    let is_wanted = |format: &Format| format.is_readable() && only.is_none_or(|o| o == *format);
    let likeness = |format: Format, input: &Input| {
        format.0.reader.as_ref().map_or(Likeness::None, |reader| (reader.recognize)(input.bytes()))
    };
    match Format::from_extension(path) {
        // Most tables hold no particles.
        Some(format) if format.name() == "csv" && is_wanted(&format) => {
            Input::open(path).ok().is_none_or(|input| likeness(format, &input) != Likeness::None)
        }
        Some(format) => is_wanted(&format),
        None => Input::open(path).is_ok_and(|input| {
            let mut wanted = Format::all().filter(is_wanted);
            wanted.any(|format| likeness(format, &input) == Likeness::Certain)
        }),
    }
}

/// The paths in a list: on lines, as people and programs write them, or between NUL bytes.
pub(super) fn read_list(list: &Path, report: &mut Report) -> Result<Vec<PathBuf>> {
    let mut bytes = Vec::new();
    if list == Path::new("-") {
        std::io::stdin().read_to_end(&mut bytes)?;
    } else {
        bytes.extend_from_slice(Input::open(list)?.bytes());
    }
    let is_utf16 = [b"\xFF\xFE", b"\xFE\xFF"].iter().any(|mark| bytes.starts_with(*mark));
    if bytes.contains(&0) && !is_utf16 {
        let names = bytes.split(|&byte| byte == 0).filter(|name| !name.is_empty());
        return Ok(names.map(|name| super::order::name_from_bytes(name.to_vec()).into()).collect());
    }
    let text = text::decode(&bytes, report);
    let lines = text.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
    // Spreadsheets and Explorer's "Copy as path" add quotes.
    let path = |line: &str| match Path::new(line) {
        exact if exact.exists() => exact.to_owned(),
        _ => line.trim().trim_matches('"').into(),
    };
    Ok(lines.map(path).collect())
}
