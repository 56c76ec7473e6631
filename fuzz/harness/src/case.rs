//! A file under test, as it is stored or opened up into what lies behind its compression.

use std::path::{Path, PathBuf};

use crate::{Random, layers, mutate};

/// The name by which an OBJ case refers to its second part.
const MATERIALS: &str = "model.mtl";

/// A file under test.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Case {
    /// The extension of its format.
    pub extension: &'static str,
    /// One part is the file itself. Several are its segments, sections or members, expanded.
    pub parts: Vec<Vec<u8>>,
}

impl Case {
    /// A file as it is stored.
    pub fn new(extension: &'static str, bytes: impl Into<Vec<u8>>) -> Self {
        Self { extension, parts: vec![bytes.into()] }
    }

    /// The same with its compression and checksums undone, if it has any.
    pub fn opened(&self) -> Option<Self> {
        let [bytes] = &self.parts[..] else { return None };
        Some(Self { extension: self.extension, parts: layers::open(self.extension, bytes)? })
    }

    /// The bytes of all parts together.
    pub fn size(&self) -> usize {
        self.parts.iter().map(Vec::len).sum()
    }

    /// A copy with one to four changes.
    #[must_use]
    pub fn mutated(&self, random: &mut Random) -> Self {
        let mut changed = self.clone();
        for _ in 0..*random.pick(&[1, 1, 2, 4]) {
            // The longer of two, so that a file's many short segments do not take every change.
            let two = [(); 2].map(|()| random.below(self.parts.len()));
            let part = two.into_iter().max_by_key(|&part| self.parts[part].len()).unwrap();
            mutate(&mut changed.parts[part], random);
        }
        changed
    }

    /// Stores it in a folder, with the right lengths, offsets and checksums, and gives its path.
    pub fn write(&self, folder: &Path) -> PathBuf {
        let path = folder.join("model").with_extension(self.extension);
        match (self.extension, &self.parts[..]) {
            (_, [whole]) => std::fs::write(&path, whole),
            ("obj", [main, materials, ..]) => {
                std::fs::write(folder.join(MATERIALS), materials).and(std::fs::write(&path, main))
            }
            (extension, parts) => std::fs::write(&path, layers::close(extension, parts)),
        }
        .unwrap();
        path
    }
}
