//! `#[observe(…)]`, which chooses the columns of a kind's table.

use super::Resolver;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::Ident;
use crate::syntax::ast::ItemKind;

impl Resolver<'_> {
    pub(super) fn observe(&mut self) {
        let annotated = self.file.annotations_at.iter().map(|(&offset, annotations)| (Some(offset), annotations));
        for (offset, annotations) in annotated.chain([(None, &self.file.annotations)]) {
            let Some(first) = annotations.observed.first() else { continue };
            match self.file.items.iter().find(|item| Some(item.span.start) == offset).map(|item| &item.kind) {
                Some(ItemKind::Component { name, .. }) => self.observe_in(name, &annotations.observed),
                // The item may be one that did not parse.
                None if !self.file.doubtful.is_empty() => {}
                _ => {
                    self.report(Diagnostic::new(Code::Syntax, first.span, "`#[observe(…)]` goes before a `component`"))
                }
            }
        }
    }

    fn observe_in(&mut self, name: &Ident, observed: &[Ident]) {
        let kind = &mut self.program.kinds[self.declared.kinds[&name.text].0];
        for Ident { text, span } in observed {
            let names = kind.fields.iter().map(|field| field.head.name.as_str());
            match names.clone().position(|field| field == text) {
                Some(at) if kind.observed.contains(&at) => {}
                Some(at) => kind.observed.push(at),
                None => {
                    let error = Diagnostic::new(Code::Fields, *span, format!("`{}` has no field `{text}`", name.text));
                    self.diagnostics.push(error.did_you_mean(text, names));
                }
            }
        }
    }
}
