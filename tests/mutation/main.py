"""Grades the mutants of each lab's Python solution, and lists those that still score 100."""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from mutants import Mutant, generate

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
LABS = ["link-state", "shortest-path", "ospf", "bgp", "mpls"]


def routelab(*arguments: str | Path) -> str:
    command = [os.environ["ROUTELAB"], *arguments]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode > 1:
        sys.exit(result.stderr)
    return result.stdout


def to_toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {to_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(to_toml, value)) + "]"
    return json.dumps(value)


def split_suite(suite_file: Path, folder: Path) -> dict[str, tuple[Path, str]]:
    """Writes a suite for each scenario, so that grading can stop at the first lost point.

    Returns each such suite with a digest of its rules and its scenario.
    """
    suite = tomllib.loads(suite_file.read_text())
    parts: dict[str, tuple[Path, str]] = {}
    for group in suite["group"]:
        for entry in group["scenarios"]:
            entry = entry if isinstance(entry, dict) else {"file": entry}
            name, scenario = entry["file"], suite_file.parent / entry["file"]
            only = {**group, "points": 100, "scenarios": [{**entry, "file": str(scenario)}]}
            table = {**suite, "group": [{**only, "requires": []}]}
            text = "".join(f"{key} = {to_toml(value)}\n" for key, value in table.items())
            part = folder / f"{len(parts)}.toml"
            part.write_text(text)
            rules = text.replace(str(scenario), "") + scenario.read_text()
            parts[name] = (part, hashlib.sha256(rules.encode()).hexdigest()[:12])
    return parts


class Campaign:
    """The mutants of one lab. Results are cached, so a second run tries only new scenarios."""

    def __init__(self, lab: str, suite: Path, folder: Path, use_cache: bool) -> None:
        self.folder, self.starter = folder, folder / "starter"
        routelab("new", lab, self.starter, "--lang", "python")
        self.parts = split_suite(suite.resolve(), folder)
        self.cache_file = ROOT / "target" / "mutation" / f"{lab}.json"
        self.cache: dict[str, dict[str, bool]] = {}
        if use_cache and self.cache_file.exists():
            self.cache = json.loads(self.cache_file.read_text())
        self.kills: list[tuple[int, str]] = []

    def loses_points(self, project: Path, suite: Path) -> bool:
        report = json.loads(
            routelab("grade", suite, project, "--json", "--uncontained", "--no-check")
        )
        return bool(report["submissions"][0]["score"] < 100)

    def killer(self, mutant: Mutant) -> str | None:
        """The first scenario found in which the mutant loses points."""
        results = self.cache.setdefault(hashlib.sha256(mutant.source.encode()).hexdigest(), {})
        # Mutants of nearby lines usually fail the same scenario, so try that one first.
        nearby = Counter(name for line, name in self.kills if abs(line - mutant.line) < 12)
        order = sorted(self.parts, key=lambda n: (not results.get(self.parts[n][1]), -nearby[n]))
        with tempfile.TemporaryDirectory(dir=self.folder) as temporary:
            project = shutil.copytree(self.starter, Path(temporary) / "mutant")
            (project / "router.py").write_text(mutant.source)
            for name in order:
                suite, digest = self.parts[name]
                if digest not in results:
                    results[digest] = self.loses_points(project, suite)
                if results[digest]:
                    self.kills.append((mutant.line, name))
                    return name
        return None

    def save(self) -> None:
        self.cache_file.parent.mkdir(parents=True, exist_ok=True)
        self.cache_file.write_text(json.dumps(self.cache))


def recorded_equivalents(lab: str) -> set[str]:
    path = HERE / "equivalent" / f"{lab}.toml"
    groups = tomllib.loads(path.read_text()).get("equivalent", []) if path.exists() else []
    return {name for group in groups for name in group["mutants"]}


def check_lab(lab: str, options: argparse.Namespace) -> bool:
    """Prints the lab's survivors and totals. Returns whether enough mutants lose points."""
    solution = (ROOT / "tests" / "solutions" / lab / "python" / "router.py").read_text()
    mutants, equivalent = generate(solution), recorded_equivalents(lab)
    for name in sorted(equivalent - {mutant.name for mutant in mutants}):
        print(f"{lab}: recorded as equivalent, but no longer generated: {name}")
    chosen = [mutant for mutant in mutants if options.all or mutant.name not in equivalent]
    suite = options.suite or ROOT / "inputs" / lab / "suite" / "suite.toml"
    with tempfile.TemporaryDirectory() as folder:
        campaign = Campaign(lab, suite, Path(folder), options.cached)
        if scenario := campaign.killer(Mutant("the solution", 0, solution)):
            sys.exit(f"{lab}: the solution itself loses points in {scenario}")
        try:
            with ThreadPoolExecutor(options.jobs) as pool:
                killers = list(pool.map(campaign.killer, chosen[:: options.every]))
        finally:
            campaign.save()
    survivors = total = 0
    for mutant, killer in zip(chosen[:: options.every], killers, strict=True):
        if mutant.name in equivalent:
            if killer:
                print(
                    f"{lab}:{mutant.line}: not equivalent, since it fails {killer}: {mutant.name}"
                )
            continue
        total, survivors = total + 1, survivors + (killer is None)
        if killer is None:
            print(f"{lab}:{mutant.line}: {mutant.name}")
    rate = 100 * (total - survivors) / max(total, 1)
    print(
        f"{lab}: {len(mutants)} mutants, {len(equivalent)} equivalent; "
        f"{total - survivors} of {total} lose points ({rate:.1f}%)",
        flush=True,
    )
    return rate >= 95


def main() -> None:
    parser = argparse.ArgumentParser(prog="tests/mutation/run", description=__doc__)
    parser.add_argument("labs", nargs="*", metavar="LAB", help="default: every lab")
    parser.add_argument("--suite", type=Path, help="a suite file to use, for a single lab")
    parser.add_argument("--all", action="store_true", help="also grade the equivalent mutants")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="grade every Nth mutant")
    parser.add_argument("--cached", action="store_true", help="reuse the results of earlier runs")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), metavar="N")
    options = parser.parse_args()
    if not set(options.labs) <= set(LABS):
        parser.error(f"the labs are {', '.join(LABS)}")
    results = [check_lab(lab, options) for lab in options.labs or LABS]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
