//! This crate's own files, which `abcc` unpacks and builds, so that it needs no checkout.

macro_rules! files {
    ($($path:literal,)+) => {
        &[$(($path, include_str!(concat!("../", $path)))),+]
    };
}

/// Each file's path from the crate's root, and its text.
pub static FILES: &[(&str, &str)] = files![
    "Cargo.toml",
    "src/layers/cli/batch.rs",
    "src/layers/cli/check.rs",
    "src/layers/cli/dispatch.rs",
    "src/layers/cli/fatal.rs",
    "src/layers/cli/finished.rs",
    "src/layers/cli/flags.rs",
    "src/layers/cli/job.rs",
    "src/layers/cli/json.rs",
    "src/layers/cli/mod.rs",
    "src/layers/cli/node.rs",
    "src/layers/cli/progress.rs",
    "src/layers/cli/report/csv.rs",
    "src/layers/cli/report/json.rs",
    "src/layers/cli/report/mod.rs",
    "src/layers/cli/report/table.rs",
    "src/layers/cli/report/tally.rs",
    "src/layers/cli/run.rs",
    "src/layers/cli/setup.rs",
    "src/layers/cli/status.rs",
    "src/layers/cli/stop.rs",
    "src/layers/cli/trace/mod.rs",
    "src/layers/cli/trace/origin.rs",
    "src/layers/cli/trace/replay.rs",
    "src/layers/cli/trace/step.rs",
    "src/layers/cli/trace/tracer.rs",
    "src/layers/cli/verify.rs",
    "src/layers/cli/waits.rs",
    "src/layers/cluster/address.rs",
    "src/layers/cluster/admission.rs",
    "src/layers/cluster/batch.rs",
    "src/layers/cluster/connection.rs",
    "src/layers/cluster/entry.rs",
    "src/layers/cluster/identity.rs",
    "src/layers/cluster/ledger.rs",
    "src/layers/cluster/log.rs",
    "src/layers/cluster/member.rs",
    "src/layers/cluster/mod.rs",
    "src/layers/cluster/options.rs",
    "src/layers/cluster/pace.rs",
    "src/layers/cluster/participant.rs",
    "src/layers/cluster/presence.rs",
    "src/layers/cluster/removal.rs",
    "src/layers/cluster/share.rs",
    "src/layers/cluster/stream.rs",
    "src/layers/cluster/wire.rs",
    "src/layers/console.rs",
    "src/layers/data/cell.rs",
    "src/layers/data/columns.rs",
    "src/layers/data/csv.rs",
    "src/layers/data/input.rs",
    "src/layers/data/json.rs",
    "src/layers/data/literal.rs",
    "src/layers/data/mod.rs",
    "src/layers/data/untyped.rs",
    "src/engine/any.rs",
    "src/engine/behaviour.rs",
    "src/engine/core.rs",
    "src/engine/delivery.rs",
    "src/engine/externs.rs",
    "src/engine/fault.rs",
    "src/engine/index/grid.rs",
    "src/engine/index/hash.rs",
    "src/engine/index/lazy.rs",
    "src/engine/index/mod.rs",
    "src/engine/index/ordered.rs",
    "src/engine/index/spans.rs",
    "src/engine/memory.rs",
    "src/engine/mod.rs",
    "src/engine/model.rs",
    "src/engine/ops.rs",
    "src/engine/program.rs",
    "src/engine/record.rs",
    "src/engine/recursion.rs",
    "src/engine/registry.rs",
    "src/engine/replication.rs",
    "src/engine/replication/saved.rs",
    "src/engine/rng.rs",
    "src/engine/running.rs",
    "src/engine/schedule.rs",
    "src/engine/scopes.rs",
    "src/engine/scopes/saved.rs",
    "src/engine/script.rs",
    "src/engine/table.rs",
    "src/engine/threads.rs",
    "src/error.rs",
    "src/host/builder.rs",
    "src/host/handle.rs",
    "src/host/items.rs",
    "src/host/mod.rs",
    "src/layers/cluster/node.rs",
    "src/layers/mod.rs",
    "src/host/step.rs",
    "src/host/system.rs",
    "src/layers/verify/verification.rs",
    "src/lib.rs",
    "src/text.rs",
    "src/values/data.rs",
    "src/values/iter.rs",
    "src/values/map.rs",
    "src/values/mod.rs",
    "src/values/name.rs",
    "src/values/opaque.rs",
    "src/values/set.rs",
    "src/values/sorted.rs",
    "src/values/value.rs",
    "src/layers/verify/cycles.rs",
    "src/layers/verify/end.rs",
    "src/layers/verify/expand.rs",
    "src/layers/verify/explore.rs",
    "src/layers/verify/mod.rs",
    "src/layers/verify/pack.rs",
    "src/layers/verify/path.rs",
    "src/layers/verify/search.rs",
    "src/layers/verify/shelf.rs",
    "src/layers/verify/store.rs",
];

#[cfg(test)]
mod tests {
    use std::path::Path;

    #[test]
    fn every_file_is_listed() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let mut paths = vec![root.join("src")];
        while let Some(path) = paths.pop() {
            if let Ok(entries) = path.read_dir() {
                paths.extend(entries.map(|entry| entry.unwrap().path()));
            } else if !path.ends_with("source.rs") && !path.ends_with("tests.rs") {
                assert!(super::FILES.iter().any(|(listed, _)| root.join(listed) == path), "list {path:?}");
            }
        }
    }
}
