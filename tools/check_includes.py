"""Holds the folders to their layers. Usage: check_includes.py [ROOT]"""
import re
import sys
from pathlib import Path
from typing import Iterator

MAY_USE = {
    "daemon": {"drivers", "estimators", "protocols", "profiles", "formats", "core"},
    "drivers": {"formats", "core"},
    "estimators": {"core"},
    "protocols": {"profiles", "core"},
    "profiles": {"core"},
    "formats": {"core"},
    "core": set(),
}
# They are handed their data and their time, which is what lets a month run in seconds and resume exactly.
PURE = ("estimators", "protocols")
IMPURE = {"core/clock.h", "chrono", "ctime", "cstdio", "filesystem", "fstream", "iostream", "unistd.h"}


def objection(folder: str, header: str, is_ours: bool) -> str:
    if folder in PURE and header in IMPURE:
        return f"{folder}/ has no I/O and no clock"
    top = header.split("/")[0]
    if is_ours and (top not in MAY_USE or ".." in header):
        return "name it by its path from the project's root"
    if top in MAY_USE and top != folder and top not in MAY_USE[folder]:
        return f"{folder}/ may not use {top}/"
    return ""


def violations(root: Path) -> Iterator[str]:
    for folder in MAY_USE:
        for path in sorted([*(root / folder).rglob("*.h"), *(root / folder).rglob("*.cpp")]):
            for number, line in enumerate(path.read_text().splitlines(), 1):
                include = re.match(r'\s*#\s*include\s*(["<])([^">]+)', line)
                if include and (why := objection(folder, include[2], include[1] == '"')):
                    yield f"{path.relative_to(root)}:{number}: {include[2]}: {why}"


if __name__ == "__main__":
    sys.exit("\n".join(violations(Path(sys.argv[1] if len(sys.argv) > 1 else "."))) or 0)
