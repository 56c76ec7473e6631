//! Finding the files that a file names, as they arrive from other machines.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use crate::output::folder_of;

/// Of a longer reference only the end is tried, since each step costs a search for all after it.
const MOST_STEPS: usize = 40;

/// Why a reference gives no file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unresolved {
    /// No such file was found.
    Missing,
    /// It leads out of the input's folder and of every search path.
    Outside,
}

impl fmt::Display for Unresolved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Missing => "was not found; put it beside the input, or give --search-path",
            Self::Outside => {
                "lies outside the input's folder; put it beside the input, or give --search-path"
            }
        })
    }
}

/// Resolves references within the input's folder tree and the search paths, and nowhere else.
///
/// It accepts backslashes, any letter case, drive letters and folders that were moved.
#[derive(Debug, Clone, Default)]
pub struct Resolver {
    /// Canonical, the input's folder first.
    roots: Vec<PathBuf>,
    /// The entries of each folder searched so far, by their lower-case names.
    listings: HashMap<PathBuf, HashMap<String, PathBuf>>,
}

impl Resolver {
    /// A resolver for the references of the file at `input`, if it has a path.
    pub fn new(input: Option<&Path>, search_paths: &[PathBuf]) -> Self {
        let folders =
            input.map(folder_of).into_iter().chain(search_paths.iter().map(PathBuf::as_path));
        let roots = folders.filter_map(|folder| folder.canonicalize().ok()).collect();
        Self { roots, listings: HashMap::new() }
    }

    /// Finds the file that `referrer` names as `reference`, and gives its canonical path.
    ///
    /// The whole reference is tried first, then with ever more leading folders left off: beside the
    /// referrer, in a folder named after it, and in each root.
    pub fn resolve(
        &mut self,
        referrer: Option<&Path>,
        reference: &str,
    ) -> Result<PathBuf, Unresolved> {
        let steps: Vec<&str> =
            reference.trim().split(['/', '\\', ':']).filter(|s| !matches!(*s, "" | ".")).collect();
        let mut starts = Vec::new();
        if let Some(referrer) = referrer {
            let folder = folder_of(referrer);
            let stem = referrer.file_stem().unwrap_or_default().to_string_lossy();
            starts.push(folder.to_owned());
            starts.extend(self.follow(folder, &[&stem]));
        }
        starts.extend(self.roots.iter().cloned());
        // A shortened reference often has the referrer's own name, and does not mean it.
        let own_path = referrer.and_then(|path| path.canonicalize().ok());

        // The answer must not tell whether a file exists where the input may not look.
        let is_absolute = reference.trim().starts_with(['/', '\\']) || reference.contains(':');
        let leaves = is_absolute || steps.contains(&"..") && !self.encloses(&starts, &steps);
        let mut failure = if leaves { Unresolved::Outside } else { Unresolved::Missing };
        for skipped in steps.len().saturating_sub(MOST_STEPS)..steps.len() {
            for start in &starts {
                let found = self.follow(start, &steps[skipped..]);
                let Some(path) = found.and_then(|path| path.canonicalize().ok()) else { continue };
                if !self.roots.iter().any(|root| path.starts_with(root)) {
                    failure = Unresolved::Outside;
                } else if path.is_file() && (skipped == 0 || own_path.as_ref() != Some(&path)) {
                    return Ok(path);
                }
            }
        }
        Err(failure)
    }

    /// Whether the steps, taken by their letters from the first start, end within a root.
    fn encloses(&self, starts: &[PathBuf], steps: &[&str]) -> bool {
        let mut path =
            starts.first().and_then(|start| start.canonicalize().ok()).unwrap_or_default();
        for &step in steps {
            if step == ".." { _ = path.pop() } else { path.push(step) }
        }
        self.roots.iter().any(|root| path.starts_with(root))
    }

    fn follow(&mut self, start: &Path, steps: &[&str]) -> Option<PathBuf> {
        let mut path = start.to_owned();
        for step in steps {
            let exact = path.join(step);
            path = if exact.exists() {
                exact
            } else {
                let listing = self.listings.entry(path).or_insert_with_key(|folder| list(folder));
                listing.get(&step.to_lowercase())?.clone()
            };
        }
        Some(path)
    }
}

fn list(folder: &Path) -> HashMap<String, PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut named: Vec<_> = entries
        .map(|entry| (entry.file_name().to_string_lossy().to_lowercase(), entry.path()))
        .collect();
    // Of names that differ only in case, the same one wins on every run.
    named.sort();
    named.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_windows_references_and_stays_inside() {
        let top = tempfile::tempdir().unwrap();
        let at = |name: &str| top.path().canonicalize().unwrap().join(name);
        std::fs::create_dir_all(at("job/reel")).unwrap();
        for name in ["job/reel.jt", "job/reel/Räder.jt", "secret.jt"] {
            std::fs::write(at(name), "").unwrap();
        }
        let input = at("job/reel.jt");
        let mut resolver = Resolver::new(Some(&input), &[]);
        for reference in
            ["./reel/Räder.jt", r".\REEL\RÄDER.JT", r"C:\cad\reel\räder.jt", "old/Räder.jt"]
        {
            assert_eq!(resolver.resolve(Some(&input), reference), Ok(at("job/reel/Räder.jt")));
        }
        for reference in ["../secret.jt", "../none.jt", "/none.jt", &"../".repeat(1 << 20)] {
            assert_eq!(resolver.resolve(Some(&input), reference), Err(Unresolved::Outside));
        }
        assert_eq!(resolver.resolve(Some(&input), "reel/../none.jt"), Err(Unresolved::Missing));
        assert_eq!(resolver.resolve(Some(&input), "gone/reel.jt"), Err(Unresolved::Missing));

        let mut wider = Resolver::new(Some(&input), &[at("")]);
        assert_eq!(wider.resolve(Some(&input), "../secret.jt"), Ok(at("secret.jt")));
    }
}
