//! The examples in the README and the manual are run. The cluster's tests have the page that needs a server.

#![cfg(unix)]

use abc_tests::{root, test_page};

#[test]
fn every_example_does_what_its_page_says() {
    let pages = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages
        .filter(|page| page.extension().is_some_and(|extension| extension == "md") && !page.ends_with("cluster.md"));
    let (counts, wrong): (Vec<_>, Vec<_>) = pages
        .chain([root().join("README.md")])
        .map(|page| test_page(&page, &std::fs::read_to_string(&page).unwrap()))
        .unzip();
    assert!(wrong.iter().all(Vec::is_empty), "{}", wrong.concat().join("\n"));
    assert!(counts.iter().sum::<usize>() > 20);
}
