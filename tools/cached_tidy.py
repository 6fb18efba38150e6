"""Runs clang-tidy on the given files, skipping those that passed before and have not changed since.

A file's fingerprint covers its preprocessed text, comments included, the configuration and clang-tidy's version.
"""
import hashlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "cellbench-tidy"
FLAGS = ["-std=c++20", "-I.", "-isystem", "/usr/include/modbus", "-isystem", "/usr/include/eigen3",
         '-DCELLBENCH_VERSION="0"', '-DCELLBENCH_SOURCE_DIR="."']


def output_of(command: list[str]) -> bytes:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def passes(path: str, setup: bytes) -> bool:
    source = output_of(["clang++", "-E", "-C", "-P", *FLAGS, path])
    stamp = CACHE / hashlib.sha256(setup + source).hexdigest()
    if stamp.exists():
        return True
    result = subprocess.run(["clang-tidy", "--quiet", path, "--", *FLAGS], capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main(paths: list[str]) -> int:
    CACHE.mkdir(parents=True, exist_ok=True)
    setup = output_of(["clang-tidy", "--version"]) + Path(".clang-tidy").read_bytes()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = list(pool.map(lambda path: passes(path, setup), paths)).count(False)
    print(f"clang-tidy: {len(paths) - failures} files clean, {failures} with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
