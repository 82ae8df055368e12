//! The tables by which the runtime names things in its output, and reads its input.

use super::context::{Generator, number};
use super::types::descriptor;
use crate::ir::{Communication, Label, Op, Role};
use crate::lower::{Branch, Stage};
use crate::source::Span;
use crate::types::Type;
use crate::written::{self, Form};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

fn field(name: &str, ty: &Type, required: bool) -> TokenStream {
    let ty = descriptor(ty);
    if required { quote!(Field::required(#name, #ty)) } else { quote!(Field::optional(#name, #ty)) }
}

/// A literal in which each line of `text` has a line of its own.
fn in_lines(text: &str) -> Literal {
    let escaped = |c: char| if matches!(c, '\n' | '\'') { c.to_string() } else { c.escape_debug().to_string() };
    let start = if text.starts_with(char::is_whitespace) { "" } else { "\\\n" };
    let literal = format!("\"{start}{}\"", text.chars().map(escaped).collect::<String>());
    literal.parse().unwrap_or_else(|_| Literal::string(text))
}

impl Generator<'_> {
    pub fn model(&self) -> TokenStream {
        let (program, source) = (self.program, self.source);
        let kinds = program.kinds.iter().map(|(id, kind)| {
            let (name, observed) = (&kind.head.name, kind.observed.iter().map(|&at| number(at)));
            let fields = self.fields(id).map(|(each, ty)| field(&each.head.name, ty, each.is_required()));
            let (make, observing) =
                (if kind.named { quote!(named) } else { quote!(anonymous) }, quote!(.observing(&[#(#observed),*])));
            let observing = (!kind.observed.is_empty()).then_some(observing);
            quote!(KindInfo::#make(#name, &[#(#fields),*]) #observing)
        });
        let properties = program.properties.iter().map(|property| {
            let (name, site) = (&property.head.name, self.tokens(self.at(property.head.span)));
            let mode = format_ident!("{}", format!("{:?}", property.mode));
            quote!(PropertyInfo { name: #name, mode: Mode::#mode, site: #site })
        });
        let reading_now =
            (0..program.properties.len()).filter(|&at| program.effects(&program.properties[at].condition).reads_now);
        let labels = program
            .labels
            .all()
            .iter()
            .map(|Label { name, repeated, .. }| quote!(LabelInfo { name: #name, repeated: #repeated }));
        let params =
            self.params().map(|param| field(&program.globals[param].head.name, &self.types.globals[param], false));
        let actions = self
            .machines
            .branches()
            .filter(|_| !self.is_hosted() || program.timed)
            .map(|(_, _, branch)| self.action_info(branch));
        let used = source.files().skip(1).map(|file| {
            let (name, line) = (file.name, number(source.running_line_of(file.start as u32).0));
            quote!((#name, #line))
        });
        let tables: [(&str, Vec<TokenStream>); 12] = [
            ("used", used.collect()),
            ("kinds", kinds.collect()),
            ("names", program.names.all().iter().map(|head| head.name.to_token_stream()).collect()),
            ("systems", program.systems.all().iter().map(|system| system.head.name.to_token_stream()).collect()),
            ("params", params.collect()),
            ("properties", properties.collect()),
            ("reading_now", reading_now.map(|at| number(at).to_token_stream()).collect()),
            ("measures", program.measures.iter().map(|measure| measure.head.name.to_token_stream()).collect()),
            ("labels", labels.collect()),
            ("fresh", self.spellings().iter().map(ToTokens::to_token_stream).collect()),
            ("actions", actions.collect()),
            ("inlets", self.inlets()),
        ];
        let (names, rows): (Vec<_>, Vec<_>) = tables
            .into_iter()
            .filter(|(_, rows)| !rows.is_empty())
            .map(|(name, rows)| (format_ident!("{name}"), rows))
            .unzip();
        let (file, first_line) =
            (&source.name, (source.first_line != 1).then(|| number(source.first_line)).into_iter());
        let text = if self.commented { in_lines(&source.text) } else { Literal::string(&source.text) };
        let lines = if source.used.is_empty() { "" } else { " The lines of each used file count on from the last." };
        let note = self.note(&format!(
            "What reports, traces and errors are written from. `at` gives a line, a column and a length.{lines}"
        ));
        let own_system = program.own_system(source).map(number).into_iter();
        let unusual =
            [(program.timed, quote!(is_timed)), (self.plan.turns_over || self.has_variants(), quote!(kinds_vary))];
        let unusual = unusual.into_iter().filter_map(|(applies, field)| applies.then_some(field));
        quote! {
            #note
            static MODEL: Model = Model { #(#names: &[#(#rows),*],)* #(own_system: Some(#own_system),)* #(#unusual: true,)* file: #file, #(first_line: #first_line,)* source: #text, ..Model::EMPTY };
        }
    }

    fn action_info(&self, Branch { action, path, .. }: &Branch) -> TokenStream {
        let at = |span: Span| self.tokens(self.at(span));
        let (mut guards, mut delays) = (Vec::new(), Vec::new());
        for stage in path {
            match stage {
                Stage::Guard(test) => guards.push(at(test.span)),
                Stage::Delay(_, span) => {
                    delays.push(number(guards.len()));
                    guards.push(at(written::delay(self.source, *span)));
                }
                Stage::Let(..) | Stage::Update(_) => {}
            }
        }
        let delayed = (!delays.is_empty()).then(|| quote!(.delayed(&[#(#delays),*])));
        let (site, guarded) =
            (at(action.span), (!guards.is_empty()).then(|| quote!(.guarded(&[#(#guards),*]) #delayed)));
        let Communication::Output { values, address } = &action.communication else {
            let arity = number(action.binders().len());
            return quote!(ActionInfo::input(#site, #arity) #guarded);
        };
        let form = written::form(self.source, action);
        let written =
            form.map(|form| format_ident!("{}", format!("{form:?}"))).map(|form| quote!(.written(Form::#form)));
        if form.is_some_and(|form| form != Form::One) {
            return quote!(ActionInfo::output(#site, 0, &["ff"], &[]) #written #guarded);
        }
        let (mut pieces, mut shown, mut rest) = (Vec::new(), Vec::new(), address.template.span);
        for (at, sender_part) in address.sender_parts.iter().enumerate() {
            if sender_part.role == Role::Value
                && !matches!(sender_part.expr.op, Op::Literal(_))
                && rest.contains(sender_part.expr.span)
            {
                pieces.push(Span { end: sender_part.expr.span.start, ..rest });
                shown.push(number(at));
                rest.start = sender_part.expr.span.end;
            }
        }
        // The marks keep the space beside a value.
        let pieces = pieces
            .into_iter()
            .chain([rest])
            .map(|piece| abc_rt::text::one_line(&format!("|{}|", self.source.slice(piece))));
        let (arity, pieces) = (number(values.len()), pieces.map(|piece| piece[1..piece.len() - 1].to_owned()));
        quote!(ActionInfo::output(#site, #arity, &[#(#pieces),*], &[#(#shown),*]) #written #guarded)
    }
}
