"""Runs clang-tidy on the given files, skipping those that passed before and have not changed since.

A file's fingerprint covers its text, the project's headers in it, the configuration and clang-tidy's version.
Files are checked in groups, written one after another into one file.
"""
import bisect
import hashlib
import itertools
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from source_groups import ROOT, groups_of, headers_of, text_of

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "cellbench-tidy"
FLAGS = ["-std=c++20", f"-I{ROOT}", "-isystem", "/usr/include/modbus", "-isystem", "/usr/include/eigen3",
         '-DCELLBENCH_VERSION="0"', '-DCELLBENCH_SOURCE_DIR="."']
CONFIG = ROOT / ".clang-tidy"


def stamp_of(path: Path, setup: str) -> Path:
    texts = [setup, text_of(path), *map(text_of, sorted(headers_of(path)))]
    return CACHE / hashlib.sha256("\0".join(texts).encode()).hexdigest()


def tidy(file: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(["clang-tidy", "--quiet", f"--config-file={CONFIG}", file, "--", *FLAGS],
                          capture_output=True, text=True)


def failures_in(group: list[Path]) -> set[Path]:
    """A file fails only by itself, which prints its findings. A group only tells where to look."""
    if len(group) == 1:
        result = tidy(str(group[0]))
        if result.returncode == 0:
            return set()
        print(result.stdout or result.stderr, flush=True)
        return set(group)
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as joined:
        joined.write("".join(map(text_of, group)))
        joined.flush()
        result = tidy(joined.name)
    if result.returncode == 0:
        return set()
    places = re.findall(r"(?m)^(/.+?):(\d+):\d+: error", result.stdout)
    if not places or "clang-diagnostic-error" in result.stdout or any(file != joined.name for file, _ in places):
        return failures_in(group[::2]) | failures_in(group[1::2])
    last_lines = list(itertools.accumulate(text_of(path).count("\n") for path in group))
    blamed = {group[bisect.bisect_left(last_lines, int(line))] for _, line in places}
    return {path for path in blamed if failures_in([path])}


def main(paths: list[Path]) -> int:
    CACHE.mkdir(parents=True, exist_ok=True)
    setup = subprocess.check_output(["clang-tidy", "--version"], text=True).split("Host CPU")[0] + text_of(CONFIG)

    def count_failures(group: list[Path]) -> int:
        failed = failures_in(group)
        for path in set(group) - failed:
            stamp_of(path, setup).touch()
        return len(failed)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = sum(pool.map(count_failures, groups_of([p for p in paths if not stamp_of(p, setup).exists()])))
    print(f"clang-tidy: {len(paths) - failures} files clean, {failures} with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main([Path(name).resolve() for name in sys.argv[1:]]))
