import subprocess
import sys

from product import ROOT


def test_the_include_check_catches_each_kind_of_wrong_direction(tmp_path):
    for name, text in {"core/a.h": '#include "formats/b.h"\n#include <chrono>',
                       "drivers/b.cpp": '#include "formats/b.h"\n#include "../daemon/c.h"\n#include <daemon/c.h>',
                       "estimators/dwt/c.cpp": '#include "core/a.h"\n#include <fstream>'}.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    result = subprocess.run([sys.executable, ROOT / "tools/check_includes.py", tmp_path],
                            capture_output=True, text=True)
    assert result.returncode == 1
    assert [line.split(": ")[0] for line in result.stderr.splitlines()] == [
        "drivers/b.cpp:2", "drivers/b.cpp:3", "estimators/dwt/c.cpp:2", "core/a.h:1"]
