//! Real files, when `FACETRY_CORPUS` names them.

use facetry_base::{Job, Report};
use facetry_brep::Fineness;

/// Parasolid's own solids are consistent, so a face that has to be turned round was misread.
#[test]
fn every_face_points_the_way_that_its_neighbours_do() {
    let Some(folder) = facetry_corpus::corpus("xt") else { return };
    let job = Job::default();
    let manifest = std::fs::read_to_string(folder.join("manifest.tsv")).unwrap();
    for row in manifest.lines().filter(|row| row.contains("\tSCH_")) {
        let name = row.split('\t').next().unwrap();
        let mut report = Report::new();
        let file = facetry_xt::read(&std::fs::read(folder.join(name)).unwrap(), &job, &mut report);
        for body in file.unwrap().to_scene("", &job, &mut report).unwrap().bodies {
            assert_eq!(body.tessellate(&Fineness::default(), &job).unwrap().flipped, 0, "{name}");
        }
    }
}
