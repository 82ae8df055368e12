//! This crate's own files, which `abcc` unpacks and builds, so that it needs no checkout.

macro_rules! files {
    ($($path:literal,)+) => {
        &[$(($path, include_str!(concat!("../", $path)))),+]
    };
}

/// Each file's path from the crate's root, and its text.
pub static FILES: &[(&str, &str)] = files![
    "Cargo.toml",
    "src/cli/batch.rs",
    "src/cli/check.rs",
    "src/cli/data/cell.rs",
    "src/cli/data/columns.rs",
    "src/cli/data/csv.rs",
    "src/cli/data/json.rs",
    "src/cli/data/literal.rs",
    "src/cli/data/mod.rs",
    "src/cli/data/untyped.rs",
    "src/cli/fatal.rs",
    "src/cli/flags.rs",
    "src/cli/job.rs",
    "src/cli/mod.rs",
    "src/cli/node.rs",
    "src/cli/progress.rs",
    "src/cli/replay.rs",
    "src/cli/report/csv.rs",
    "src/cli/report/json.rs",
    "src/cli/report/mod.rs",
    "src/cli/report/step.rs",
    "src/cli/report/table.rs",
    "src/cli/report/tally.rs",
    "src/cli/report/trace.rs",
    "src/cli/report/waits.rs",
    "src/cli/run.rs",
    "src/cli/setup.rs",
    "src/cli/verify.rs",
    "src/cluster/address.rs",
    "src/cluster/admission.rs",
    "src/cluster/batch.rs",
    "src/cluster/connection.rs",
    "src/cluster/entry.rs",
    "src/cluster/identity.rs",
    "src/cluster/ledger.rs",
    "src/cluster/log.rs",
    "src/cluster/member.rs",
    "src/cluster/mod.rs",
    "src/cluster/options.rs",
    "src/cluster/pace.rs",
    "src/cluster/participant.rs",
    "src/cluster/presence.rs",
    "src/cluster/share.rs",
    "src/cluster/stream.rs",
    "src/cluster/wire.rs",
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
    "src/host/node.rs",
    "src/host/step.rs",
    "src/host/system.rs",
    "src/host/verification.rs",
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
    "src/verify/cycles.rs",
    "src/verify/expand.rs",
    "src/verify/explore.rs",
    "src/verify/mod.rs",
    "src/verify/pack.rs",
    "src/verify/path.rs",
    "src/verify/search.rs",
    "src/verify/shelf.rs",
    "src/verify/store.rs",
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
