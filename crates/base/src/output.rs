//! Outputs that appear whole or not at all.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::blocks::BlockWriter;
use crate::unfinished::unfinished;
use crate::{Error, ErrorKind, Result};

/// A main file and its companions, such as an OBJ with its MTL and textures.
///
/// Each is written under a temporary name in its own folder, and all get their real names in
/// [`commit`](Self::commit). Dropping an `Output` leaves nothing behind.
#[derive(Debug)]
pub struct Output {
    path: PathBuf,
    inputs: Vec<PathBuf>,
    pending: Vec<Pending>,
    targets: BTreeSet<PathBuf>,
    new_folders: Vec<PathBuf>,
}

#[derive(Debug)]
struct Pending {
    /// `None` for a device or a pipe, which is written directly.
    temporary: Option<TempPath>,
    target: PathBuf,
}

impl Output {
    /// An output whose main file is `path`. Nothing is created yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            inputs: Vec::new(),
            pending: Vec::new(),
            targets: BTreeSet::new(),
            new_folders: Vec::new(),
        }
    }

    /// An output of companions alone, in `folder`, which is created when needed.
    pub fn in_folder(folder: impl AsRef<Path>) -> Self {
        Self::new(folder.as_ref().join("model"))
    }

    /// Refuses from now on to replace this input file.
    pub fn protect(&mut self, input: &Path) {
        self.inputs.extend(input.canonicalize().ok());
    }

    /// The main file's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The main file's name without its extension, from which companions take theirs.
    pub fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Writes the main file.
    pub fn write_main<T>(&mut self, fill: impl FnOnce(&mut OutputFile) -> Result<T>) -> Result<T> {
        self.write(self.path.clone(), fill)
    }

    /// Writes a companion beside the main file. `name` may start with subfolders, as in `a/b.jt`.
    ///
    /// Names that come from a file must go through [`safe_file_name`](crate::safe_file_name) first; one that would leave
    /// the folder, or that is used twice, is refused.
    pub fn write_companion<T>(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut OutputFile) -> Result<T>,
    ) -> Result<T> {
        let stays_inside = Path::new(name)
            .components()
            .all(|component| matches!(component, std::path::Component::Normal(_)));
        if name.is_empty() || !stays_inside {
            return Err(Error::invalid(format!("{name:?} cannot be the name of an output file")));
        }
        let target = self.path.with_file_name(name);
        self.refuse_links(name, &target)?;
        self.create_folders(folder_of(&target)).map_err(|error| cannot_write(error, &target))?;
        self.write(target, fill)
    }

    /// The user chose the folder, but not a companion's name, so that leads through no link out of it
    /// and into no device or pipe.
    fn refuse_links(&self, name: &str, target: &Path) -> Result<()> {
        let subfolders = target.ancestors().take(Path::new(name).components().count()).skip(1);
        let leaves = |folder: &Path| {
            let home = || folder_of(&self.path).canonicalize();
            folder.is_symlink()
                && !folder
                    .canonicalize()
                    .is_ok_and(|real| home().is_ok_and(|home| real.starts_with(home)))
        };
        let cause = if subfolders.into_iter().any(leaves) {
            "a link would lead this file out of the output's folder"
        } else if target.metadata().is_ok_and(|old| !old.is_file()) {
            "a folder, a device or a pipe has this name"
        } else {
            return Ok(());
        };
        let error = Error::new(ErrorKind::Io, cause).within("cannot write").in_file(target);
        Err(error.with_hint("remove it, or write to another folder"))
    }

    fn create_folders(&mut self, folder: &Path) -> io::Result<()> {
        let missing = folder.ancestors().take_while(|f| !f.as_os_str().is_empty() && !f.exists());
        for folder in missing.collect::<Vec<_>>().into_iter().rev() {
            let mut unfinished = unfinished();
            fs::create_dir_all(folder)?;
            // Absolute, as those of temporary files are, so that they sort together.
            self.new_folders.push(std::path::absolute(folder)?);
            unfinished.0.extend(self.new_folders.last().cloned());
        }
        Ok(())
    }

    fn write<T>(
        &mut self,
        target: PathBuf,
        fill: impl FnOnce(&mut OutputFile) -> Result<T>,
    ) -> Result<T> {
        if target.canonicalize().is_ok_and(|real| self.inputs.contains(&real)) {
            let error = Error::usage("the output would replace an input").in_file(&target);
            return Err(error.with_hint("choose another name or folder for the output"));
        }
        if !self.targets.insert(target.clone()) {
            return Err(Error::usage("two outputs would have this name").in_file(&target));
        }
        let (file, temporary) = create(&target).map_err(|error| cannot_write(error, &target))?;
        self.pending.push(Pending { temporary, target: target.clone() });
        let mut file = OutputFile { writer: BlockWriter::new(file), target };
        let value = fill(&mut file)?;
        file.flush()?;
        Ok(value)
    }

    /// Gives every file its real name, the main one last, and returns those names.
    pub fn commit(mut self) -> Result<Vec<PathBuf>> {
        let written = self.pending.iter().map(|file| file.target.clone()).collect();
        self.pending.sort_by_key(|file| file.target != self.path);
        let mut unfinished = unfinished();
        while let Some(Pending { temporary, target }) = self.pending.pop() {
            let Some(temporary) = temporary else { continue };
            unfinished.0.remove(&*temporary);
            temporary.persist(&target).map_err(|failed| cannot_write(failed.error, &target))?;
        }
        self.new_folders.drain(..).for_each(|folder| _ = unfinished.0.remove(&folder));
        Ok(written)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let mut unfinished = unfinished();
        for temporary in self.pending.drain(..).filter_map(|file| file.temporary) {
            unfinished.0.remove(&*temporary);
        }
        for folder in self.new_folders.iter().rev() {
            // A folder that someone else has filled meanwhile is theirs, and stays.
            let _ = fs::remove_dir(folder);
            unfinished.0.remove(folder);
        }
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn create(target: &Path) -> io::Result<(File, Option<TempPath>)> {
    let existing = fs::metadata(target).ok();
    // `/dev/stdout` and `/dev/fd/1` are links to a plain file when the shell redirects to one.
    let is_stream =
        ["/dev", "/proc"].iter().any(|top| target.starts_with(top)) && target.is_symlink();
    if is_stream || existing.as_ref().is_some_and(|old| !old.is_file()) {
        // Renaming would replace a device or a pipe itself. Opening a folder fails, as it should.
        return Ok((File::options().write(true).truncate(true).open(target)?, None));
    }
    let mut builder = tempfile::Builder::new();
    builder.prefix(".facetry-").suffix(".tmp");
    let mut unfinished = unfinished();
    // Opened here so that the file gets a new file's usual permissions, not a secret's.
    let (file, path) =
        builder.make_in(folder_of(target), |path| File::create_new(path))?.into_parts();
    if let Some(old) = existing {
        // Some file systems have no permissions to keep.
        let _ = file.set_permissions(old.permissions());
    }
    unfinished.0.insert(path.to_path_buf());
    Ok((file, Some(path)))
}

fn cannot_write(error: io::Error, target: &Path) -> Error {
    let hint = match error.kind() {
        io::ErrorKind::NotFound => "create the folder first",
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            "free some space, or write to another disk"
        }
        io::ErrorKind::FileTooLarge => "raise the limit on file sizes, or write to another disk",
        io::ErrorKind::InvalidFilename => "choose a shorter or plainer name",
        io::ErrorKind::NotSeekable => "this format cannot go into a pipe; write a file",
        _ => "choose a file name in a folder that you may write to",
    };
    let error = Error::from(error);
    match error.kind() {
        ErrorKind::Io => error.within("cannot write").in_file(target).with_hint(hint),
        _ => error,
    }
}

/// One file being written: buffered, and with errors that name it.
#[derive(Debug)]
pub struct OutputFile {
    writer: BlockWriter<File>,
    target: PathBuf,
}

impl OutputFile {
    #[cold]
    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), cannot_write(error, &self.target))
    }
}

impl Write for OutputFile {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| self.named(error))
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes).map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.named(error))
    }
}

impl Seek for OutputFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.writer.seek(to).map_err(|error| self.named(error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(content: &str) -> impl FnOnce(&mut OutputFile) -> Result<()> {
        move |file| Ok(file.write_all(content.as_bytes())?)
    }

    #[test]
    fn nothing_changes_until_the_commit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.obj");
        fs::write(&path, "old").unwrap();
        let written = || {
            let mut output = Output::new(&path);
            output.write_main(text("new")).unwrap();
            output.write_companion("textures/a.png", text("png")).unwrap();
            output
        };

        drop(written());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

        assert_eq!(written().commit().unwrap().len(), 2);
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert!(folder.path().join("textures/a.png").exists());
    }

    #[test]
    fn inputs_and_other_folders_are_out_of_reach() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.jt");
        fs::write(&path, "input").unwrap();
        let mut output = Output::new(folder.path().join("./a.jt"));
        output.protect(&path);
        assert_eq!(output.write_main(text("")).unwrap_err().kind(), ErrorKind::Usage);
        assert!(output.write_companion("../b", text("")).is_err());
    }
}
