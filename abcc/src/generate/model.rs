//! The tables by which the runtime names things in its output, and reads its input.

use super::{Generator, number, types};
use crate::ids::*;
use crate::ir::{Action, Communication, Op, Role};
use crate::source::Span;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

fn field(name: &str, ty: &Type, required: bool) -> TokenStream {
    let ty = types::descriptor(ty);
    quote!(rt::Field { name: #name, ty: #ty, required: #required })
}

impl Generator<'_> {
    /// The number of the spelling of a name made by `new`. Names spelt alike share their serials.
    pub fn spelling(&self, variable: VarId) -> usize {
        let (mut spellings, name) = (self.spellings.borrow_mut(), &self.program.variables[variable].name);
        let next = spellings.len();
        *spellings.entry(name.clone()).or_insert(next)
    }

    pub fn model(&self) -> TokenStream {
        let (program, source) = (self.program, self.source);
        let kinds = program.kinds.iter().map(|(id, kind)| {
            let (name, named, observed) = (&kind.head.name, kind.named, kind.observed.iter().map(|&at| number(at)));
            let fields = kind
                .fields
                .iter()
                .zip(&self.types.fields[id])
                .map(|(each, ty)| field(&each.head.name, ty, each.is_required()));
            quote!(rt::KindInfo { name: #name, named: #named, fields: &[#(#fields),*], observed: &[#(#observed),*] })
        });
        let names = program.names.all().iter().map(|head| &head.name);
        let systems = program.systems.all().iter().map(|system| &system.head.name);
        let params =
            self.params().map(|param| field(&program.globals[param].head.name, &self.types.globals[param], false));
        let properties = program.properties.iter().map(|property| {
            let (name, mode, site) =
                (&property.head.name, format_ident!("{}", format!("{:?}", property.mode)), self.at(property.head.span));
            quote!(rt::PropertyInfo { name: #name, mode: rt::Mode::#mode, site: #site })
        });
        let labels =
            program.labels.all().iter().map(
                |crate::ir::Label { name, repeated, .. }| quote!(rt::LabelInfo { name: #name, repeated: #repeated }),
            );
        let actions = self
            .machines
            .branches()
            .filter(|_| !self.is_hosted())
            .map(|(_, _, branch)| self.action_info(&branch.action));
        let (inlets, fresh) = (self.inlets(), in_order(&self.spellings.borrow()));
        let tables = quote! {
            kinds: &[#(#kinds),*], names: &[#(#names),*], systems: &[#(#systems),*], params: &[#(#params),*], properties: &[#(#properties),*],
            labels: &[#(#labels),*], fresh: &[#(#fresh),*], actions: &[#(#actions),*], inlets: &[#(#inlets),*],
        };
        let sites = in_order(&self.sites.borrow())
            .into_iter()
            .map(|span| [span.start, span.end].map(number))
            .map(|[start, end]| quote!((#start, #end)));
        let (file, text, first_line) = (&source.name, &source.text, source.first_line);
        quote! {
            static MODEL: rt::Model = rt::Model { file: #file, source: #text, first_line: #first_line, #tables sites: &[#(#sites),*] };
        }
    }

    fn action_info(&self, action: &Action<Type>) -> TokenStream {
        let (mut pieces, mut shown) = (Vec::new(), Vec::new());
        let mut arity = action.binders().len();
        if let Communication::Output { values, address } = &action.communication {
            let mut rest = address.template.span;
            for (at, hole) in address.holes.iter().enumerate() {
                if hole.role == Role::Value && !matches!(hole.expr.op, Op::Literal(_)) && rest.contains(hole.expr.span)
                {
                    pieces.push(Span { end: hole.expr.span.start, ..rest });
                    shown.push(number(at));
                    rest.start = hole.expr.span.end;
                }
            }
            pieces.push(rest);
            arity = values.len();
        }
        // The marks keep the space beside a value.
        let pieces = pieces.into_iter().map(|piece| abc_rt::text::one_line(&format!("|{}|", self.source.slice(piece))));
        let (site, arity, pieces) =
            (self.at(action.span), number(arity), pieces.map(|piece| piece[1..piece.len() - 1].to_owned()));
        quote!(rt::ActionInfo { site: #site, arity: #arity, predicate: &[#(#pieces),*], shown: &[#(#shown),*] })
    }
}

/// The keys of a map that numbers them.
fn in_order<K: Clone, N: Ord>(numbered: &rustc_hash::FxHashMap<K, N>) -> Vec<K> {
    let mut entries: Vec<_> = numbered.iter().collect();
    entries.sort_by_key(|&(_, number)| number);
    entries.into_iter().map(|(key, _)| key.clone()).collect()
}
