//! What the tests of several modules share.

use std::path::PathBuf;

use facetry_base::{ByteOrder, Input, Job, Report};

use crate::{File, Header, Version};

/// A header for each version that is written, in each byte order.
pub(crate) fn headers() -> impl Iterator<Item = Header> {
    [Version::V8_1, Version::V9_5, Version::V10_0].into_iter().flat_map(|version| {
        [ByteOrder::Little, ByteOrder::Big]
            .map(|order| Header::for_writing(version, order).unwrap())
    })
}

/// Every real file, or none after saying that the test is skipped.
pub(crate) fn corpus_files() -> Vec<(PathBuf, File)> {
    let Some(folder) = facetry_corpus::corpus("jt") else { return Vec::new() };
    let read = |row: std::collections::HashMap<String, String>| {
        let path = folder.join(&row["file"]);
        let file =
            crate::read(Input::open(&path).unwrap().bytes(), &Job::default(), &mut Report::new());
        (path, file.unwrap())
    };
    facetry_corpus::table(&folder.join("manifest.tsv")).into_iter().map(read).collect()
}
