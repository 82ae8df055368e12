//! `#[view(…)]`, which says how to draw a kind.

use super::Resolver;
use super::expr::{Context, Reads};
use super::places::Place;
use crate::diagnostic::{Code, Diagnostic, listed};
use crate::ids::KindId;
use crate::ir::{Aspect, Ident, View};
use crate::syntax::ast::{self, ItemKind};
use rustc_hash::FxHashMap;

const ASPECTS: [(&str, Aspect); 5] = [
    ("at", Aspect::At),
    ("colour", Aspect::Colour),
    ("heading", Aspect::Heading),
    ("links", Aspect::Links),
    ("key", Aspect::Key),
];

impl Resolver<'_> {
    pub(super) fn views(&mut self) {
        let file = self.file;
        let annotated = file.annotations_at.iter().map(|(&offset, annotations)| (Some(offset), annotations));
        let annotated = annotated.chain([(None, &file.annotations)]);
        let mut views: Vec<_> = annotated.filter_map(|(offset, each)| Some((offset, each.view.as_ref()?))).collect();
        views.sort_by_key(|(offset, _)| *offset);
        let items: FxHashMap<_, _> = file.items.iter().map(|item| (Some(item.span.start), item)).collect();
        for (offset, view) in views {
            match items.get(&offset).map(|&item| (item, &item.kind)) {
                Some((item, ItemKind::Component { name, .. })) => {
                    self.item = Some((name, item));
                    self.view(self.declared.kinds[&name.text].0, &view.kind);
                }
                // The item may be one that did not parse.
                None if !file.doubtful.is_empty() => {}
                _ => self.report(Diagnostic::new(Code::Syntax, view.span, "`#[view(…)]` goes before a `component`")),
            }
        }
        let with = |aspect| self.program.views.iter().find(|view| view.aspect == aspect);
        if let (Some(links), None) = (with(Aspect::Links), with(Aspect::Key)) {
            let error =
                Diagnostic::new(Code::Unknown, links.value.span, "these links lead nowhere: no view has a `key`");
            self.report(error.help("say what the links hold, as in `#[view(links = nbr, key = id)]`"));
        }
    }

    fn view(&mut self, kind: KindId, parts: &[(Ident, ast::Expr)]) {
        let mut given = FxHashMap::default();
        for (Ident { text, span }, value) in parts {
            let value = self.expr(value, Context::new(Reads::Own, Place::View));
            let Some(&(_, aspect)) = ASPECTS.iter().find(|(name, _)| name == text) else {
                let error = Diagnostic::new(Code::Unknown, *span, format!("a view has no part `{text}`"));
                let names = ASPECTS.map(|(name, _)| name);
                self.report(error.did_you_mean(text, names).or_help(format!("its parts are {}", listed(names))));
                continue;
            };
            if let Some(first) = given.insert(text.as_str(), *span) {
                let error = Diagnostic::new(Code::Duplicate, *span, format!("`{text}` is given twice"));
                self.report(error.related(first, "first given here"));
            }
            self.program.views.push(View { kind, aspect, value });
        }
    }
}
