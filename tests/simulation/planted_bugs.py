"""Shows that the fault simulation can fail: each bug is compiled into the production code, and must be caught.

usage: planted_bugs.py BUILD_FOLDER
"""
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUGS = [
    ("the guard ignores charge current", "daemon/safety/guard.cpp",
     "if (current_a > l.max_charge_a)", "if (current_a > 9 * l.max_charge_a)", "has been on for"),
    ("commits are not synced", "daemon/store/store.cpp", '"FULL" : "NORMAL"', '"NORMAL" : "NORMAL"', "gone"),
    ("loop counters are not restored", "protocols/engine/state.cpp",
     'read_field(saved.at("variables")',
     'if (variable.name.starts_with("pass@")) state.variables.back() = 0; else read_field(saved.at("variables")',
     "undisturbed"),
]


def main(build):
    listing = subprocess.run(["ninja", "-t", "commands", "fault_simulation"], cwd=build, check=True,
                             capture_output=True, text=True)
    commands = listing.stdout.splitlines()
    missed = 0
    for name, file, right, wrong, symptom in BUGS:
        with tempfile.TemporaryDirectory() as folder:
            source = (ROOT / file).read_text()
            assert source.count(right) == 1, f"{file} no longer has the line that this bug changes"
            Path(folder, "bug.cpp").write_text(source.replace(right, wrong))
            target = "CMakeFiles/{}.dir/".format(file.split("/")[0])
            words = shlex.split(next(command for command in commands if " -c " in command and target in command))
            flags = [word for word in words if word.startswith(("-D", "-I", "-std", "-fsanitize"))]
            link = shlex.split(commands[-1].removeprefix(": && ").removesuffix(" && :"))
            link[link.index("-o") + 1] = f"{folder}/simulation"
            # An object given first takes the place of the library's, also where that holds a whole group of files.
            subprocess.run([link[0], *flags, f"{folder}/bug.cpp", "-Wl,--allow-multiple-definition", *link[1:]],
                           cwd=build, check=True)
            result = subprocess.run([f"{folder}/simulation", "faults", "1", "100"], capture_output=True, text=True)
        caught = [line for line in result.stdout.splitlines() if symptom in line]
        print(f"{name}: {caught[0] if caught else 'NOT CAUGHT'}")
        missed += not caught
    return missed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
