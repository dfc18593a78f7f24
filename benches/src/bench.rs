//! The environment of one benchmark: a temporary folder, the routelab binary and the peers.

use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::error::{BenchError, Result};
use crate::files::project_file;
use crate::run::run;

pub struct Bench {
    benchmark_name: &'static str,
    /// The working directory of the benchmark's commands.
    folder: TempDir,
    /// The path of the routelab binary that is measured.
    pub binary: String,
}

impl Bench {
    pub fn new(benchmark_name: &'static str) -> Result<Self> {
        let binary = std::env::var("ROUTELAB")
            .map_err(|_| BenchError::Missing("$ROUTELAB, which benches/run sets".to_owned()))?;
        Ok(Self { benchmark_name, folder: tempfile::tempdir()?, binary })
    }

    /// Prints a table row: the benchmark's name, then `cells`.
    pub fn print_row(&self, cells: &[&str]) {
        println!("| `{}` | {} |", self.benchmark_name, cells.join(" | "));
    }

    /// The path of `name` in the temporary folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A command that runs `program` in the temporary folder.
    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.folder);
        // With the user's own cache, `grade` could resume an interrupted run and do less work.
        command.env("XDG_CACHE_HOME", self.path("cache"));
        command
    }

    pub fn routelab(&self, arguments: &[&str]) -> Command {
        self.command(&self.binary, arguments)
    }

    /// Compiles a C file of the repository to `name` in the temporary folder, and returns that path.
    pub fn compile_c(&self, source: &str, name: &str) -> Result<String> {
        run(&mut self.command("cc", &["-O2", "-o", name, &project_file(source)]))?;
        Ok(self.path(name).display().to_string())
    }

    /// Builds the bgpsim peer, and returns the path of the program.
    pub fn build_bgpsim(&self) -> Result<String> {
        let manifest = project_file("benches/Cargo.toml");
        let target = project_file("target/peers");
        let mut cargo = Command::new("cargo");
        cargo.args("build --release --locked --features bgpsim --bin bgpsim-peer".split(' '));
        cargo.args(["--manifest-path", &manifest, "--target-dir", &target]);
        if !cargo.status()?.success() {
            return Err(BenchError::Missing("bgpsim, which cargo could not build".to_owned()));
        }
        Ok(format!("{target}/release/bgpsim-peer"))
    }

    /// Builds the ns-3 peer, and returns the path of the program.
    pub fn build_ns3(&self) -> Result<String> {
        let mut compiler = self.command("c++", &["-std=c++17", "-O2", "-o", "hops"]);
        compiler.arg(project_file("benches/peers/hops.cc"));
        let libraries = ["core", "network", "internet", "point-to-point"];
        compiler.args(libraries.map(|library| format!("-lns3-{library}")));
        run(&mut compiler)
            .map_err(|_| BenchError::Missing("ns-3 (Debian's libns3-dev)".to_owned()))?;
        Ok(self.path("hops").display().to_string())
    }
}
