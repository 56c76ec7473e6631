//! What the tree does to the things below it: inheritance, references, filters and links.

use facetry_base::{Job, Report};
use facetry_prc::record::{
    DirectionalLight, EntityReference, FileIdentifier, Filter, Graphics, Index, Item, Occurrence,
    ReferenceOnBase, SceneDisplayParameters,
};
use facetry_prc::{File, SceneOptions};
use facetry_scene::{Node, NodeKind, Transform};

use crate::support::{file_of, reopened, scene_of, torus};

const GREY: f32 = 0.8;
const RED: f32 = 0.0;
const PARENT_COLOR: u16 = 0x10;

/// Occurrence 0 is a red part, 1 and 2 place it, and 3 holds those. Style 0 is grey.
fn pair() -> File {
    let mut scene = scene_of(torus(3, 3));
    let mut assembly = Node::named("pair");
    for (name, x) in [("left", -20.0), ("right", 20.0)] {
        let mut instance = Node::named(name);
        (instance.kind, instance.children) = (NodeKind::Instance, vec![scene.roots[0]]);
        instance.transform = Transform::translation([x, 0.0, 0.0]);
        assembly.children.push(scene.add_node(instance));
    }
    scene.roots = vec![scene.add_node(assembly)];
    file_of(&scene, None)
}

fn occurrence(file: &mut File, place: usize) -> &mut Occurrence {
    &mut file.structures[0].tree.occurrences[place]
}

fn item(file: &mut File) -> &mut facetry_prc::record::GraphicsBase {
    match &mut file.structures[0].tree.parts[0].items[0] {
        Item::PolyBrepModel(item) => &mut item.content.base,
        other => unreachable!("{other:?}"),
    }
}

fn reference_to_item(file: &mut File) -> EntityReference {
    let (mut reference, mut target) = (EntityReference::default(), ReferenceOnBase::default());
    target.unique_id = item(file).entity.unique_id;
    reference.content.target = Some(target.into());
    reference
}

/// The x and the green of each shape that is placed.
fn shown(file: &File, hidden: bool) -> Vec<(f64, f32)> {
    let scene = reopened(file, hidden);
    let placements = scene.placements(&Job::default()).unwrap();
    let shapes =
        placements.flat_map(|it| it.node.shapes.iter().map(move |shape| (it.world, shape)));
    shapes.map(|(world, it)| (world.axes()[3][0], scene[it.material.unwrap()].diffuse[1])).collect()
}

#[test]
fn a_parent_s_colour_wins_only_by_its_flag() {
    let mut file = pair();
    occurrence(&mut file, 1).base.graphics.style = Index::new(0);
    assert_eq!(shown(&file, false), [(-20.0, RED), (20.0, RED)]);
    occurrence(&mut file, 1).base.graphics.behavior |= PARENT_COLOR;
    assert_eq!(shown(&file, false), [(-20.0, GREY), (20.0, RED)]);
    assert_eq!(reopened(&file, false).meshes.len(), 1);
}

#[test]
fn what_is_hidden_removed_or_suppressed_comes_only_on_request() {
    let changes: [fn(&mut Occurrence); 3] = [
        |it| it.base.graphics.behavior = 0,
        |it| it.base.graphics.behavior |= Graphics::REMOVED,
        |it| it.behavior = 1,
    ];
    for change in changes {
        let mut file = pair();
        change(occurrence(&mut file, 1));
        assert_eq!(shown(&file, false), [(20.0, RED)]);
        assert_eq!(shown(&file, true).len(), 2);
    }
}

#[test]
fn a_reference_changes_an_item_only_below_its_occurrence() {
    let mut file = pair();
    let mut reference = reference_to_item(&mut file);
    reference.content.base.graphics.style = Index::new(0);
    occurrence(&mut file, 2).references.push(reference);
    assert_eq!(shown(&file, false), [(-20.0, RED), (20.0, GREY)]);
    occurrence(&mut file, 2).references[0].content.base.graphics.behavior = 0;
    assert_eq!(shown(&file, false), [(-20.0, RED)]);
}

#[test]
fn active_filters_hide_by_layer_and_by_entity() {
    let mut file = pair();
    item(&mut file).graphics.layer = Index::new(7);
    let reference = reference_to_item(&mut file);
    let mut count = |change: &dyn Fn(&mut Filter)| {
        let mut filter = Filter::default();
        filter.is_active = true;
        change(&mut filter);
        occurrence(&mut file, 1).display_filters = vec![filter];
        shown(&file, false).len()
    };
    assert_eq!(count(&|it| it.layers = vec![7]), 1);
    assert_eq!(count(&|it| (it.layers, it.is_active) = (vec![7], false)), 2);
    assert_eq!(count(&|it| (it.layers, it.layers_are_inclusive) = (vec![7], true)), 2);
    assert_eq!(count(&|it| (it.layers, it.layers_are_inclusive) = (vec![8], true)), 1);
    assert_eq!(count(&|it| it.entities = vec![reference.clone()]), 1);
}

#[test]
fn external_data_in_another_structure_brings_its_own_styles() {
    let mut file = pair();
    let mut other = pair().structures.remove(0);
    other.header.id[3] = 99;
    other.globals.colors.iter_mut().for_each(|color| color[1] = 0.5);
    let mut identifier = FileIdentifier::default();
    identifier.0 = Some(other.header.id);
    let link = &mut occurrence(&mut file, 3).external_data;
    (link.occurrence, link.structure) = (Index::new(0), identifier);
    file.structures.push(other);
    file.model.structure_order.push(1);
    assert_eq!(shown(&file, false), [(-20.0, RED), (20.0, RED), (0.0, 0.5)]);
}

#[test]
fn the_lights_that_a_file_opens_with_are_placed() {
    let (mut file, mut light) = (pair(), DirectionalLight::default());
    (light.direction, light.intensity) = ([1.0, 0.0, 0.0], 0.5);
    let mut display = SceneDisplayParameters::default();
    (display.is_active, display.lights) = (true, vec![light.into()]);
    occurrence(&mut file, 3).display_parameters.push(display);
    let scene = reopened(&file, false);
    let lamp = scene.nodes.iter().find(|node| node.light.is_some()).unwrap();
    assert_eq!(lamp.transform.vector([0.0, 0.0, -1.0]), [1.0, 0.0, 0.0]);
    assert_eq!(lamp.light.unwrap().intensity, 0.5);
}

#[test]
fn cycles_and_dead_links_are_errors_that_can_be_passed_over() {
    type Change = fn(&mut File);
    let changes: [(Change, &str); 3] = [
        (|file| occurrence(file, 3).children.push(3), "contains itself"),
        (|file| occurrence(file, 3).children.push(9), "has no occurrence 9"),
        (|file| occurrence(file, 0).prototype.occurrence = Index::new(0), "its own prototype"),
    ];
    for (change, wanted) in changes {
        let mut file = pair();
        change(&mut file);
        let scene = |job: &Job| file.to_scene(&SceneOptions::default(), job, &mut Report::new());
        assert!(scene(&Job::default()).unwrap_err().to_string().contains(wanted));
        let job = Job::default().with_keep_going(true);
        assert_eq!(scene(&job).unwrap().count(&job).unwrap().placed_parts, 2);
    }
}

#[test]
fn references_that_make_every_path_differ_are_refused_early() {
    let mut file = pair();
    let reference = reference_to_item(&mut file);
    let template = occurrence(&mut file, 3).clone();
    let all = &mut file.structures[0].tree.occurrences;
    // Forty levels of two occurrences, each of which holds both of the next.
    let mut below = vec![1, 2];
    for _ in 0..40 {
        let mut level = template.clone();
        (level.children, level.references) = (below, vec![reference.clone()]);
        below = vec![all.len() as u32, all.len() as u32 + 1];
        all.extend([level.clone(), level]);
    }
    all[3].children = below;
    let scene = file.to_scene(&SceneOptions::default(), &Job::default(), &mut Report::new());
    assert!(scene.unwrap_err().cause().contains("different placements"));
}
