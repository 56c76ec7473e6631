//! The files that real programs wrote.

use std::path::{Path, PathBuf};

use crate::{Case, TARGETS};

/// Every file under a folder that some target reads, in the order of their paths.
pub fn real_files(folder: &Path) -> Vec<(PathBuf, Case)> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() {
            files.extend(real_files(&path));
        } else if let Some(extension) = known_extension(&path) {
            let case = Case::new(extension, std::fs::read(&path).unwrap());
            files.push((path, case));
        }
    }
    files
}

fn known_extension(path: &Path) -> Option<&'static str> {
    let extension = path.extension()?.to_str()?.to_lowercase().replace("xmt_txt", "x_t");
    let mut known = TARGETS.iter().flat_map(|target| target.extensions).copied();
    known.find(|&known| known == extension)
}
