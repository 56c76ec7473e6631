//! A file together with the files that it refers to.

use std::path::{Path, PathBuf};

use facetry_base::{Input, Job, Report, Resolver, Result, Unresolved, invalid};
use foldhash::HashMap;
use rayon::prelude::*;

use crate::File;
use crate::graph::{NodeKind, Object};

/// A file and every part file that it leads to, each read once.
#[derive(Debug)]
pub struct Assembly<'a> {
    root: &'a File,
    root_input: Input,
    parts: Vec<(Input, File)>,
    /// For a file's number and the place of a partition node in it, the number of the file it means.
    links: HashMap<(u32, u32), u32>,
    pub(crate) resolver: Resolver,
}

/// The partition nodes that stand for other files: their places, and the names that they give.
pub(crate) fn references(file: &File) -> impl Iterator<Item = (u32, &str)> {
    let partitions = file.graph.elements.iter().zip(0..).filter_map(|(element, place)| {
        let Object::Node(node) = &element.content else { return None };
        let NodeKind::Partition(partition) = &node.kind else { return None };
        Some((place, node, partition.file_name.trim_end_matches('\0')))
    });
    // The root's own name is only history.
    let childless =
        partitions.skip(1).filter(|(_, node, name)| node.children.is_empty() && !name.is_empty());
    childless.map(|(place, _, name)| (place, name))
}

impl<'a> Assembly<'a> {
    /// Reads the files that `root`, which was read from `input`, refers to.
    ///
    /// They are looked for in the input's folder tree and in `search_paths`. A missing one is
    /// reported as a loss.
    pub fn load(
        root: &'a File,
        input: &Input,
        search_paths: &[PathBuf],
        job: &Job,
        report: &mut Report,
    ) -> Result<Self> {
        let resolver = Resolver::new(input.path(), search_paths);
        let (parts, links) = Default::default();
        let mut assembly = Self { root, root_input: input.clone(), parts, links, resolver };
        // `None` for a file that could not be read.
        let mut numbers: HashMap<PathBuf, Option<u32>> = HashMap::default();
        numbers.extend(input.path().and_then(|path| Some((path.canonicalize().ok()?, Some(0)))));
        let mut unvisited = 0..1;
        while !unvisited.is_empty() {
            let wanted = assembly.resolve_references(unvisited.clone(), job, report);
            let paths = wanted.iter().map(|(_, path)| path);
            let is_new = |path: &&PathBuf| {
                !numbers.contains_key(*path) && numbers.insert(path.into(), None).is_none()
            };
            let new: Vec<&PathBuf> = paths.filter(is_new).collect();
            let outcomes: Vec<_> = new.par_iter().map(|path| read_part(path, job)).collect();
            for (path, outcome) in new.into_iter().zip(outcomes) {
                match outcome {
                    Ok((input, file, found)) => {
                        report.merge_from_file(found, path);
                        assembly.parts.push((input, file));
                        numbers.insert(path.clone(), Some(assembly.parts.len() as u32));
                    }
                    Err(error) => job.tolerate(error, "jt.damaged-part", report)?,
                }
            }
            assembly
                .links
                .extend(wanted.iter().filter_map(|(from, path)| Some((*from, numbers[path]?))));
            unvisited = unvisited.end..assembly.file_count();
        }
        assembly.refuse_cycles(job, report)?;
        Ok(assembly)
    }

    /// The part files, each with its input.
    pub fn parts(&self) -> impl Iterator<Item = (&Input, &File)> {
        self.parts.iter().map(|(input, file)| (input, file))
    }

    /// The root and each part file.
    pub(crate) fn files(&self) -> impl Iterator<Item = &File> {
        (0..self.file_count()).map(|number| self.file(number))
    }

    pub(crate) fn file_count(&self) -> u32 {
        1 + self.parts.len() as u32
    }

    /// The root is number 0.
    pub(crate) fn file(&self, number: u32) -> &File {
        number.checked_sub(1).map_or(self.root, |part| &self.parts[part as usize].1)
    }

    pub(crate) fn input(&self, number: u32) -> &Input {
        number.checked_sub(1).map_or(&self.root_input, |part| &self.parts[part as usize].0)
    }

    /// The file that a partition node stands for.
    pub(crate) fn link(&self, file: u32, place: u32) -> Option<u32> {
        self.links.get(&(file, place)).copied()
    }

    /// Adds a report about one of the files, which names it unless it is the root.
    pub(crate) fn merge_report(&self, file: u32, found: Report, report: &mut Report) {
        match self.input(file).path().filter(|_| file > 0) {
            Some(path) => report.merge_from_file(found, path),
            None => report.merge(found),
        }
    }

    fn resolve_references(
        &mut self,
        files: std::ops::Range<u32>,
        job: &Job,
        report: &mut Report,
    ) -> Vec<((u32, u32), PathBuf)> {
        let mut resolver = std::mem::take(&mut self.resolver);
        let mut wanted = Vec::new();
        for number in files {
            let (file, referrer) = (self.file(number), self.input(number).path());
            let (mut found, mut known) = (Report::new(), HashMap::default());
            for (place, name) in references(file) {
                let report_missing = |why: &Unresolved| {
                    let id = file.graph.elements[place as usize].id;
                    found.loss(
                        "jt.missing-part",
                        format!("node {id}: the part file \"{name}\" {why}"),
                    );
                };
                let path = known.entry(name).or_insert_with(|| {
                    let path = resolver.resolve(referrer, name).inspect_err(report_missing);
                    job.refers_to(path.as_deref().ok());
                    path
                });
                wanted.extend(path.iter().map(|path| ((number, place), path.clone())));
            }
            match referrer {
                Some(path) => report.merge_from_file(found, path),
                None => report.merge(found),
            }
        }
        self.resolver = resolver;
        wanted
    }

    fn refuse_cycles(&mut self, job: &Job, report: &mut Report) -> Result<()> {
        let targets = |file: u32| -> Vec<(u32, u32)> {
            let places = references(self.file(file)).map(|(place, _)| place);
            places.filter_map(|place| Some((place, self.link(file, place)?))).collect()
        };
        let mut is_open = vec![None; self.file_count() as usize];
        let mut closing_links = Vec::new();
        let mut path = vec![(0, targets(0).into_iter())];
        is_open[0] = Some(true);
        while let Some((file, rest)) = path.last_mut() {
            let (file, Some((place, target))) = (*file, rest.next()) else {
                path.pop().inspect(|(file, _)| is_open[*file as usize] = Some(false));
                continue;
            };
            match is_open[target as usize] {
                Some(false) => {}
                Some(true) => {
                    let ring =
                        path.iter().map(|(file, _)| *file).skip_while(|&file| file != target);
                    let name = |file: u32| {
                        self.input(file).path().and_then(Path::file_name).unwrap_or_default()
                    };
                    let names: Vec<_> =
                        ring.chain([target]).map(|file| name(file).to_string_lossy()).collect();
                    let error =
                        invalid!("the files refer to each other in a cycle: {}", names.join(" → "));
                    job.tolerate(self.input(file).blame(error), "jt.reference-cycle", report)?;
                    closing_links.push((file, place));
                }
                None => {
                    job.check_depth(path.len(), "files")?;
                    is_open[target as usize] = Some(true);
                    path.push((target, targets(target).into_iter()));
                }
            }
        }
        closing_links.iter().for_each(|link| _ = self.links.remove(link));
        Ok(())
    }
}

fn read_part(path: &Path, job: &Job) -> Result<(Input, File, Report)> {
    let (input, mut report) = (Input::open(path)?, Report::new());
    let file = crate::read(input.bytes(), job, &mut report).map_err(|error| input.blame(error))?;
    Ok((input, file, report))
}
