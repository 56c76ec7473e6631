//! Finding the models and the attached files among a PDF's objects.

use std::collections::{HashMap, HashSet};

use facetry_base::{Error, Job, invalid};
use lopdf::Document;

use crate::embedded::model_format;
use crate::objects::Item;
use crate::{Attachment, Embedded, Model, ModelFormat, ModelSource, view};

/// What was found in a document.
#[derive(Default)]
pub(crate) struct Found {
    pub(crate) models: Vec<Model>,
    pub(crate) attachments: Vec<Attachment>,
    /// An error for each annotation whose model is not there.
    pub(crate) missing: Vec<Error>,
    /// The streams already taken, by object number, with the model that each is.
    taken: HashMap<u32, Option<usize>>,
}

impl Found {
    pub(crate) fn new(document: &Document, job: &Job) -> Self {
        let mut found = Self::default();
        let pages = document.page_iter().filter_map(|id| {
            Some(Item { document, number: Some(id.0), object: document.objects.get(&id)? })
        });
        let mut seen_lists = HashSet::new();
        for (number, page) in (1..).zip(pages) {
            let is_new = page.get("Annots").is_some_and(|list| seen_lists.insert(list.address()));
            for annotation in page.list("Annots").take_while(|_| is_new) {
                match annotation.name("Subtype") {
                    b"3D" => found.add_3d(annotation, number, job),
                    b"RichMedia" => found.add_rich_media(annotation, number, job),
                    _ => {}
                }
            }
        }
        let root = document.trailer.get(b"Root").ok().and_then(|root| Item::new(document, root));
        let files = root.and_then(|root| root.get("Names")?.get("EmbeddedFiles"));
        let listed = files.map(name_tree).unwrap_or_default().into_iter();
        // File annotations and associated files lie anywhere, so all objects are looked at too.
        let others = Item::all(document).flat_map(|item| [Some(item), item.get("FS")]).flatten();
        for specification in listed.chain(others) {
            found.add_file(specification);
        }
        if found.models.is_empty() {
            found.add_loose(document, job);
        }
        found
    }

    /// Adds a stream as a model, or one more page to the model that it already is.
    fn add_model(
        &mut self,
        stream: Item,
        page: Option<u32>,
        make: impl FnOnce(Embedded) -> Option<Model>,
    ) {
        let Some((number, content)) = stream.number.zip(stream.stream()) else { return };
        if !self.taken.contains_key(&number) {
            let Some(model) = make(Embedded::new(number, content, stream.document)) else { return };
            self.taken.insert(number, Some(self.models.len()));
            self.models.push(model);
        }
        if let Some(&Some(place)) = self.taken.get(&number) {
            self.models[place].pages.extend(page);
        }
    }

    fn add_3d(&mut self, annotation: Item, page: u32, job: &Job) {
        let stream =
            annotation.get("3DD").and_then(|it| if it.has("3D") { it.get("3D") } else { Some(it) });
        let Some(stream) = stream.filter(|it| it.stream().is_some()) else {
            // Templates have annotations that wait for a model.
            if annotation.has("3DD") {
                let error = match annotation.is_listed_but_unread("3DD") {
                    true => invalid!(
                        "the model of a 3D annotation is damaged, or its objects nest more than 100 deep"
                    ),
                    false => invalid!("the model of a 3D annotation is missing"),
                };
                self.missing.push(error.within(format!("page {page}")));
            }
            return;
        };
        self.add_model(stream, Some(page), |data| {
            let mut model = model_3d(stream, Some(annotation), data, job)?;
            (model.name, model.source) = (name_of(annotation), ModelSource::Annotation);
            Some(model)
        });
    }

    fn add_rich_media(&mut self, annotation: Item, page: u32, job: &Job) {
        let Some(content) = annotation.get("RichMediaContent") else { return };
        let activation = annotation.get("RichMediaSettings").and_then(|it| it.get("Activation"));
        let instances = content.list("Configurations").flat_map(|it| it.list("Instances"));
        let assets = content.get("Assets").map(name_tree).unwrap_or_default();
        for asset in instances.filter_map(|instance| instance.get("Asset")).chain(assets) {
            let Some(stream) = stream_of(asset) else { continue };
            // An asset may have no declared type.
            self.add_model(stream, None, |data| {
                let format = model_format(&data.start(job))?;
                let chosen = activation.and_then(|it| it.get("View"));
                let (views, default_view) =
                    view::read_all(content.list("Views"), chosen, view::frame_of(Some(annotation)));
                let has_script = activation.is_some_and(|it| it.list("Scripts").next().is_some());
                let (name, source) = (file_name(asset), ModelSource::RichMedia);
                let pages = vec![page];
                Some(Model { name, format, source, pages, views, default_view, has_script, data })
            });
            self.add_file(asset);
        }
    }

    fn add_file(&mut self, specification: Item) {
        let Some(stream) = stream_of(specification) else { return };
        let Some((number, content)) = stream.number.zip(stream.stream()) else { return };
        self.taken.entry(number).or_insert_with(|| {
            let data = Embedded::new(number, content, stream.document);
            self.attachments.push(Attachment { name: file_name(specification), data });
            None
        });
    }

    /// 3D streams that no page leads to, as when the pages are damaged.
    fn add_loose(&mut self, document: &Document, job: &Job) {
        for item in Item::all(document) {
            if item.name("Type") == b"3D" || matches!(item.name("Subtype"), b"PRC" | b"U3D") {
                self.add_model(item, None, |data| model_3d(item, None, data, job));
            }
        }
    }
}

/// The model of a 3D stream. An empty one is a placeholder.
fn model_3d(stream: Item, annotation: Option<Item>, data: Embedded, job: &Job) -> Option<Model> {
    let declared = match stream.name("Subtype") {
        b"PRC" => ModelFormat::Prc,
        b"U3D" => ModelFormat::U3d,
        _ => ModelFormat::Other,
    };
    let chosen = annotation.and_then(|it| it.get("3DV"));
    let chosen = chosen.filter(|it| it.object.as_name().ok() != Some(b"D")).or(stream.get("DV"));
    let (views, default_view) =
        view::read_all(stream.list("VA"), chosen, view::frame_of(annotation));
    (data.stored_size() > 0).then(|| Model {
        name: String::new(),
        format: model_format(&data.start(job)).unwrap_or(declared),
        source: ModelSource::Loose,
        pages: Vec::new(),
        views,
        default_view,
        has_script: stream.has("OnInstantiate"),
        data,
    })
}

fn name_of(annotation: Item) -> String {
    ["Contents", "NM"].into_iter().find_map(|key| annotation.text(key)).unwrap_or_default()
}

fn file_name(specification: Item) -> String {
    ["UF", "F"].into_iter().find_map(|key| specification.text(key)).unwrap_or_default()
}

fn stream_of(specification: Item) -> Option<Item> {
    let files = specification.get("EF")?;
    files.get("UF").or_else(|| files.get("F"))
}

/// The values of a name tree, in order.
fn name_tree(root: Item) -> Vec<Item> {
    let (mut values, mut waiting, mut seen) = (Vec::new(), vec![root], HashSet::new());
    while let Some(node) = waiting.pop() {
        if seen.insert(node.address()) {
            values.extend(node.list("Names").filter(|member| member.has("EF")));
            let first_kid = waiting.len();
            waiting.extend(node.list("Kids"));
            waiting[first_kid..].reverse();
        }
    }
    values
}
