//! Following the links between occurrences, within and across file structures.

use facetry_base::{Job, Result, invalid};
use foldhash::{HashMap, HashSet};

use crate::File;
use crate::record::{FileIdentifier, Index, Occurrence, OccurrenceLink, UniqueId};

/// The place of an occurrence in the whole file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct OccurrenceId {
    pub(crate) structure: usize,
    pub(crate) index: usize,
}

/// A file, with its structures found by id.
pub(crate) struct Links<'a> {
    pub(crate) file: &'a File,
    by_id: HashMap<UniqueId, usize>,
}

impl<'a> Links<'a> {
    pub(crate) fn new(file: &'a File) -> Self {
        let ids = file.structures.iter().map(|structure| structure.header.id);
        Self { file, by_id: ids.zip(0..).collect() }
    }

    /// The structure that an identifier names, as seen from structure `home`.
    pub(crate) fn structure(&self, home: usize, identifier: FileIdentifier) -> Option<usize> {
        identifier.0.map_or(Some(home), |id| self.by_id.get(&id).copied())
    }

    /// # Panics
    ///
    /// If the id did not come from here.
    pub(crate) fn occurrence(&self, id: OccurrenceId) -> &'a Occurrence {
        &self.file.structures[id.structure].tree.occurrences[id.index]
    }

    /// The occurrence at a place of a structure.
    pub(crate) fn find(&self, structure: usize, index: usize) -> Result<OccurrenceId> {
        if index >= self.file.structures[structure].tree.occurrences.len() {
            return Err(invalid!("file structure {} has no occurrence {index}", structure + 1));
        }
        Ok(OccurrenceId { structure, index })
    }

    /// Where a link of structure `home` leads, if it is set.
    pub(crate) fn follow(&self, home: usize, link: OccurrenceLink) -> Result<Option<OccurrenceId>> {
        let Some(index) = link.occurrence.get() else { return Ok(None) };
        let structure = self.structure(home, link.structure);
        let structure = structure.ok_or_else(|| invalid!("a file structure is missing"))?;
        self.find(structure, index).map(Some)
    }

    /// Adds the prototype of the last occurrence of a chain, then that one's, and so on.
    pub(crate) fn extend_chain(&self, chain: &mut Vec<OccurrenceId>, job: &Job) -> Result<()> {
        while let Some(&last) = chain.last() {
            match self.follow(last.structure, self.occurrence(last).prototype)? {
                None => break,
                Some(next) if chain.contains(&next) => {
                    return Err(invalid!("an occurrence is its own prototype"));
                }
                Some(next) => chain.push(next),
            }
            job.check_depth(chain.len(), "prototypes")?;
        }
        Ok(())
    }

    /// The roots that the model names, and whether each is active.
    pub(crate) fn stated_roots(&self) -> impl Iterator<Item = (Result<OccurrenceId>, bool)> {
        self.file.model.roots.iter().map(|root| {
            // Some writers of a single structure do not repeat its id here.
            let only = Some(0).filter(|_| self.file.structures.len() == 1);
            let structure = self.by_id.get(&root.structure).copied().or(only);
            let found = structure
                .ok_or_else(|| invalid!("the file structure of a root is missing"))
                .and_then(|structure| {
                    self.find(structure, self.root_of(structure, root.occurrence))
                });
            (found, root.is_active)
        })
    }

    fn root_of(&self, structure: usize, stated: Index) -> usize {
        let tree = &self.file.structures[structure].tree;
        let last = tree.occurrences.len().saturating_sub(1);
        stated.get().or(tree.internal.root.get()).unwrap_or(last)
    }

    /// The structures' own roots that nothing refers to: what is left of a model that is cut short.
    pub(crate) fn loose_roots(&self) -> Vec<OccurrenceId> {
        let mut used = HashSet::default();
        for (home, structure) in self.file.structures.iter().enumerate() {
            let occurrences = structure.tree.occurrences.iter();
            let links = occurrences.flat_map(|it| [it.prototype, it.external_data]);
            let targets = links.filter_map(|link| self.follow(home, link).ok().flatten());
            used.extend(targets.map(|id| id.structure).filter(|&other| other != home));
        }
        let unused = (0..self.file.structures.len()).filter(|structure| !used.contains(structure));
        unused.filter_map(|at| self.find(at, self.root_of(at, Index::NONE)).ok()).collect()
    }
}
