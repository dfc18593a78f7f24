//! Finds the compilers and interpreters that a submission may use, and sets their environment.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The system files and folders that every submission may read.
const SYSTEM_PATHS: &str = "/usr /bin /sbin /lib /lib32 /lib64 /nix/store /dev/random /dev/urandom \
    /proc/cpuinfo /proc/meminfo /proc/stat /proc/sys/vm /sys/devices/system/cpu /sys/kernel/mm \
    /etc/passwd /etc/group /etc/ssl/openssl.cnf /etc/pki/tls/openssl.cnf";
/// An entry of `/etc` is also readable if its name starts with one of these prefixes.
const ETC_PREFIXES: &str = "ld.so ld-musl alternatives nsswitch.conf localtime timezone locale \
    os-release java python perl ruby php mono clang crypto-policies";
/// The readable siblings of a `bin` folder on the `PATH`. Other siblings may be private, for
/// example in a home folder or in `~/.cargo`.
const BESIDE_BIN: &str = "lib lib64 libexec include conf pyvenv.cfg";
/// The readable siblings of the `shims` folder of a version manager such as pyenv.
const BESIDE_SHIMS: &str = "bin libexec plugins pyenv.d rbenv.d version versions installs";
/// Programs that are often links into a toolchain that is not itself on the `PATH`.
const LINKED_TOOLS: &str = "cc c++ clang python3 java node go rustc";
/// Variables that name a toolchain's folder.
const TOOLCHAIN_VARIABLES: [&str; 2] = ["JAVA_HOME", "GOROOT"];
const OTHER_KEPT_VARIABLES: [&str; 6] =
    ["PATH", "LD_LIBRARY_PATH", "PYENV_ROOT", "PYENV_VERSION", "RUSTUP_TOOLCHAIN", "UBSAN_OPTIONS"];

/// The paths that a submission may read outside its own folders. Some of them may not exist.
pub(super) fn readable() -> Vec<PathBuf> {
    let mut paths: Vec<_> = SYSTEM_PATHS.split_whitespace().map(PathBuf::from).collect();
    for entry in Path::new("/etc").read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        if ETC_PREFIXES.split_whitespace().any(|prefix| name.to_string_lossy().starts_with(prefix))
        {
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
    paths.extend(TOOLCHAIN_VARIABLES.iter().filter_map(env::var_os).map(PathBuf::from));
    paths.extend(rustup_home());
    paths.extend(cargo_registry());
    paths
}

/// The paths that are never readable. The routelab binary contains the reference routers and the
/// suites, and the temporary folder contains the other submissions.
pub(super) fn always_hidden() -> Vec<PathBuf> {
    let folders = [env::temp_dir(), "/usr/src".into(), "/usr/local/src".into()];
    env::current_exe().into_iter().chain(on_path("routelab")).chain(folders).collect()
}

/// Replaces the inherited environment with a minimal one. Variables already set on `command` are
/// kept.
pub(super) fn set_environment(command: &mut Command, home: &Path) {
    let own = command.get_envs().filter_map(|(name, value)| Some((name.into(), value?.into())));
    let own: Vec<(OsString, OsString)> = own.collect();
    let kept = TOOLCHAIN_VARIABLES.iter().chain(&OTHER_KEPT_VARIABLES);
    command.env_clear().envs(kept.filter_map(|name| Some((name, env::var_os(name)?))));
    command
        .env("LC_ALL", "C.UTF-8")
        .envs(rustup_home().map(|folder| ("RUSTUP_HOME", folder)))
        .envs(own);
    // Turn off LeakSanitizer, because it uses `ptrace`, which the sandbox forbids.
    command.env("ASAN_OPTIONS", "detect_leaks=0").env("HOME", home).env("TMPDIR", home);
}

/// Lets Cargo build with the crates that are already on this machine.
pub(super) fn share_cargo_registry(command: &mut Command, home: &Path) {
    command.env("CARGO_NET_OFFLINE", "true").env("CARGO_BUILD_JOBS", "2");
    let cargo = home.join(".cargo");
    if let Some(registry) = cargo_registry()
        && std::fs::create_dir(&cargo).is_ok()
    {
        let _ = std::os::unix::fs::symlink(registry, cargo.join("registry"));
    }
}

fn search_path() -> Vec<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&path).filter(|folder| folder.is_absolute()).collect()
}

fn on_path(name: &str) -> Vec<PathBuf> {
    search_path().iter().map(|folder| folder.join(name)).filter(|file| file.is_file()).collect()
}

fn tool_home(variable: &str, default_name: &str) -> Option<PathBuf> {
    let in_home = || Some(Path::new(&env::var_os("HOME")?).join(default_name));
    env::var_os(variable).map(PathBuf::from).or_else(in_home).filter(|folder| folder.is_dir())
}

fn rustup_home() -> Option<PathBuf> {
    tool_home("RUSTUP_HOME", ".rustup")
}

fn cargo_registry() -> Option<PathBuf> {
    tool_home("CARGO_HOME", ".cargo")
        .map(|cargo| cargo.join("registry"))
        .filter(|registry| registry.is_dir())
}
