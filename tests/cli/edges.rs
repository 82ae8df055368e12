//! `--edges`.

use abc_tests::{Folder, Ran};
use serde_json::{Value, json};

fn with(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::with_program("records");
    files.iter().for_each(|(file, contents)| folder.write(file, contents));
    folder
}

fn read(kind: &str, file: &str, contents: &str, flags: &str) -> Ran {
    with(&[(file, contents)]).run(&format!("--edges {kind}.nbr={file} --format json {flags}"))
}

/// Each id with its neighbours.
#[track_caller]
fn graph(ran: Ran) -> Value {
    ran.attributes().iter().map(|vertex| json!([vertex["id"], vertex["nbr"]])).collect()
}

#[track_caller]
fn without_warning(ran: Ran) -> Value {
    assert_eq!(ran.stderr, "");
    graph(ran)
}

#[test]
fn every_format_gives_the_same_graph() {
    for (file, contents) in [
        ("a.txt", "# a \"remark\n\n3 1\n1  2 # another\n\t3\t1\n"),
        ("a.txt", "\u{feff}% sym\r\n1\t2\t0.5\r\n3\t1\t7\r\n"),
        ("a.txt", "1 2 {'weight': 3, 'a': 1}\n3 1 {}"),
        ("a.txt", "1.000000000000000000e+00 2.000000000000000000e+00\n3.0 1.0\n"),
        ("a.txt", "FromNodeId\tToNodeId\n1\t2\n3 1\n"),
        ("a.csv", "1,2\n3, 1\n"),
        ("a.csv", "Roads\n\nleft;right;length\n1;2;0,5\n;;\nleft;right;length\n3;1;\"a;b\"\n"),
        ("a.csv", "Id,Target,Source,Type\n0,2,1,x\n1,1,3,y\n"),
        ("a.csv", "\"\",\"V1\",\"V2\"\n\"1\",1,2\n\"2\",3,1\n"),
        ("a.tsv", "\t0\t1\n0\t1\t2\n1\t3\t1\n"),
        ("a.csv", "node1,node2,start,end\n1,2,1990,1995\n3,1,1990,1995\n"),
        ("a.csv", "id,from_station,to_station\n7,1,2\n8,3,1\n"),
        ("a.csv", "source,target\n1,2\nTarget,Source\n1,3\n"),
        ("a.txt", "\"from\" \"to\"\n\"1\" 1 2\n\"2\" 3 1\n"),
        ("a.txt", "1 -> 2\n3 -> 1\n"),
        ("a.col", "c A graph\nc\np edge 3 2\ne 1 2\nn 1 5\ne 3 1\n"),
        ("a.gr", "p sp 3 2\na 1 2 10\na 3 1 4\n"),
        ("a", "%%MatrixMarket matrix coordinate real general\n% A remark\n3 3 2\n1 2 0.5\n3 1 -1e3\n"),
    ] {
        let both = json!([[1, [2, 3]], [2, [1]], [3, [1]]]);
        assert_eq!(without_warning(read("Node", file, contents, "")), both, "{contents}");
        assert_eq!(
            graph(read("Node", file, contents, "--directed")),
            json!([[1, [2]], [2, []], [3, [1]]]),
            "{contents}"
        );
    }
}

#[test]
fn numbered_formats_have_all_their_vertices_and_count_their_edges() {
    let symmetric = "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n2 2\n";
    assert_eq!(without_warning(read("Node", "a", symmetric, "--directed")), json!([[1, [2]], [2, [1, 2]], [3, []]]));
    assert_eq!(
        without_warning(read("Town", "a", "p edge 3 2\ne 1 2\n", "")),
        json!([["1", ["2"]], ["2", ["1"]], ["3", []]])
    );
    read("Node", "a", "p edge 3 7\ne 1 2\n", "").ok().says(&["a:1: this declares 7 edges, but the file has 1"]);
}

#[test]
fn ids_may_be_text() {
    let expected = json!([["Ely", ["New York"]], ["New York", ["Ely", "Rye"]], ["Rye", ["New York"]]]);
    for (file, contents) in [
        ("a.csv", "New York,Ely\nRye,New York\n"),
        ("a.csv", "source,target\nNew York,Ely\nRye,New York\n"),
        ("a.csv", "node1,node2\nNew York,Ely\nRye,New York\n"),
        ("a.csv", "here,there,miles\nNew York,Ely,3\nRye,New York,4\n"),
        ("a.csv", "New York;Ely;2,5\nRye;New York;3\n"),
        ("a.csv", "New York,Ely,NA\nRye,New York,3\n"),
        ("a.csv", "source,target\nNew York,Ely\nSource,Target\nRye,New York\n"),
        ("a.txt", "New York\tEly\nRye\tNew York\n"),
        ("a.txt", "\"New York\" Ely\nRye \"New York\"\n"),
    ] {
        assert_eq!(without_warning(read("Town", file, contents, "")), expected, "{contents}");
    }
    // These look like a header or like DIMACS, and are edges.
    for contents in ["a,b\nb,c\n", "a b\nc b\n", "c b\na b\n"] {
        assert_eq!(
            without_warning(read("Town", "a", contents, "")),
            json!([["a", ["b"]], ["b", ["a", "c"]], ["c", ["b"]]])
        );
    }
    for doubtful in ["person,friend\nAda,Ben\n", "a,b\nc,d\n", "node1,node2\nnode3,node4\n"] {
        assert_eq!(read("Town", "a.csv", doubtful, "").says(&["a.csv:1:", "if it is a header"]).attributes().len(), 4);
    }
    read("Town", "a.csv", "from,to\n#rust,ben\nada,ben\n", "").ok().says(&["a.csv:2:", "skipped as a comment"]);
    read("Town", "a", "Ada Lovelace E1 {}\n", "").ok().says(&["a:1:", "only the first two ids"]);
    assert_eq!(without_warning(read("Town", "a", "1 2 0,5\n", "")), json!([["1", ["2"]], ["2", ["1"]]]));
}

#[test]
fn random_edges_give_what_a_map_of_sets_gives() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut id = || [random.i64(0..40), random.i64(-3..3) << 40, random.i64(0..4000)][random.usize(0..3)];
    let pairs: Vec<_> = (0..2000).map(|_| (id(), id())).collect();
    let mut expected = std::collections::BTreeMap::<i64, std::collections::BTreeSet<i64>>::new();
    for &(from, to) in &pairs {
        expected.entry(from).or_default().insert(to);
        expected.entry(to).or_default().insert(from);
    }
    let text: String = pairs.iter().map(|(from, to)| format!("{from} {to}\n")).collect();
    assert_eq!(without_warning(read("Node", "a", &text, "")), json!(Vec::from_iter(expected)));
}

#[test]
fn edges_fill_the_instances_of_data() {
    let ports = "id,depth,nbr\nrye,3,\nely,4,{rye}\nhull,9,\n";
    let folder = with(&[("ports.csv", ports), ("a", "hull ely\n"), ("b", "hull york\nyork bath\n")]);
    let ran = folder.run("--edges Port.nbr=a --data Port=ports.csv --format json");
    assert_eq!(without_warning(ran), json!([["rye", []], ["ely", ["hull", "rye"]], ["hull", ["ely"]]]));
    folder
        .run("--edges Port.nbr=b --data Port=ports.csv")
        .exits(2)
        .says(&["b: an edge has the id `bath`", "1 other id"]);
    folder.run("--edges Port.nbr=a").exits(2).says(&["gives no `depth`", "--data Port=FILE"]);
}

#[test]
fn several_files_make_one_set_of_instances_and_a_trace_keeps_them() {
    let folder = with(&[("a", "1 2\n"), ("b", "1 3\n"), ("c", "4 2\n4 1\n")]);
    let flags = "--edges Node.nbr=a --edges Node.nbr=b --edges Node.more=c --directed";
    let first = folder.run(&format!("{flags} --format json --trace=t --trace-format json")).attributes();
    assert_eq!((first.len(), &first[0]["nbr"], &first[3]["more"]), (4, &json!([2, 3]), &json!([1, 2])));
    assert_eq!(folder.run("--replay t --format json").attributes(), first);
    folder.run("--edges Node.nbr=a --trace=a").exits(2).says(&["would overwrite a"]);
}

#[test]
fn what_is_not_a_graph_says_why() {
    let matrix = "%%MatrixMarket matrix coordinate real general\n";
    for (kind, contents, cause) in [
        ("Node", "1 2\n2 x\n", "a:2: column 2: expected int, found `x`; for ids that are text, declare `id: str`"),
        ("Node", "ann bob\nbob cat\n1 2\n", "a:1: column 1: expected int, found `ann`"),
        ("Node", "1 2.5\n", "expected int, found `2.5`"),
        ("Node", "1 2 3 4\n2 3\n", "a:1: the rows differ in length, as in an adjacency list"),
        ("Town", "a,\"b\nc,d\n", "a:1:3: this quote is never closed"),
        ("Node", "p edge 2 1\ne 1 3\n", "a:2: expected a vertex from 1 to 2, found `3`"),
        ("Node", "p edge 2 1\ne 1\n", "ends before its second vertex"),
        ("Node", "c\ne 1 2\n", "expected `p edge"),
        ("Node", "p edge 99999999999 1\n", "the limit of 100,000,000 vertices"),
        ("Node", &format!("{matrix}2 3 1\n1 1 1\n"), "2 rows and 3 columns"),
        ("Node", &format!("{matrix}2 2 3\n1 1 1\n"), "a:2: this declares 3 edges, but the file has 1"),
        ("Node", "%%MatrixMarket matrix array real general\n1 1\n1\n", "dense matrix"),
        ("Town", "digraph G {\na -> b\n}", "the DOT language"),
        ("Town", "[[1, 2]]", "JSON"),
        ("Town", "(0, 0) (1, 0) {}\n", "tuples"),
        ("Node", "% bip unweighted\n1 1\n", "two sides"),
        ("Node", ";1;2;3\n1;0;1;0\n2;1;0;1\n3;0;1;0\n", "an adjacency matrix"),
        ("Node", "0. 1. 0.\n1. 0. 1.\n0. 1. 0.\n", "an adjacency matrix"),
    ] {
        read(kind, "a", contents, "").exits(2).says(&[cause]);
    }
    read("Node", "a", "-100 1\n", "").exits(3).says(&["in the vertex `-100` of a"]);
    for (contents, warning) in [
        ("# none\n", "a has no edges"),
        (",2,7\n1,3,9\n", "a:1: this row has only one id"),
        ("1 2 3\n2 1 3\n3 1 2\n", "only the first two ids"),
        ("id,left,right\n7,1,2\n", "to pick others"),
        ("1 2\n3\n", "a:2: this row has only one id"),
        ("4 3\n0 1\n1 2\n2 0\n", "if it counts"),
    ] {
        read("Node", "a", contents, "").ok().says(&[warning]);
    }
}

#[test]
fn a_wrong_flag_is_refused_before_any_file_is_read() {
    for (flags, cause) in [
        ("--edges a.txt", "write `--edges KIND.ATTRIBUTE=FILE`"),
        ("--edges Node=a.txt", "names no attribute"),
        ("--edges Nod.nbr=a", "did you mean `Node`?"),
        ("--edges Node.nbrs=a", "did you mean `nbr`?"),
        ("--edges Node.weight=a", "to be a set<int>"),
        ("--edges Person.town=a", "an attribute `id`"),
        ("--edges Node.nbr=- --data Node=-", "only once"),
        ("--directed", "needs `--edges`"),
    ] {
        with(&[]).run(flags).exits(2).says(&[cause]);
    }
}
