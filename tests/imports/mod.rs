//! Topologies, and the files of other courses.

mod courses;
mod outside_data;
mod refusals;
mod topologies;

use crate::support::{Scratch, project_file};

const ROUTERS: [&str; 3] = ["flooding", "distance-vector", "path-finding"];

fn sample(name: &str) -> String {
    project_file(&format!("tests/imports/samples/{name}"))
}

fn text_of(name: &str) -> String {
    std::fs::read_to_string(sample(name)).unwrap()
}

/// One router's final table, as `dest:cost>next_hop`.
fn table(file: &str, flags: &[&str], router: &str) -> String {
    let arguments = [&["run", file, "--in-process", "--json", "--judge"], flags].concat();
    let state = Scratch::new().routelab(&arguments).exits(0).json();
    let routes =
        state["routes"].as_array().unwrap().iter().filter(|route| route["router"] == router);
    let rows =
        routes.map(|route| format!("{}:{}>{}", route["dest"], route["cost"], route["next_hop"]));
    rows.collect::<Vec<_>>().join(" ").replace('"', "")
}
