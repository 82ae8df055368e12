//! Where a received value became `any`, because of which outputs, and what to do about it.

use crate::Compiled;
use crate::infer::{self, Arrival, Received, Untyped};
use crate::types::Type;
use abc_rt::text::counted;

pub fn describe(compiled: &Compiled) -> String {
    let Compiled { program, typing, source, .. } = compiled;
    let paragraph = |untyped: &Untyped| {
        let subject = match untyped.what {
            Received::Binder(binder) => format!("the binder `{}`", program.variables[binder].name),
            Received::OfSender(attribute) => format!("`sender.{}`", program.attributes[attribute].name),
        };
        let mut lines: Vec<_> = untyped.arrivals.iter().map(|arrival| origin(compiled, arrival)).collect();
        lines.extend(untyped.arrivals.is_empty().then(|| "no output reaches it".to_owned()));
        lines.push(format!("help: {}", remedy(compiled, untyped)));
        let (place, ty) = (source.location(untyped.span), untyped.ty.settled());
        format!("\n{place}: {subject} is `{ty}`, so its type is tested at run time\n    {}\n", lines.join("\n    "))
    };
    infer::untyped(program, typing).iter().map(paragraph).collect()
}

fn origin(Compiled { program, source, .. }: &Compiled, Arrival { ty, outputs }: &Arrival) -> String {
    let ((span, kind), others) = (outputs[0], outputs.len() as u64 - 1);
    let (place, sender, output) = (source.location(span), &program.kinds[kind].head.name, source.quote(span, 60));
    let more = if others > 0 { format!(", and from {}", counted(others, "other output")) } else { String::new() };
    format!("`{ty}` from {place}, where {sender} sends {output}{more}")
}

fn remedy(Compiled { program, .. }: &Compiled, Untyped { what, arrivals, .. }: &Untyped) -> String {
    let own = match *what {
        Received::Binder(binder) => {
            let mut types = arrivals.iter().map(|arrival| arrival.ty.settled());
            let native = types.find(|ty| !ty.has(&|part| *part == Type::Any)).unwrap_or(Type::Int);
            format!("annotate it, as in `{}: {native}`, which discards other types", program.variables[binder].name)
        }
        Received::OfSender(attribute) => {
            format!("give `{}` one type, other than `any`, in the kinds that send", program.attributes[attribute].name)
        }
    };
    if arrivals.len() < 2 {
        return own;
    }
    format!("give each sort of message its own tag, as in `(m = tag)(m, …)`; or {own}")
}
