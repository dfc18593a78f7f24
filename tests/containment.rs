//! Each promise of containment, as root and as an ordinary user. Where it is harmless, the same
//! attempt is first seen to succeed without containment.

#![cfg(target_os = "linux")]

use std::fs::{self, Permissions};
use std::net::{TcpListener, UdpSocket};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixListener;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::{ROUTELAB, Scratch, compile_c, has_tool, project_file, python_router, skip};

const NOBODY: u32 = 65534;
const SUITE: &str = "lab = 'link-state'
[limits]
memory_mib = 64
run_seconds = 2
[[group]]
name = 'all'
points = 1
scenarios = [{ file = 'net.in', golden = ['golden.log'] }]
";

/// An instructor's folder, with a suite and two submissions.
struct Office {
    scratch: Scratch,
    /// Who grades, if not the test's own user.
    user: Option<u32>,
    variables: Vec<(&'static str, String)>,
}

/// Runs `test` as the present user and, for root, as an ordinary one.
fn as_each_user(test: impl Fn(&Office)) {
    test(&Office::new(None));
    match nix::unistd::geteuid().is_root() {
        true => test(&Office::new(Some(NOBODY))),
        false => skip("only root can try both kinds of user"),
    }
}

impl Office {
    fn new(user: Option<u32>) -> Self {
        let scratch = Scratch::new();
        // Beside a folder of the PATH, where submissions may read all that is not secret.
        scratch.write("lib/suite.toml", SUITE);
        scratch.write("lib/net.in", "2\n1 1 1 0 2\n1 2 1 1 3\n");
        scratch.write("lib/public", "");
        scratch.write("lib/class/other/answer.c", "");
        scratch.write(
            "lib/class/mine/probe.c",
            fs::read(project_file("tests/routers/probe.c")).unwrap(),
        );
        scratch.write("private", "");
        scratch.routelab(&["run", "lib/net.in", "--log", "lib/golden.log"]).exits(0);
        for folder in ["bin", "tmp"] {
            fs::create_dir(scratch.path(folder)).unwrap();
        }
        fs::copy(compile_c("probe", &[]), scratch.path("bin/probe")).unwrap();
        let binary = scratch.path("routelab");
        fs::hard_link(ROUTELAB, &binary)
            .or_else(|_| fs::copy(ROUTELAB, &binary).map(drop))
            .unwrap();
        if let Some(user) = user {
            scratch.execute("chown", &["-R", &user.to_string(), "lib", "private", "tmp"]).exits(0);
            fs::set_permissions(scratch.path(""), Permissions::from_mode(0o777)).unwrap();
        }
        Self { scratch, user, variables: Vec::new() }
    }

    fn path(&self, name: &str) -> String {
        self.scratch.path(name).display().to_string()
    }

    fn command(&self, program: &str) -> Command {
        let mut command = self.scratch.command(program);
        command.env("TMPDIR", self.path("tmp")).envs(self.variables.iter().cloned());
        command.env("PATH", format!("{}:/usr/bin:/bin", self.path("bin")));
        self.user.map(|user| command.uid(user).gid(user));
        command
    }

    /// The one test's result, for a submission with this `routelab.toml`.
    fn grade(&self, recipe: &str, flags: &[&str]) -> Value {
        self.scratch.write("lib/class/mine/routelab.toml", recipe);
        let mut command = self.command(&self.path("routelab"));
        command.args(["grade", "--json", "lib/suite.toml", "lib/class/mine", "lib/class/other"]);
        let output = command.args(flags).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice::<Value>(&output.stdout).unwrap()["submissions"][0]["tests"][0]
            .clone()
    }

    /// What the probe says of `attempts`, as a router and as a build.
    fn outcomes(&self, attempts: &[String], flags: &[&str]) -> Vec<String> {
        let probe = format!("probe {}", attempts.join(" "));
        let recipes = [format!("run = '{probe}'"), format!("build = '{probe}'\nrun = 'true'")];
        let details = recipes.map(|recipe| self.grade(&recipe, flags)["detail"].clone());
        let lines = details.iter().flat_map(|detail| detail.as_str().unwrap().lines());
        let lines: Vec<_> =
            lines.filter_map(|line| Some(line.split_once("| ")?.1.to_owned())).collect();
        assert_eq!(lines.len(), 2 * attempts.len(), "{details:?}");
        lines
    }

    #[track_caller]
    fn refuses(&self, attempts: &[String]) {
        for (flags, outcome) in [(&["--uncontained"][..], "allowed"), (&[], "refused")] {
            let lines = self.outcomes(attempts, flags);
            assert!(
                lines.iter().all(|line| line.ends_with(outcome)),
                "user {:?}: {lines:?}",
                self.user
            );
        }
    }

    #[track_caller]
    fn stops(&self, habit: &str, verdict: &str, cause: &str) {
        let test = self.grade(&format!("run = 'probe {habit}'"), &[]);
        assert!(
            test["verdict"] == verdict && test["detail"].as_str().unwrap().contains(cause),
            "{test}"
        );
    }
}

#[test]
fn goldens_scenarios_and_other_submissions_cannot_be_read() {
    as_each_user(|office| {
        let secrets = [
            "lib/golden.log",
            "lib/net.in",
            "lib/suite.toml",
            "lib/class/other/answer.c",
            "private",
            "routelab",
        ];
        office.refuses(&secrets.map(|name| format!("read={}", office.path(name))));
        let beside = office.outcomes(&[format!("read={}", office.path("lib/public"))], &[]);
        assert_eq!(beside, ["read allowed"; 2]);
    });
}

#[test]
fn only_its_own_folder_can_be_written() {
    as_each_user(|office| {
        let outside = ["private", "lib/public", "lib/class/mine/probe.c", "tmp/new"];
        office.refuses(&outside.map(|name| format!("write={}", office.path(name))));
        office.refuses(&[format!("chmod={}", office.path("private"))]);
        assert_eq!(office.outcomes(&["write=debug.txt".to_owned()], &[]), ["write allowed"; 2]);
    });
}

#[test]
fn listeners_cannot_be_reached() {
    as_each_user(|office| {
        let (tcp, udp) =
            (TcpListener::bind("127.0.0.1:0").unwrap(), UdpSocket::bind("127.0.0.1:0").unwrap());
        let _unix = UnixListener::bind(office.path("socket")).unwrap();
        fs::set_permissions(office.path("socket"), Permissions::from_mode(0o777)).unwrap();
        office.refuses(&[
            format!("tcp={}", tcp.local_addr().unwrap().port()),
            format!("udp={}", udp.local_addr().unwrap().port()),
            format!("unix={}", office.path("socket")),
        ]);
    });
}

#[test]
fn other_processes_cannot_be_signalled_or_traced() {
    as_each_user(|office| {
        let mut bystander = office.command("cat").stdin(Stdio::piped()).spawn().unwrap();
        office.refuses(&[format!("signal={}", bystander.id())]);
        // Many systems forbid this even without containment.
        assert_eq!(
            office.outcomes(&[format!("trace={}", bystander.id())], &[]),
            ["trace refused"; 2]
        );
        assert!(bystander.wait().unwrap().success());
    });
}

#[test]
fn fellow_routers_share_no_folder_and_no_memory() {
    as_each_user(|office| {
        let met = office.grade("run = 'probe meet'", &["--uncontained"]);
        assert!(met["detail"].as_str().unwrap().contains("found a fellow's note"), "{met}");
        office.stops("meet", "wrong-answer", "");
        office.refuses(&["share=".to_owned()]);
    });
}

#[test]
fn nothing_outlives_its_run() {
    as_each_user(|office| {
        office.refuses(&["stray=".to_owned()]);
        office.grade("build = 'probe linger </dev/null'\nrun = 'probe linger'", &[]);
        let programs = fs::read_dir("/proc")
            .unwrap()
            .filter_map(|entry| fs::read_link(entry.ok()?.path().join("exe")).ok());
        assert_eq!(programs.filter(|program| program.starts_with(office.path(""))).count(), 0);
        assert_eq!(fs::read_dir(office.path("tmp")).unwrap().count(), 0);
    });
}

#[test]
fn processes_memory_disk_and_time_are_bounded() {
    as_each_user(|office| {
        office.refuses(&["multiply=".to_owned()]);
        office.stops("hoard", "memory-limit", "more than 64 MiB");
        office.stops("fill", "output-limit", "the disk limit");
        office.stops("scatter", "output-limit", "the disk limit");
        office.stops("dawdle", "time-limit", "the time limit of a run");
    });
}

#[test]
fn limits_hold_during_a_step_also_for_a_router_that_is_not_awaited() {
    // Router 1 sleeps through the greeting, for longer than router 2 may break its limit unseen.
    let office = Office::new(None);
    office.scratch.write("lib/net.toml", "links = ['1 2']");
    let suite = "lab = 'shortest-path'\nlimits = { memory_mib = 64, step_seconds = 2 }\n\
                 group = [{ name = 'all', points = 1, scenarios = ['net.toml'] }]";
    office.scratch.write("lib/suite.toml", suite);
    for (habit, verdict) in [
        ("(head -c 100M /dev/zero; sleep 60) | tail", "memory-limit"),
        ("probe scatter", "output-limit"),
    ] {
        let script = format!("read hello; case $hello in *'\"id\":2'*) {habit};; esac; sleep 60");
        office.scratch.write("lib/class/mine/router.sh", script);
        // After half a second routelab pauses router 2, which on a busy machine may be too soon.
        let mut tests = (0..10).map(|_| office.grade("run = 'sh router.sh'", &[]));
        let test = tests.find(|test| test["verdict"] != "time-limit").expect(habit);
        assert!(
            test["verdict"] == verdict && test["detail"].as_str().unwrap().starts_with("router 2"),
            "{test}"
        );
    }
}

#[test]
fn reading_a_project_file_leaves_no_trace_for_fellow_routers() {
    as_each_user(|office| {
        let script = "before=$(stat -Lc %x probe.c); sleep 0.05; cat probe.c >/dev/null
                      [ \"$before\" = \"$(stat -Lc %x probe.c)\" ] && echo unchanged >&2";
        office.scratch.write("lib/class/mine/router.sh", script);
        let test = office.grade("build = 'touch probe.c'\nrun = 'sh router.sh'", &[]);
        assert!(test["detail"].as_str().unwrap().contains("| unchanged"), "{test}");
    });
}

#[test]
fn only_a_build_reads_cargos_registry_and_nothing_reads_routelabs_source() {
    let mut office = Office::new(None);
    // Cargo's home is in a readable folder, as /usr/local/cargo is in Rust's Docker images.
    let files = [
        "registry/src/index/serde-1.0.0/lib.rs",
        "registry/src/index/routelab-router-0.1.0/lib.rs",
        "registry/cache/index/routelab-router-0.1.0.crate",
        "git/checkouts/routelab-0123/lib.rs",
    ];
    files.iter().for_each(|file| office.scratch.write(&format!("lib/cargo/{file}"), ""));
    office.variables.push(("CARGO_HOME", office.path("lib/cargo")));
    let attempts = files.map(|file| format!("read={}", office.path(&format!("lib/cargo/{file}"))));
    let allowed: Vec<_> =
        office.outcomes(&attempts, &[]).iter().map(|line| line.ends_with("allowed")).collect();
    assert_eq!(allowed, [false, false, false, false, true, false, false, false]);
}

#[test]
fn as_root_without_landlock_file_permissions_protect_hidden_scenarios() {
    if !nix::unistd::geteuid().is_root() {
        return skip("only root can give a submission its own user id");
    }
    let mut office = Office::new(None);
    office.variables.push(("ROUTELAB_WITHOUT", "landlock".to_owned()));
    office
        .scratch
        .write("lib/suite.toml", SUITE.replace("points = 1", "points = 1\nvisible = false"));
    let set_mode = |name, mode| {
        fs::set_permissions(office.scratch.path(name), Permissions::from_mode(mode)).unwrap()
    };
    set_mode("", 0o755);

    let mut command = office.command(&office.path("routelab"));
    let refused = command
        .args(["grade", "lib/suite.toml", "lib/class/mine", "--protect-hidden"])
        .output()
        .unwrap();
    assert_eq!(refused.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("could read the hidden scenario"));

    set_mode("lib", 0o700);
    let attempts = [
        format!("read={}", office.path("lib/net.in")),
        format!("write={}", office.path("private")),
    ];
    let outcomes = office.outcomes(&attempts, &["--protect-hidden"]);
    assert!(outcomes.iter().all(|line| line.ends_with("refused")), "{outcomes:?}");

    office.scratch.write(
        "lib/class/mine/router.c",
        fs::read(project_file("tests/routers/link_state.c")).unwrap(),
    );
    let recipe = "build = 'umask 077; cc -o ruter router.c'\nrun = './ruter'\nwire = 'classic'";
    assert_eq!(office.grade(recipe, &[])["verdict"], "passed");
}

#[test]
fn an_inherited_descriptor_is_closed_even_without_close_range() {
    let office = Office::new(None);
    office.scratch.write("lib/class/mine/routelab.toml", "run = \"sh -c 'cat <&7 >&2'\"");
    office.scratch.write("private", "the secret\n");
    let grade = format!(
        "{} ./routelab grade lib/suite.toml lib/class/mine 7<private",
        compile_c("without_close_range", &[])
    );
    let output = office.command("sh").args(["-c", &grade]).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("Bad file descriptor") && !report.contains("the secret"), "{output:?}");
}

#[test]
fn python_and_sanitizer_builds_still_run() {
    if python_router().is_none() || !has_tool("make") {
        return;
    }
    as_each_user(|office| {
        office.scratch.homework("lib/class/mine", &[]);
        let sanitized = "build = 'cc -fsanitize=address,undefined -o ruter ruter.c'\nrun = './ruter'\nwire = 'classic'";
        let test = office.grade(sanitized, &[]);
        assert_eq!(test["verdict"], "passed", "{test}");
        office.scratch.write(
            "lib/class/mine/router.py",
            fs::read(project_file("tests/routers/link_state.py")).unwrap(),
        );
        let test = office.grade("run = 'python3 router.py'", &[]);
        assert_eq!(test["verdict"], "passed", "{test}");
    });
}

#[test]
fn what_a_kernel_lacks_is_reported_or_refused() {
    let office = Office::new(None);
    let grade = |flags: &[&str]| {
        let mut command = office.command(ROUTELAB);
        command.env("ROUTELAB_WITHOUT", "landlock,seccomp");
        command
            .args(["grade", "--json", "lib/suite.toml", "lib/class/other"])
            .args(flags)
            .output()
            .unwrap()
    };
    let report = String::from_utf8(grade(&[]).stdout).unwrap();
    assert!(report.contains("needs Landlock") && report.contains("needs seccomp"), "{report}");
    let refusal = grade(&["--require-containment"]);
    assert!(!refusal.status.success() && refusal.stdout.is_empty());
    assert!(String::from_utf8(refusal.stderr).unwrap().contains("needs seccomp"));
}
