//! What generated code imports.

macro_rules! prelude {
    ($($first:ident $(:: $module:ident)* => [$($name:ident),+];)+) => {
        $(pub use $first $(:: $module)*::{$($name),+};)+

        /// The compiler gives none of these names to an item of its own.
        pub const NAMES: &[&str] = &[$($(stringify!($name)),+),+];
    };
}

prelude! {
    crate => [Data, Map, Name, Opaque, Set, Value];
    crate::engine => [
        Acting, ActionInfo, Attribute, Attributes, Behaviour, Check, Clock, Clocked, Columns, Core, Entries, Fallible,
        Fault, Field, Finder, Fit, Form, Hearing, Id, Index, Inlet, Inline, KindInfo, LabelInfo, Listening, Members, Mode,
        Model, NameTest, Offers, Parcel, Placed, Pool, PoolQuestion, Population, Program, PropertyInfo, Queue, ROOT, Reached,
        Receive, Recipients, Rows, Senses, Shared, SharedIndex, Sharer, Sharing, Site, Structure, Sweep, Threads, Turn,
        Type, UNBOUNDED, Waits, Winding, Word, Words, address_each, any, at, attempt, choose_one, compare_numbers,
        countable, deliver_each, intersect, is_hidden, is_there, keep_takers_of_each, known, mix, observe, outlined,
        present, rank_above, rank_below, rank_within, ranks_near, replicate, settle_receivers, unreachable
    ];
    crate::engine::ops => [
        Depth, NamedRange, Overflow, Pass, abs, add, at_index, at_index_mut, at_key, at_key_mut, atan2, cos, count, div,
        element, exists, floor, forall, greatest, is_set, least, max, merge, min, mul, narrow, neg, nonempty, number,
        overlap, pass, range, range_len, rem, remove_first, set_with_room, sin, sub, sum_floats, sum_ints, supplied,
        tail, tail_call, unite
    ];
    crate::engine::ops => [Turns];
    crate::engine => [Window, draws];
    crate::engine::ops => [Deferred, Gather, counted, keep_greatest, keep_least];
    crate::engine::ops => [ceil, exp, ln, pow, pow_ints, reversed, round, sorted, tan, text_of, truncate, vector];
    crate::host => [Hosted, HostedProgram, Shown, Shows];
    std::any => [Any];
    std::borrow => [Cow];
    std::cmp => [Ordering];
    std::mem => [replace, take];
    std::ops => [Range];
    std::sync => [Arc];
}
