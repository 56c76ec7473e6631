//! Splitting a trajectory by frames, so that many workers share it.

use std::num::NonZeroUsize;
use std::path::Path;

use facetry_trajectory::FrameRange;

use super::walk::Item;
use crate::{Document, Input, Options};

/// Some frames of a trajectory.
pub(super) struct Piece {
    /// As `--frames` takes them.
    pub(super) frames: String,
    /// The flag that chooses them.
    pub(super) word: String,
    /// The first frame's number, padded so that names sort.
    pub(super) label: String,
}

/// Replaces each MMPLD file by its pieces. One that cannot be split is left to a worker to report.
pub(super) fn split(items: Vec<Item>, length: NonZeroUsize, options: &Options) -> Vec<Item> {
    let mut split = Vec::new();
    for item in items {
        let Some(pieces) = pieces_of(&item.input, length.get(), options) else {
            split.push(item);
            continue;
        };
        split.extend(pieces.into_iter().map(|piece| Item {
            input: item.input.clone(),
            name: item.name.clone(),
            is_named: item.is_named,
            piece: Some(Box::new(piece)),
            fault: None,
        }));
    }
    split
}

fn pieces_of(path: &Path, length: usize, options: &Options) -> Option<Vec<Piece>> {
    let input = path.is_file().then(|| Input::open(path).ok())??;
    // Only MMPLD finds a frame without reading those before it.
    let document = facetry_mmpld::detect(input.bytes()).then(|| Document::new(input, options))?;
    let count = document.ok()?.trajectory()?.frame_count();
    let chosen = options.frames.unwrap_or(FrameRange::ALL).indices(count).ok()?;
    let digits = (count - 1).to_string().len().max(4);
    let piece = |frames: &[usize]| {
        let (first, end) = (frames[0], frames[frames.len() - 1] + 1);
        let frames = match frames.get(1).map(|second| second - first) {
            None | Some(1) => format!("{first}:{end}"),
            Some(step) => format!("{first}:{end}:{step}"),
        };
        let word =
            if length == 1 { format!("--frame={first}") } else { format!("--frames={frames}") };
        Piece { frames, word, label: format!("{first:0digits$}") }
    };
    Some(chosen.chunks(length).map(piece).collect())
}
