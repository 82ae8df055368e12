//! The cache: sharing it, and damage to it.

use abc_tests::{Folder, Ran, entries, root, shared_runtimes};
use serde_json::json;
use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::SystemTime;

#[test]
fn a_cache_that_cannot_be_made_is_named() {
    let folder = Folder::with_program("tour");
    let ran = Ran::of(folder.command(&["run", "model.abc"]).env("XDG_CACHE_HOME", folder.path("model.abc")));
    ran.exits(2).says(&["cannot use the cache in", "XDG_CACHE_HOME"]);
}

fn files(entry: &Path) -> impl Iterator<Item = PathBuf> {
    entry.read_dir().unwrap().map(|file| file.unwrap().path())
}

fn start(command: &mut Command) -> Child {
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Each takes a file in an entry.
const DAMAGE: [fn(&Path); 6] = [
    |file| fs::write(file, "").unwrap(),
    |file| {
        let mut bytes = fs::read(file).unwrap();
        *bytes.last_mut().unwrap() ^= 1;
        fs::write(file, bytes).unwrap();
    },
    |file| files(file.parent().unwrap()).for_each(|file| fs::remove_file(file).unwrap()),
    |file| fs::remove_file(file).and_then(|()| fs::create_dir(file)).unwrap(),
    |file| {
        fs::set_permissions(file, Permissions::from_mode(file.metadata().unwrap().permissions().mode() ^ 0o111))
            .unwrap()
    },
    |file| {
        file.parent()
            .into_iter()
            .for_each(|entry| fs::remove_dir_all(entry).and_then(|()| fs::write(entry, "")).unwrap())
    },
];

#[test]
fn a_damaged_program_is_built_again() {
    let folder = Folder::with_model("system Main = 0; property never: always ff;").with_own_cache();
    let only_program =
        || <[_; 1]>::try_from(entries(&folder.path(Folder::OWN_CACHE), "program-")).unwrap()[0].join("program");
    folder.abcc(&["verify", "model.abc"]).exits(1);
    let whole = fs::read(only_program()).unwrap();
    for damage in DAMAGE {
        damage(&only_program());
        for child in [(); 2].map(|()| start(&mut folder.command(&["verify", "model.abc"]))) {
            Ran::from(child.wait_with_output().unwrap()).exits(1).prints(&["never"]);
        }
        assert!(fs::read(only_program()).unwrap() == whole);
    }
}

/// The cold start below goes on to the end of such a build.
#[test]
fn a_damaged_runtime_is_not_used() {
    for damage in DAMAGE {
        let folder = Folder::with_model("system Main = 0;");
        for runtime in shared_runtimes().iter().filter(|runtime| runtime.join("links").exists()) {
            let copy = folder.path(Folder::OWN_CACHE).join("abcc").join(runtime.file_name().unwrap());
            fs::create_dir_all(&copy).unwrap();
            let (own, others): (Vec<_>, Vec<_>) =
                files(runtime).partition(|file| file.file_name().unwrap().to_string_lossy().contains("abc_rt"));
            let place = |file: &Path| copy.join(file.file_name().unwrap());
            others.iter().for_each(|file| std::os::unix::fs::symlink(file, place(file)).unwrap());
            own.iter().for_each(|file| _ = fs::copy(file, place(file)).unwrap());
            damage(&place(&own[0]));
        }
        // This stops cargo at once.
        let ran = Ran::of(folder.command(&["build", "model.abc"]).env("CARGO_BUILD_JOBS", "0"));
        ran.exits(2).says(&["Building the runtime again: its files were damaged", "cargo cannot build the runtime"]);
        assert!(!folder.path("model").exists());
    }
}

#[test]
fn old_entries_of_any_layout_are_pruned() {
    let folder = Folder::with_model("system Main = 0;").with_own_cache();
    let cache = folder.path(Folder::OWN_CACHE);
    for name in (0..310).map(|number| format!("program-{number}")).chain(["scratch-left".into()]) {
        File::create(cache.join("abcc").join(name)).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    }
    folder.run("").ok();
    assert_eq!(["program-", "scratch-"].map(|sort| entries(&cache, sort).len()), [300, 0]);
}

/// The name, version, source and checksum of each crate from a registry.
fn locked(folder: &Path) -> Vec<String> {
    let lock = fs::read_to_string(folder.join("Cargo.lock")).unwrap();
    let packages = lock.split("[[package]]").filter(|package| package.contains("checksum = "));
    packages.map(|package| package.trim().lines().take(4).collect()).collect()
}

/// Building the runtime is slow, so this one test has every hardship.
#[test]
fn concurrent_cold_starts_offline_inside_another_workspace() {
    let folder = Folder::empty();
    folder.write("Cargo.toml", "[workspace]\nmembers = [\"missing\"]\n");
    let config = "[build]\ntarget = 'wasm32-unknown-unknown'\ntarget-dir = 'theirs'\nrustflags = ['--bogus']\n\
                  [profile.release]\nlto = true\npanic = 'unwind'\n";
    // The other tests have the optimised runtime.
    folder.write(".cargo/config.toml", format!("{config}package.'*'.opt-level = 0\n"));
    let models = ["my models/1st-try.abc", "my models/1st-try.abc", "my models/-é.abc"];
    models.iter().for_each(|model| folder.write(model, "system Main = { a = 1 } : ()@ff with [a := 2];"));
    // A cleaner has been here, and left the folders.
    let cache = folder.path("my cache-1");
    for runtime in shared_runtimes() {
        fs::create_dir_all(cache.join("abcc").join(runtime.file_name().unwrap())).unwrap();
    }
    let children = models.map(|model| {
        let mut command = folder.command(&["run", model, "--format=json"]);
        command.env("XDG_CACHE_HOME", &cache).env("CARGO_NET_OFFLINE", "true");
        // As on nightly, where cargo leaves only a stub of the metadata in each library.
        command.env("RUSTC_BOOTSTRAP", "1").env("CARGO_UNSTABLE_NO_EMBED_METADATA", "true");
        start(&mut command)
    });
    for child in children {
        assert_eq!(Ran::from(child.wait_with_output().unwrap()).attributes(), [json!({"a": 2})]);
    }
    let mut runtimes = entries(&cache, "runtime-");
    runtimes.retain(|runtime| files(runtime).next().is_some());
    let counts = ["program-", "scratch-", "lock-"].map(|sort| entries(&cache, sort).len());
    assert_eq!((runtimes.len(), counts, files(&folder.path("")).count()), (1, [2, 0, 0], 4));
    let (built, tested) = (locked(&runtimes[0]), locked(root()));
    assert!(!built.is_empty() && built.iter().all(|package| tested.contains(package)), "{built:#?}");
}
