"""`init`, the man page, the completion, `cmake --install` and the Debian package."""
import os
import re
import subprocess
from pathlib import Path

import pytest

from product import BINARY, PROTOCOLS, cellbench, read_commented_json

BUILD = Path(BINARY).parent


def output_of(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.daemon
def test_init_writes_a_rack_that_runs_and_whose_comments_are_valid_too(tmp_path, serve):
    rack = tmp_path / "rack.json"
    assert "cellbench serve" in output_of(BINARY, "init", cwd=tmp_path)
    text = rack.read_text()
    assert cellbench("init", "-").stdout == text
    daemon = serve(rack)
    daemon.wait_for_state(daemon.run(["Charge at 1 A for 0.5 s"]), "completed")

    rack.write_text(re.sub(r'(?m)^( +)// (?= *["}])', r"\1", text))
    assert {"alerts", "mqtt", "limits"} <= read_commented_json(rack.read_text()).keys()
    # This contacts no instrument.
    cellbench("check", PROTOCOLS / "plain-cycling.json", "--cell", "ncr18650b", "--rack", rack, "--channel", "cell-1")
    assert "exists already" in cellbench("init", rack, status=2).stderr and rack.read_text() != text
    assert "No such file" in cellbench("init", tmp_path / "none/rack.json", status=2).stderr


def test_the_man_page_has_every_command_and_groff_has_no_complaint():
    shown = subprocess.run(["man", "--warnings", "-l", "-"], input=cellbench("manual").stdout, capture_output=True,
                           text=True, env={**os.environ, "LC_ALL": "C.UTF-8", "MANWIDTH": "200"})
    assert (shown.returncode, shown.stderr) == (0, "")
    commands = re.findall(r"(?m)^  ([a-z][\w-]+) ", cellbench("--help").stdout)
    assert len(commands) > 30 and [c for c in commands if not re.search(rf"(?m)^   {c}\b", shown.stdout)] == []
    assert "serve --rack FILE --data DIR" in shown.stdout and "estimate dwt FILE" in shown.stdout


@pytest.mark.parametrize("line, offered", [
    ("se", ["serve"]), ("serve --tls", ["--tls-cert", "--tls-key"]), ("estimate e", ["eis"]), ("serve --rack ", []),
    ("estimate eis a.csv --win", ["--window-s"]), ("check-archive --ce", [])])
def test_bash_completes_commands_and_flags(line, offered):
    script = cellbench("completion").stdout
    script += 'COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _cellbench; echo ${COMPREPLY[*]}'
    assert output_of("bash", "-c", script, "bash", "cellbench", *line.split(" ")).split() == offered


def test_an_installed_copy_works_away_from_the_checkout(tmp_path):
    output_of("cmake", "--install", BUILD, "--prefix", tmp_path)
    protocol = "share/cellbench/examples/protocols/plain-cycling.json"
    assert "completed" in output_of("bin/cellbench", "simulate", protocol, "--cell", "ncr18650b", cwd=tmp_path)
    unit = (tmp_path / "lib/systemd/system/cellbench.service").read_text()
    assert f"ExecStart={tmp_path}/bin/cellbench serve" in unit
    for file in ("share/man/man1/cellbench.1.gz", "share/bash-completion/completions/cellbench",
                 "share/cellbench/schemas/protocol.schema.json", "lib/sysusers.d/cellbench.conf"):
        assert (tmp_path / file).stat().st_size > 0


@pytest.mark.long
def test_the_package_names_its_libraries_and_passes_lintian(tmp_path):
    output_of("cpack", "-B", tmp_path, cwd=BUILD)
    [package] = tmp_path.glob("*.deb")
    depends = set(re.findall(r"[a-z][\w.+-]+", output_of("dpkg-deb", "-f", package, "Depends")))
    assert {"libsqlite3-0", "libmodbus5", "libmosquitto1", "libdnnl2"} <= depends
    output_of("dpkg-deb", "-x", package, tmp_path / "root")
    assert "ExecStart=/usr/bin/cellbench " in (tmp_path / "root/lib/systemd/system/cellbench.service").read_text()
    output_of("lintian", "--allow-root", "--fail-on", "error,warning", package)
