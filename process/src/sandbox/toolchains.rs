//! Where compilers and interpreters are, and the environment that they need.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

const SYSTEM: &str = "/usr /bin /sbin /lib /lib32 /lib64 /nix/store /dev/random /dev/urandom \
    /proc/cpuinfo /proc/meminfo /proc/stat /proc/sys/vm /sys/devices/system/cpu /sys/kernel/mm \
    /etc/passwd /etc/group /etc/ssl/openssl.cnf /etc/pki/tls/openssl.cnf";
/// How the names start of what else may be read in `/etc`.
const SETTINGS: &str = "ld.so ld-musl alternatives nsswitch.conf localtime timezone locale \
    os-release java python perl ruby php mono clang crypto-policies";
/// What a toolchain keeps beside its `bin`. The rest may be private, as in a home or `~/.cargo`.
const BESIDE_BIN: &str = "lib lib64 libexec include conf pyvenv.cfg";
/// What a version manager such as pyenv keeps beside its `shims`.
const BESIDE_SHIMS: &str = "bin libexec plugins pyenv.d rbenv.d version versions installs";
/// Programs that are often links into a toolchain that is not itself on the `PATH`.
const LINKED_TOOLS: &str = "cc c++ clang python3 java node go rustc";
/// Variables that name a toolchain's folder.
const HOMES: [&str; 2] = ["JAVA_HOME", "GOROOT"];
const OTHER_KEPT_VARIABLES: [&str; 6] =
    ["PATH", "LD_LIBRARY_PATH", "PYENV_ROOT", "PYENV_VERSION", "RUSTUP_TOOLCHAIN", "UBSAN_OPTIONS"];

/// All that a submission may read outside its own folders. Not all of it exists.
pub(super) fn readable() -> Vec<PathBuf> {
    let mut paths: Vec<_> = SYSTEM.split_whitespace().map(PathBuf::from).collect();
    for entry in Path::new("/etc").read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        if SETTINGS.split_whitespace().any(|start| name.to_string_lossy().starts_with(start)) {
            paths.push(entry.path());
        }
    }
    let linked = LINKED_TOOLS.split(' ').flat_map(on_path);
    let linked = linked.filter_map(|tool| Some(tool.canonicalize().ok()?.parent()?.to_owned()));
    for folder in search_path().into_iter().chain(linked) {
        let beside = match folder.file_name().and_then(|name| name.to_str()) {
            Some("bin" | "sbin") => BESIDE_BIN,
            Some("shims") => BESIDE_SHIMS,
            _ => continue,
        };
        paths.extend(beside.split(' ').map(|name| folder.with_file_name(name)));
        paths.push(folder);
    }
    paths.extend(HOMES.iter().filter_map(env::var_os).map(PathBuf::from));
    paths.extend(rustup_home());
    paths.extend(crates());
    paths
}

/// What is never readable: routelab holds the reference routers and the suites, and the temporary
/// folder holds the other submissions.
pub(super) fn always_hidden() -> Vec<PathBuf> {
    let folders = [env::temp_dir(), "/usr/src".into(), "/usr/local/src".into()];
    env::current_exe().into_iter().chain(on_path("routelab")).chain(folders).collect()
}

/// Replaces the inherited environment. What was set on `command` itself stays.
pub(super) fn set_environment(command: &mut Command, home: &Path) {
    let own = command.get_envs().filter_map(|(name, value)| Some((name.into(), value?.into())));
    let own: Vec<(OsString, OsString)> = own.collect();
    let kept = HOMES.iter().chain(&OTHER_KEPT_VARIABLES);
    command.env_clear().envs(kept.filter_map(|name| Some((name, env::var_os(name)?))));
    command.env("LC_ALL", "C.UTF-8").envs(rustup_home().map(|it| ("RUSTUP_HOME", it))).envs(own);
    // The leak check traces its own process, which is forbidden.
    command.env("ASAN_OPTIONS", "detect_leaks=0").env("HOME", home).env("TMPDIR", home);
}

/// Lets Cargo build with the crates that are already on this machine.
pub(super) fn lend_crates(command: &mut Command, home: &Path) {
    command.env("CARGO_NET_OFFLINE", "true").env("CARGO_BUILD_JOBS", "2");
    let cargo = home.join(".cargo");
    if let Some(crates) = crates()
        && std::fs::create_dir(&cargo).is_ok()
    {
        let _ = std::os::unix::fs::symlink(crates, cargo.join("registry"));
    }
}

fn search_path() -> Vec<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&path).filter(|folder| folder.is_absolute()).collect()
}

fn on_path(name: &str) -> Vec<PathBuf> {
    search_path().iter().map(|folder| folder.join(name)).filter(|it| it.is_file()).collect()
}

fn tool_home(variable: &str, usual: &str) -> Option<PathBuf> {
    let in_home = || Some(Path::new(&env::var_os("HOME")?).join(usual));
    env::var_os(variable).map(PathBuf::from).or_else(in_home).filter(|it| it.is_dir())
}

fn rustup_home() -> Option<PathBuf> {
    tool_home("RUSTUP_HOME", ".rustup")
}

fn crates() -> Option<PathBuf> {
    tool_home("CARGO_HOME", ".cargo").map(|it| it.join("registry")).filter(|it| it.is_dir())
}
