//! The orders that a program can show, and that a saved state must therefore keep.

use super::context::Generator;
use crate::graph::reachable;
use crate::ids::*;
use crate::ir::{Builtin, Op, Quantifier, Typed};
use crate::lower::Entry;
use crate::plan::queried;
use crate::types::Type;
use rustc_hash::FxHashSet;

impl Generator<'_> {
    /// Whether it goes through a set or a map that can hold private names, or sorts such names.
    pub fn orders_names(&self) -> bool {
        use Builtin::{Head, Keys, Last, List, Reversed, Sorted, Tail, Values};
        let goes_through = |op: &Op| {
            matches!(op, Op::For(_) | Op::Builtin(Head | Tail | Last | Keys | Values | List | Reversed | Sorted))
        };
        let shows = |expr: &Typed| {
            let all = &expr.args[0];
            let has_order = matches!(all.ty, Type::List(_)) && expr.op != Op::Builtin(Sorted);
            !has_order && queried(expr).is_none() && all.ty.may_hold_name()
        };
        // A predicate's operands have no types yet.
        self.program.scoped
            && (self.typing.exprs().any(|expr| goes_through(&expr.op) && shows(expr))
                || self.plan.routes.all().iter().any(|route| route.template.has(goes_through)))
    }

    /// Whether a `spawn` makes it, or it can exit.
    pub fn kind_turns_over(&self, kind: KindId) -> bool {
        self.program.kinds[kind].spawned || self.machine(kind).exits()
    }

    /// By kind, a number if the order in which its components were made can both change and show. Kinds share one if
    /// the order between them does.
    pub fn creation_orders(&self) -> Table<KindId, Option<u32>> {
        let mut shown = self.kinds_seen_in_order();
        // Newcomers are made in the order of the receivers that spawn them, whatever their kinds.
        let mut spawners = FxHashSet::default();
        let spawned_on_receipt = self.program.kinds.ids().map(|kind| {
            let inputs = self.machine(kind).branches().filter(|(_, branch)| !branch.action.is_output());
            let born = |entry: &Entry| Vec::from_iter(entry.births().map(|birth| birth.kind.index()));
            reachable(inputs.flat_map(|(_, input)| born(&input.next)), |it| {
                born(&self.machines.of_kind.all()[it].start)
            })
        });
        let spawned_on_receipt: Vec<_> = spawned_on_receipt.collect();
        let spawns_any = |kind: KindId, of: &FxHashSet<KindId>| {
            spawned_on_receipt[kind.index()].iter().any(|&born| of.contains(&KindId::new(born)))
        };
        while let Some(kind) = self.kinds().find(|&kind| !spawners.contains(&kind) && spawns_any(kind, &shown)) {
            spawners.insert(kind);
            shown.insert(kind);
        }
        let changes = |kind: KindId| self.program.kinds[kind].copied || self.kind_turns_over(kind);
        let shared = spawners.iter().filter(|&&kind| changes(kind)).map(|kind| kind.0).min();
        let number = |kind: KindId| match spawners.contains(&kind) {
            true => shared,
            false => (shown.contains(&kind) && changes(kind)).then_some(kind.0),
        };
        self.program.kinds.ids().map(number).collect()
    }

    /// A search evaluates no measure.
    fn kinds_seen_in_order(&self) -> FxHashSet<KindId> {
        let parts = |exprs: &[Typed]| FxHashSet::from_iter(exprs.iter().flat_map(Typed::walk).map(std::ptr::from_ref));
        let (in_measures, in_properties) = (parts(&self.typing.measures), parts(&self.typing.properties));
        let seen = |expr: &Typed| {
            let ((_, kind), place) = (queried(expr)?, std::ptr::from_ref(expr));
            let shows = match expr.op {
                Op::Quantify(Quantifier::Count, _) => false,
                // A property meets the copies of a `!` in no particular order.
                Op::Quantify(..) if in_properties.contains(&place) && !self.kind_turns_over(kind) => false,
                Op::Quantify(..) => self.plan.order_can_show(self.program, &expr.args[1]),
                _ => true,
            };
            (shows && !in_measures.contains(&place)).then_some(kind)
        };
        self.typing.exprs().filter_map(seen).collect()
    }
}
