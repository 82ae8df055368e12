//! Constants, parameters and functions.

use super::code::Scope;
use super::{Generator, types};
use crate::ids::*;
use crate::ir::{Function, Op, Typed};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::quote;

impl Generator<'_> {
    /// The `param`s, in the order in which the runtime knows them.
    pub fn params(&self) -> impl Iterator<Item = GlobalId> {
        self.program.globals.iter().filter(|(_, global)| global.is_param).map(|(id, _)| id)
    }

    /// Functions read the globals while later ones are still being evaluated, so each starts with a
    /// placeholder. An extern type has none, and is wrapped in an `Option`.
    pub fn globals(&self) -> TokenStream {
        let globals = &self.types.globals;
        let names: Vec<_> = globals.ids().map(|global| self.global(global)).collect();
        let rust = globals.all().iter().map(|ty| types::optional(ty, ty.has_extern(), types::Site::Machine));
        let placeholders =
            globals.all().iter().map(|ty| if ty.has_extern() { quote!(None) } else { types::placeholder(ty) });
        let params: Vec<GlobalId> = self.params().collect();
        let evaluate = self.program.global_order.iter().map(|&global| {
            let (name, mut value) = (self.global(global), self.scope(None).owned(&self.typing.globals[global]));
            if let Ok(at) = params.binary_search(&global) {
                let given = types::from_fitting_value(&globals[global], quote!(given));
                value = quote!(match &params[#at] { Some(given) => #given, None => #value });
            }
            let value = if globals[global].has_extern() { quote!(Some(#value)) } else { value };
            quote!(globals.#name = #value;)
        });
        let extern_types = self.extern_types();
        quote! {
            #extern_types
            #[derive(Clone)]
            pub struct Globals { #(#names: #rust),* }
            fn evaluate_globals(params: &[Option<Value>]) -> Fallible<Globals> {
                let mut all = Globals { #(#names: #placeholders),* };
                let globals = &mut all;
                #(#evaluate)*
                Ok(all)
            }
        }
    }

    pub fn functions(&self) -> TokenStream {
        self.program.functions.iter().map(|(id, function)| self.define(id, function)).collect()
    }

    pub fn param_type(&self, param: VarId) -> &Type {
        self.program.variables[param].annotation.as_ref().unwrap_or(&Type::Any)
    }

    fn define(&self, id: FnId, function: &Function) -> TokenStream {
        let mut scope = self.scope(None);
        scope.function = Some(id);
        scope.borrowed.extend(function.params.iter().filter(|&&param| !self.param_type(param).is_copy()));
        let body = match &self.typing.functions[id] {
            None => self.call_extern(function),
            Some(body) if !self.skeleton && !tail_calls(id, body).is_empty() => self.looped(scope, id, body),
            Some(body) => {
                let result = scope.owned(body);
                quote!(let result = #result; Ok(result))
            }
        };
        let names = function.params.iter().map(|&param| self.variable(param));
        let rust = function.params.iter().map(|&param| types::passed(self.param_type(param)));
        let (name, result) = (self.function(id), types::rust(&function.result));
        quote!(fn #name(globals: &Globals, depth: rt::Depth, #(#names: #rust),*) -> Fallible<#result> { #body })
    }

    /// A function that calls itself last becomes a loop, which owns the parameters that change.
    fn looped(&self, mut scope: Scope<'_>, id: FnId, body: &Typed) -> TokenStream {
        let (calls, params) = (tail_calls(id, body), &self.program.functions[id].params);
        let changes = |&(at, &param): &(usize, &VarId)| calls.iter().any(|call| call.args[at].op != Op::Var(param));
        let changing: Vec<(usize, &VarId)> = params.iter().enumerate().filter(changes).collect();
        let names: Vec<_> = changing.iter().map(|&(_, &param)| self.variable(param)).collect();
        let copies: Vec<_> =
            changing.iter().map(|&(_, &param)| scope.variable(param).owned(self.param_type(param))).collect();
        scope.borrowed.retain(|param| changing.iter().all(|(_, changed)| *changed != param));
        let next_turn = |scope: &mut Scope<'_>, call: &Typed| {
            scope.allow_moves(&call.args);
            let (at, values): (_, Vec<_>) =
                (self.at(call.span), changing.iter().map(|&(at, _)| scope.owned(&call.args[at])).collect());
            scope.movable.clear();
            quote!(rt::tail_call(&mut turns, #at)?; (#(#names,)*) = (#(#values,)*);)
        };
        let turn = in_tail_position(&mut scope, id, body, &next_turn);
        quote!(#(let mut #names = #copies;)* let mut turns = 0; loop { #turn })
    }
}

fn tail_calls(function: FnId, expr: &Typed) -> Vec<&Typed> {
    let last = expr.args.len().saturating_sub(1);
    let is_tail = |&(at, _): &(usize, &Typed)| at == last || (expr.op == Op::If && at % 2 == 1);
    match expr.op {
        Op::Call(callee) if callee == function => vec![expr],
        Op::If | Op::And | Op::Or => {
            expr.args.iter().enumerate().filter(is_tail).flat_map(|(_, arg)| tail_calls(function, arg)).collect()
        }
        _ => Vec::new(),
    }
}

/// Statements that return the value of `expr`, or set up the loop's next turn.
fn in_tail_position(
    scope: &mut Scope<'_>,
    function: FnId,
    expr: &Typed,
    next_turn: &dyn Fn(&mut Scope<'_>, &Typed) -> TokenStream,
) -> TokenStream {
    match (&expr.op, &expr.args[..]) {
        (Op::Call(callee), _) if *callee == function => next_turn(scope, expr),
        (Op::If, args) => scope.conditional(args, |scope, branch| in_tail_position(scope, function, branch, next_turn)),
        (Op::And | Op::Or, [earlier @ .., last]) => {
            let (earlier, decisive) = (scope.all_owned(earlier), expr.op == Op::Or);
            let last = in_tail_position(scope, function, last, next_turn);
            quote!(#(if (#earlier) == #decisive { return Ok(#decisive); })* #last)
        }
        _ => {
            let result = scope.owned(expr);
            quote!(return Ok(#result);)
        }
    }
}
