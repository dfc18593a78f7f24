//! Imports real files of each format from `$ROUTELAB_DATA`; see docs/contributor/outside-data.md.

use super::ROUTERS;
use crate::support::{Scratch, files_in, outside_data};

#[test]
fn every_file_of_cs145_and_cs340_passes_its_assertions() {
    for (course, ending) in [("cs145", ".json"), ("cs340", ".event")] {
        let Some(folder) = outside_data(course) else { return };
        for file in files_in(folder, ending) {
            Scratch::new().routelab(&["run", &file, "--judge"]).exits(0).prints("passed");
        }
    }
}

#[test]
fn every_topology_converges_on_its_shortest_paths() {
    let Some(folder) = outside_data("topologies") else { return };
    for file in files_in(folder, "") {
        // A debug build is too slow to run 500 routers, so check only that it reads the file.
        if cfg!(debug_assertions) && file.ends_with("gabriel-500.json") {
            let ran = Scratch::new().routelab(&["run", &file, "--cost", "length"]).exits(2);
            ran.complains("its edges hold numbers in dist");
            continue;
        }
        let cost: &[_] = if file.ends_with(".json") { &["--cost", "dist"] } else { &[] };
        let arguments = [&["run", &file, "--judge", "--in-process"], cost].concat();
        Scratch::new().routelab(&arguments).exits(0).prints("passed");
    }
}

#[test]
fn each_reference_router_reproduces_the_cs438_output() {
    let Some(folder) = outside_data("cs438") else { return };
    let output = std::fs::read_to_string(format!("{folder}/output.txt")).unwrap();
    for router in ROUTERS {
        let log = Scratch::new().log_of(&folder, &["--router", router, "--judge"]);
        assert_eq!(log, output, "{router}");
    }
}
