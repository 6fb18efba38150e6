"""Sorts C++ sources into groups that can be compiled, or linted, as one. Most of the time of either goes into the same
library headers, so that is several times faster.

Two files share a group only if neither mentions a name that the other keeps to itself, so each keeps its meaning.

Usage: source_groups.py OUT_FOLDER SOURCE...   Writes a file for each group, and prints a CMake list of what to compile.
"""
import functools
import re
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LARGEST_GROUP = 16
# A folder with fewer sources is grouped with the rest of its library.
LARGE_FOLDER = 8
NOT_CODE = re.compile(r'''R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\])'|//[^\n]*|/\*.*?\*/''', re.S)


@functools.cache
def text_of(path: Path) -> str:
    return path.read_text()


@functools.cache
def code_of(path: Path) -> str:
    return re.sub(r"CELLBENCH_JSON\((\w+)", r"void json_of_\1(\1", NOT_CODE.sub("", text_of(path)))


@functools.cache
def headers_of(path: Path) -> frozenset[Path]:
    """The project's own, however indirectly they are included."""
    names = re.findall(r'(?m)^#include "(.+)"', text_of(path))
    direct = {ROOT / name for name in names if (ROOT / name).exists()}
    return frozenset(direct.union(*map(headers_of, direct)))


def declared_in(code: str) -> set[str]:
    """At namespace scope, which clang-format starts at the margin."""
    names = set()
    for line in re.findall(r"(?m)^(?!namespace|using namespace|template <.*>$|[A-Z_]+\()[\w\[].*", code):
        plain, count = re.sub(r"\[\[\w+\]\]", "", line), 1
        while count:
            plain, count = re.subn(r"<[^<>]*>", " ", plain)
        if found := (re.search(r"\b(?:struct|enum class|class|enum) (\w+)", plain)
                     or re.search(r"([\w:]+) *[(={\[;]", plain)):
            names.add(found[1].split("::")[-1] if line.startswith("using ") else found[1])
    return names


@functools.cache
def public_names(path: Path) -> set[str]:
    return declared_in(code_of(path))


@functools.cache
def private_names(path: Path) -> set[str]:
    hidden = "\n".join(re.findall(r"(?ms)^namespace \{$(.*?)^\} *$", re.sub(r"(?m)^\}$", "};", code_of(path))))
    undeclared = public_names(path).difference(*map(public_names, headers_of(path)))
    return declared_in(hidden) | undeclared


@functools.cache
def words_of(path: Path) -> set[str]:
    return set(re.findall(r"(?<![\w.])(?<!->)(?<!::)[A-Za-z_]\w*", code_of(path)))


def disturbs(one: Path, other: Path) -> bool:
    others = [words_of(other), *map(public_names, headers_of(other) - headers_of(one))]
    return any(not private_names(one).isdisjoint(names) for names in others)


def stays_alone(path: Path) -> bool:
    return bool(re.search(r"(?m)^(#define|#pragma|int main\(|using namespace (?!cellbench;))|LLVMFuzz", text_of(path)))


def groups_of(sources: list[Path]) -> list[list[Path]]:
    in_folder = Counter(path.parent for path in sources)
    families: dict[object, list[list[Path]]] = {}
    for path in sorted(sources):
        family = path.parent if in_folder[path.parent] >= LARGE_FOLDER else path.relative_to(ROOT).parts[0]
        groups = families.setdefault(path if stays_alone(path) else family, [])
        for group in groups:
            if len(group) < LARGEST_GROUP and not any(disturbs(path, mate) or disturbs(mate, path) for mate in group):
                group.append(path)
                break
        else:
            groups.append([path])
    return [group for groups in families.values() for group in groups]


def file_for(group: list[Path], folder: Path) -> Path:
    if len(group) == 1:
        return group[0]
    file = folder / "-".join(group[0].relative_to(ROOT).parts[1:])
    text = "".join(f'#include "{path.relative_to(ROOT)}"\n' for path in group)
    # Left alone if it is the same, or it would be compiled again.
    if not file.exists() or file.read_text() != text:
        folder.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return file


if __name__ == "__main__":
    every_group = groups_of([Path(name).resolve() for name in sys.argv[2:]])
    print(";".join(str(file_for(group, Path(sys.argv[1]))) for group in every_group), end="")
