//! Finds the compilers and interpreters that a submission may use, and sets their environment.

use std::env;
use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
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
    paths
}

/// The paths that are never readable. routelab's binary and source code contain the reference
/// routers and the suites, and the temporary folder contains the other submissions.
pub(super) fn always_hidden() -> Vec<PathBuf> {
    let programs: Vec<_> = env::current_exe().into_iter().chain(on_path("routelab")).collect();
    let is_checkout =
        |folder: &&Path| folder.join("Cargo.toml").is_file() && folder.join("labs").is_dir();
    let real_programs = programs.iter().filter_map(|program| program.canonicalize().ok());
    let checkouts = real_programs
        .filter_map(|program| program.ancestors().find(is_checkout).map(Path::to_owned));
    let mut hidden: Vec<_> = checkouts.collect();
    hidden.extend([env::temp_dir(), "/usr/src".into(), "/usr/local/src".into()]);
    hidden.extend(tool_home("CARGO_HOME", ".cargo").map(|cargo| cargo.join("git")));
    hidden.extend(programs.into_iter().chain(own_crates()));
    hidden
}

/// routelab's own crates in Cargo's registry, where `cargo install routelab` leaves them.
fn own_crates() -> Vec<PathBuf> {
    let entries = |folder: PathBuf| {
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path())
    };
    let stores = cargo_registry()
        .into_iter()
        .flat_map(|registry| [registry.join("src"), registry.join("cache")]);
    let is_own = |path: &PathBuf| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"routelab"))
    };
    stores.flat_map(entries).flat_map(entries).filter(is_own).collect()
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
        let _ = std::fs::set_permissions(&cargo, PermissionsExt::from_mode(0o777));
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

/// The crates that Cargo has downloaded. Only a build may read them.
pub(super) fn cargo_registry() -> Option<PathBuf> {
    tool_home("CARGO_HOME", ".cargo")
        .map(|cargo| cargo.join("registry"))
        .filter(|registry| registry.is_dir())
}
