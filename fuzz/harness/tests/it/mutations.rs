//! Every target, for a few hundred inputs.

use std::sync::LazyLock;

use facetry::{Format, Options};
use facetry_fuzz_harness::{Case, Random, TARGETS, Target, catch, own_files};

const MUTATIONS: u64 = 400;

static FILES: LazyLock<Vec<Case>> = LazyLock::new(own_files);

fn survives_mutation(name: &str) {
    let target = Target::named(name).unwrap();
    let seeds: Vec<Case> = FILES.iter().flat_map(|file| target.seeds_from(file)).collect();
    let mut done = 0;
    for seed in 0..MUTATIONS {
        let random = &mut Random::new(seed);
        let case = random.pick(&seeds).mutated(random);
        let ended = catch(|| done += u64::from(target.run(&case, random).is_ok()));
        assert!(ended.is_ok(), "seed {seed}: {ended:?}");
    }
    // Otherwise the mutations reach nothing, or the seeds are refused at the door.
    assert!((MUTATIONS / 20..MUTATIONS).contains(&done), "{done} jobs were done");
}

macro_rules! mutation_tests {
    ($($name:ident)*) => {
        const TESTED: &[&str] = &[$(stringify!($name)),*];
        $(
            #[test]
            fn $name() {
                survives_mutation(stringify!($name));
            }
        )*
    };
}

mutation_tests!(jt jt_exact prc prc_exact pdf xt mmpld trajectory mme mem layout meshes);

#[test]
fn every_readable_format_has_a_seed_a_fuzzer_and_a_test() {
    for format in Format::all().filter(|format| format.is_readable()) {
        let extension = format.extensions()[0];
        assert!(TARGETS.iter().any(|target| target.extensions.contains(&extension)), "{format}");
        assert!(FILES.iter().any(|file| file.extension == extension), "{format}");
    }
    for Target { name, .. } in TARGETS {
        assert!(include_str!("../../../Cargo.toml").contains(&format!("targets/{name}.rs")));
        assert!(TESTED.contains(name), "{name}");
    }
}

#[test]
fn a_file_that_is_opened_and_closed_again_holds_the_same() {
    let scratch = tempfile::tempdir().unwrap();
    let measures = |case: &Case| {
        let document = facetry::open(case.write(scratch.path()), &Options::default()).unwrap();
        let (scene, _) = document.scene().unwrap();
        format!("{:?}", scene.measure(&Default::default()).unwrap())
    };
    // One PDF's model is U3D, and a process file is no model.
    let is_model =
        |file: &&Case| file.extension != "toml" && !file.parts[0].starts_with(b"%PDF-1.7\n1");
    for file in FILES.iter().filter(is_model) {
        let opened = file.opened().unwrap_or_else(|| file.clone());
        let target = TARGETS.iter().find(|it| it.extensions.contains(&file.extension)).unwrap();
        assert_eq!(measures(&target.decode(&target.encode(&opened).unwrap())), measures(file));
    }
}

#[test]
fn a_panic_is_caught_with_its_place() {
    let panic = catch(|| panic!("on purpose")).unwrap_err();
    assert!(panic.place.contains("mutations.rs") && panic.message.contains("on purpose"));
}
