//! Each benchmark as one would write it in Rust: one thread, checked arithmetic, and a fast hash map
//! from the addressed value to its components. Each knows its one program, so there is no scheduler,
//! no state and no second test of the predicate, and where a key is unique the map holds one slot.

use abc_bench::{Flags, add, first_free, insert, mul, neighbours};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

fn main() {
    let flags = Flags::read();
    match flags.program() {
        "ring" => ring(&flags),
        "pubsub" => pubsub(&flags),
        "broadcast" => broadcast(&flags),
        "groups" => groups(&flags),
        "nearby" => nearby(&flags),
        "colouring" => colouring(&flags),
        other => panic!("there is no baseline for `{other}`"),
    }
}

fn slots_by<K: Eq + std::hash::Hash>(keys: impl Iterator<Item = K>) -> FxHashMap<K, Vec<u32>> {
    let mut slots: FxHashMap<K, Vec<u32>> = FxHashMap::default();
    keys.zip(0..).for_each(|(key, slot)| slots.entry(key).or_default().push(slot));
    slots
}

fn ring(flags: &Flags) {
    struct Node {
        next: i64,
        seen: i64,
    }
    let n = flags.param("n", 1000);
    let mut nodes: Vec<Node> = (0..n).map(|i| Node { next: add(i, 1) % n, seen: 0 }).collect();
    let by_id: FxHashMap<i64, u32> = (0..n).zip(0..).collect();
    let (mut to, mut left, mut steps) = (0, flags.param("messages", 1_000_000), 0);
    while left > 0 {
        let node = &mut nodes[by_id[&to] as usize];
        node.seen = add(node.seen, 1);
        (to, left, steps) = (node.next, left - 1, steps + 1);
    }
    flags.report(steps, steps, nodes.iter().map(|node| node.seen));
}

fn pubsub(flags: &Flags) {
    let (n, messages) = (flags.param("n", 1000), flags.param("messages", 100_000));
    let (mut totals, topics, mut deliveries) = (vec![0; n as usize], n / 10, 0);
    let subscribers = slots_by((0..n).map(|i| i % topics));
    for i in 0..messages {
        let Some(slots) = subscribers.get(&(i % topics)) else { continue };
        slots.iter().for_each(|&slot| totals[slot as usize] = add(totals[slot as usize], i));
        deliveries += slots.len() as u64;
    }
    flags.report(messages as u64, deliveries, totals.into_iter());
}

fn broadcast(flags: &Flags) {
    let (n, messages) = (flags.param("n", 1000), flags.param("messages", 1000));
    let mut listeners: Vec<(i64, i64)> = (0..n).map(|weight| (weight, 0)).collect();
    for i in 0..messages {
        listeners.iter_mut().for_each(|(weight, total)| *total = add(add(*total, i), *weight));
    }
    flags.report(messages as u64, (messages * n) as u64, listeners.iter().map(|&(_, total)| total));
}

fn groups(flags: &Flags) {
    let (n, messages) = (flags.param("n", 1000), flags.param("messages", 100_000));
    let (mut moves, groups, mut deliveries) = (vec![0; n as usize], n / 10, 0);
    let (mut members, mut called) = (slots_by((0..n).map(|id| id % groups)), Vec::new());
    for i in 0..messages {
        // Everyone leaves, so the whole group is taken at once.
        let Some(group) = members.get_mut(&(i % groups)) else { continue };
        std::mem::swap(group, &mut called);
        deliveries += called.len() as u64;
        for id in called.drain(..) {
            let moves = &mut moves[id as usize];
            members.entry(add(add(id.into(), mul(*moves, 7)), i) % groups).or_default().push(id);
            *moves = add(*moves, 1);
        }
    }
    flags.report(messages as u64, deliveries, moves.into_iter());
}

fn nearby(flags: &Flags) {
    let (side, messages) = (flags.param("side", 100), flags.param("messages", 100_000));
    let by_place: FxHashMap<(i64, i64), u32> = (0..mul(side, side)).map(|i| (i % side, i / side)).zip(0..).collect();
    let (mut hits, mut deliveries) = (vec![0; by_place.len()], 0);
    for i in 0..messages {
        let (cx, cy) = (mul(i, 7) % side, mul(i, 13) / 5 % side);
        for y in add(cy, -1)..add(cy, 2) {
            for &slot in (add(cx, -1)..add(cx, 2)).filter_map(|x| by_place.get(&(x, y))) {
                hits[slot as usize] = add(hits[slot as usize], 1);
                deliveries += 1;
            }
        }
    }
    flags.report(messages as u64, deliveries, hits.into_iter());
}

fn colouring(flags: &Flags) {
    struct Vertex {
        nbr: Vec<i64>,
        waiting: i64,
        used: Vec<i64>,
        colour: i64,
    }
    let n = flags.param("n", 1000);
    let vertex = |id| {
        let nbr = neighbours(id, n);
        Vertex { waiting: nbr.iter().filter(|&&other| other > id).count() as i64, nbr, used: Vec::new(), colour: 0 }
    };
    let mut vertices: Vec<Vertex> = (0..n).map(vertex).collect();
    let by_id: FxHashMap<i64, u32> = (0..n).zip(0..).collect();
    let mut ready: VecDeque<usize> = (0..vertices.len()).filter(|&slot| vertices[slot].waiting == 0).collect();
    let (mut steps, mut deliveries) = (0, 0);
    while let Some(slot) = ready.pop_front() {
        let (colour, nbr) = (first_free(&vertices[slot].used), std::mem::take(&mut vertices[slot].nbr));
        for other in nbr.iter().take_while(|&&other| other < slot as i64).map(|other| by_id[other] as usize) {
            let vertex = &mut vertices[other];
            insert(&mut vertex.used, colour);
            vertex.waiting = add(vertex.waiting, -1);
            ready.extend((vertex.waiting == 0).then_some(other));
            deliveries += 1;
        }
        (vertices[slot].colour, vertices[slot].nbr, steps) = (colour, nbr, steps + 1);
    }
    flags.report(steps, deliveries, vertices.iter().map(|vertex| vertex.colour));
    std::mem::forget(vertices);
}
