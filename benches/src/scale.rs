//! Many routers, many events, and little memory.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::Table;
use crate::bench::{Bench, Result, ensure, project_file};
use crate::memory::{run_weighed, run_weighed_to};
use crate::run::{median, run, run_watched, seconds, verdict};

pub const TABLE: Table = Table {
    columns: &["Work", "Time", "Memory", "Goal"],
    rows: &[
        ("files", files),
        ("routers", |bench| in_process(bench, "--lab", &["shortest-path"])),
        ("more-routers", |bench| {
            in_process(bench, "--router", &["distance-vector", "path-finding"])
        }),
        ("more-labs", |bench| in_process(bench, "--lab", &["ospf", "bgp", "mpls"])),
        ("events", events),
        ("grade", grade),
    ],
};

fn print(bench: &Bench, work: &str, time: f64, megabytes: f64, goal: &str) {
    bench.print(&[work, &seconds(time), &format!("{megabytes:.0} MB"), goal]);
}

/// Writes an edge list in which each router joins the one before it, and an earlier one at random.
fn network(bench: &Bench, routers: u64) -> Result<&'static str> {
    let (mut text, mut random) = ("0 1 1\n".to_owned(), 1);
    for at in 2..routers {
        // Park and Miller's generator.
        random = random * 48_271 % 0x7fff_ffff;
        writeln!(text, "{at} {} {}", at - 1, 1 + random % 19)?;
        writeln!(text, "{at} {} {}", random % (at - 1), 1 + random % 17)?;
    }
    fs::write(bench.path("net.edges"), text)?;
    Ok("net.edges")
}

fn files(bench: &Bench) -> Result<()> {
    let file = network(bench, 1000)?;
    let under = |limit: &str| {
        let script = format!("ulimit {limit} 1024 && exec \"$@\"");
        bench.command("sh", &["-c", &script, "sh", &bench.binary, "run", file])
    };
    let ran = run(&mut under("-Sn"))?;
    ensure(ran.stdout.contains("1000 routers"), "not all routers ran")?;
    let work = "1,000 router processes, a soft limit of 1,024 files";
    bench.print(&[work, &seconds(ran.wall), "", &verdict("runs", true)]);

    let refused = run_watched(&mut under("-n"), 3, |_| Ok(()))?;
    let goal = verdict("explained", refused.stderr.contains("the hard limit is 1024"));
    bench.print(&["The same under a hard limit", &seconds(refused.wall), "", &goal]);
    Ok(())
}

fn in_process(bench: &Bench, flag: &str, choices: &[&str]) -> Result<()> {
    let file = network(bench, 2000)?;
    for choice in choices {
        let arguments = ["run", file, flag, choice, "--in-process"];
        let (ran, megabytes) = run_weighed(&mut bench.routelab(&arguments))?;
        ensure(ran.stdout.contains("2000 routers"), "not all routers ran")?;
        let work = format!("2,000 routers in process, {choice}");
        print(bench, &work, ran.wall, megabytes, &verdict("under 2 GB", megabytes < 2000.0));
    }
    Ok(())
}

/// The larger file is the smaller one ten times over, so that both ask the same of the routers.
fn events(bench: &Bench) -> Result<()> {
    let labs: [(_, _, Maker); 2] =
        [("link-state", 6_000, event_file), ("shortest-path", 3_000, scenario_file)];
    for (lab, few, file) in labs {
        let sizes = [("few", few), ("many", 10 * few)];
        for (name, events) in sizes {
            fs::write(bench.path(name), file(events / ROUND))?;
        }
        let measure = |name| {
            let mut command = bench.routelab(&["run", name, "--in-process", "--log", "log"]);
            run_weighed(&mut command).map(|(ran, megabytes)| (ran.processor, megabytes))
        };
        let pairs = (0..7).map(|_| Ok([measure("few")?, measure("many")?]));
        let pairs = pairs.collect::<Result<Vec<_>>>()?;
        let [short, long] = [0, 1].map(|size| {
            let runs = || pairs.iter().map(|pair| pair[size]);
            (median(runs().map(|it| it.0)), median(runs().map(|it| it.1)))
        });
        let times = median(pairs.iter().map(|[short, long]| long.0 / short.0));
        let more = long.1 / weigh_reading(bench, "many")?;
        let growth = format!("{times:.1} × the time, {more:.2} × the memory of reading");
        let goal = verdict(&growth, times < 11.0 && more < 1.1);
        print(bench, &format!("{few} events, {lab}"), short.0, short.1, "");
        print(bench, &format!("{} events, {lab}", 10 * few), long.0, long.1, &goal);
    }
    Ok(())
}

/// The memory of a run that reads all events, and ends since its router cannot be started.
fn weigh_reading(bench: &Bench, file: &str) -> Result<f64> {
    let mut command = bench.routelab(&["run", file, "--router", "./absent"]);
    Ok(run_weighed_to(&mut command, 1)?.1)
}

/// Gives a file of so many rounds.
type Maker = fn(usize) -> String;

/// The events in each round of the two files below. After a round the network is as it was.
const ROUND: usize = 30;

/// A ring of ten. In turn each router loses a link, sends a packet, and gets the link back.
fn event_file(rounds: usize) -> String {
    let joins: String = (1..10).map(|id| format!("1 {id} 1 {} 3\n", id - 1)).collect();
    let turn = |a| format!("3 {a} {0}\n4 {a} {0}\n2 {a} {0} 3\n", (a + 1) % 10);
    let round: String = (0..10).map(turn).collect();
    format!("{}\n{joins}2 9 0 3\n{}", 10 + rounds * ROUND, round.repeat(rounds))
}

/// The same ring, where each router restarts in place of sending a packet.
fn scenario_file(rounds: usize) -> String {
    let link = |a| format!("'{a} {}'", (a + 1) % 10);
    let turn = |a| {
        [format!("down = {}", link(a)), format!("restart = '{a}'"), format!("up = {}", link(a))]
    };
    let round: String = (0..10).flat_map(turn).map(|it| format!("[[event]]\n{it}\n")).collect();
    let links: Vec<_> = (0..10).map(link).collect();
    format!("links = [{}]\n{}", links.join(", "), round.repeat(rounds))
}

fn grade(bench: &Bench) -> Result<()> {
    for lab in ["link-state", "shortest-path", "ospf", "bgp", "mpls"] {
        run(&mut bench.routelab(&["new", lab, lab, "--lang", "python"]))?;
        let solution = project_file(&format!("tests/solutions/{lab}/python"));
        for file in Path::new(&solution).read_dir()? {
            let file = file?;
            if file.file_type()?.is_file() {
                fs::copy(file.path(), bench.path(lab).join(file.file_name()))?;
            }
        }
        let (ran, megabytes) = run_weighed(&mut bench.routelab(&["grade", lab, lab, "--json"]))?;
        let mark = &ran.json()?["submissions"][0];
        ensure(mark["score"] == mark["max_score"], "the solution lost points")?;
        let work = format!("Grade a solution in Python, {lab}");
        print(bench, &work, ran.wall, megabytes, &verdict("under 768 MB", megabytes < 768.0));
    }
    Ok(())
}
