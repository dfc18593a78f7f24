#!/bin/sh
# Gradescope runs this once, as root, when it builds the autograder's image.
set -eu
here=$(cd "$(dirname "$0")" && pwd)

chmod +x "$here/routelab"
if ! version=$("$here/routelab" --version 2>&1); then
    cat >&2 <<END
The routelab program in this zip does not run on this image:
    $version
This image is $(uname -m), with $(getconf GNU_LIBC_VERSION 2>/dev/null || echo "no glibc").
The program is a copy of the one that made the zip. It needs the same kind of processor, and a
glibc as new as the one it was built with. Choose a newer base image in the autograder's settings,
or make the zip again with a static build of routelab:
    routelab bundle SUITE --binary target/x86_64-unknown-linux-musl/release/routelab
END
    exit 1
fi

# The tools that build and run submissions. Add the tools of any other language here.
if ! { command -v make && command -v gcc && command -v g++ && command -v python3; } >/dev/null; then
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends build-essential python3
fi
echo "$version is ready"
