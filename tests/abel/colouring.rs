fn first_free(used: &abc_rt::Set<i64>) -> i64 {
    (1..).find(|colour| !used.contains(colour)).unwrap_or_default()
}
