//! When annotations and saved views are decoded and written, and how `info` lists them.

use std::borrow::Cow;

use facetry_render::View;
use facetry_scene::{Annotation, Scene, TargetKind};
use serde_json::json;

use crate::format::Annotations;
use crate::formats::picture::PNG;
use crate::info::rounded;
use crate::task::{Purpose, Task};
use crate::{Format, Info, Job, Options, Result};

/// Whether an output gets the annotations and views.
fn are_written(target: Format, options: &Options) -> bool {
    let shows_saved_view = target == PNG && matches!(options.picture.view, View::Saved(_));
    match target.annotations() {
        Annotations::Never => false,
        Annotations::OnRequest => options.annotations || shows_saved_view,
        Annotations::Always => true,
    }
}

/// Whether a reader is to decode them.
pub(crate) fn are_wanted(purpose: Purpose, options: &Options) -> bool {
    match purpose {
        Purpose::Structure => false,
        Purpose::Writing(target) => options.annotations || are_written(target, options),
        Purpose::Measuring | Purpose::Anything => true,
    }
}

/// The scene as a format is to get it, with what that leaves out reported.
pub(crate) fn for_writing<'a>(
    scene: &'a Scene,
    target: Format,
    task: &mut Task<'_>,
) -> Cow<'a, Scene> {
    let mut scene = Cow::Borrowed(scene);
    if scene.annotations.is_empty() && scene.views.is_empty() || are_written(target, task.options) {
        return scene;
    }
    if task.options.annotations {
        let message =
            format!("{target} holds no annotations or saved views; glb, jt, prc and pdf do");
        task.report.loss("annotations.left-out", message);
    } else {
        task.report.note("annotations.left-out", LEFT_OUT);
    }
    // The renderer chooses for itself, and a copy of the scene is dear.
    if target.annotations() == Annotations::OnRequest && target != PNG {
        let bare = scene.to_mut();
        (bare.annotations, bare.views) = Default::default();
        bare.nodes.iter_mut().for_each(|node| (node.annotations, node.views) = Default::default());
    }
    scene
}

const LEFT_OUT: &str = "the file's annotations and saved views are left out; see --annotations";

/// Adds every annotation and view, numbered from 1.
pub(crate) fn list(scene: &Scene, info: &mut Info, job: &Job) -> Result<()> {
    let mut holders = vec![""; scene.annotations.len()];
    for node in scene.nodes.iter().rev() {
        node.annotations.iter().for_each(|id| holders[id.index()] = &node.name);
    }
    let mut annotations = Vec::new();
    for ((annotation, holder), number) in scene.annotations.iter().zip(holders).zip(1..) {
        info.add_line(&format!("annotation {number}"), summary(annotation));
        let targets = annotation.targets.iter().map(|target| {
            json!({ "kind": target.kind, "id": target.id, "node": target.node.map_or(holder, |id| &scene[id].name) })
        });
        annotations.push(json!({
            "number": number, "kind": annotation.kind, "name": annotation.name,
            "text": annotation.text, "value": annotation.value, "tolerance": annotation.tolerance,
            "hidden": annotation.hidden, "node": holder, "targets": targets.collect::<Vec<_>>(),
            "properties": annotation.properties,
        }));
    }
    let mut views = Vec::new();
    for ((_, view), number) in scene.placed_views(job)?.into_iter().zip(1..) {
        let mut words = vec![format!("{:?}", view.name)];
        words.extend(counted(view.annotations.len(), "annotation", "annotations"));
        words.extend(counted(view.sections.len(), "section plane", "section planes"));
        words.extend(counted(view.hidden_nodes.len(), "hidden part", "hidden parts"));
        info.add_line(&format!("view {number}"), words.join(", "));
        let shown: Vec<_> = view.annotations.iter().map(|id| id.index() + 1).collect();
        let hidden: Vec<_> = view.hidden_nodes.iter().map(|&id| &scene[id].name).collect();
        views.push(json!({
            "number": number, "name": view.name, "default": view.is_default, "camera": view.camera,
            "sections": view.sections, "annotations": shown, "hidden_nodes": hidden,
        }));
    }
    info.add_key("annotation_list", annotations);
    info.add_key("view_list", views);
    Ok(())
}

fn counted(count: usize, one: &str, several: &str) -> Option<String> {
    (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { several }))
}

fn summary(annotation: &Annotation) -> String {
    let mut words = vec![annotation.kind.name().to_owned()];
    words.extend((!annotation.name.is_empty()).then(|| format!("{:?}", annotation.name)));
    words.extend(annotation.value.map(|value| format!("= {}", rounded(value))));
    words.extend(
        annotation.tolerance.map(|[low, high]| format!("{:+} {:+}", rounded(high), rounded(low))),
    );
    for (kind, one, several) in
        [(TargetKind::Face, "face", "faces"), (TargetKind::Edge, "edge", "edges")]
    {
        let count = annotation.targets.iter().filter(|target| target.kind == kind).count();
        words.extend(counted(count, one, several).map(|it| format!("on {it}")));
    }
    match annotation.text.lines().collect::<Vec<_>>().join(" / ") {
        text if text.is_empty() => words.join(" "),
        text => format!("{}: {text}", words.join(" ")),
    }
}
