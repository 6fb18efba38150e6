"""Tables, reports and profiles for cyclers, against SQLite, Python's parsers and the program's own JSON."""
import csv
import io
import json
import re
import shutil
import sqlite3
import struct
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from product import cellbench, cellbench_json, wait_for, write_json

MARKUP = "</title></style></pre><script>alert(1)</script><img src=x> &amp; 'é\""
FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " \t=cmd|x", "a;=1+1", '"=1', "x\n=1,=2"]
TABLES = ["steps", "cycles", "checkpoints", "spectra", "pulses", "ocv", "estimates", "dva", "events", "gaps"]
SVG = "{http://www.w3.org/2000/svg}"
PROTOCOL = {
    "name": MARKUP, "record_period_s": 5, "parameters": {"rest": "10 min", "cycles": 3},
    "steps": [
        {"note": MARKUP}, {"checkpoint": "capacity"},
        {"repeat": "cycles", "steps": [
            "Charge at 0.5C to 4.2 V until C/50", "Rest for {rest}",
            {"profile": "us06", "vehicle": "tesla-model-3", "record_period_s": 1, "until": "2.8 V"},
            {"checkpoint": "capacity"}]},
        {"checkpoint": "resistance"}, {"checkpoint": "ocv"}, "Go to 50 % SOC", {"checkpoint": "eis"},
        {"profile": "us06", "vehicle": "tesla-model-3", "record_period_s": 0.1, "times": 1}]}


class Report(HTMLParser):
    """The tags, and each section's text, table rows and plots."""

    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.attributes, self.open = html, set(), [], None
        self.section, self.text, self.rows = "head", {"head": ""}, {}
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.open = tag
        self.tags.add(tag)
        self.attributes += attributes
        if tag == "tr":
            self.rows.setdefault(self.section, []).append([])
        if tag in ("td", "th"):
            self.rows[self.section][-1].append("")

    def handle_endtag(self, tag):
        self.open = None

    def handle_data(self, text):
        if self.open == "h2":
            self.section = text
        if self.open in ("td", "th"):
            self.rows[self.section][-1][-1] += text
        self.text[self.section] = self.text.get(self.section, "") + text + " "

    def panels(self, section):
        """By title."""
        html = self.html.split(f"<h2>{section}</h2>")[1].split("<h2>")[0]
        groups = [g for svg in re.findall("<figure>(.*?)<figcaption", html, re.S) for g in ElementTree.fromstring(svg)]
        return {g.find(SVG + "text[@font-weight]").text: g for g in groups if g.tag == SVG + "g"}


def axis(panel, along):
    """Slope and offset from pixels to values, read off the tick labels as a person would."""
    anchor, lift = {"x": ("middle", 0), "y": ("end", 4)}[along]
    ticks = [(float(t.get(along)) - lift, float(t.text.replace("−", "-"))) for t in panel.findall(SVG + "text")
             if t.get("text-anchor") == anchor and re.fullmatch(r"−?[\d.]+", t.text)]
    return np.polyfit(*zip(*ticks), 1)


def drawn_y(panel, wanted):
    paths = [path.get("d") for path in panel.find(SVG + "svg").findall(SVG + "path") if wanted(path)]
    return np.polyval(axis(panel, "y"), [float(y) for y in re.findall(r"[ML][-\d.]+ ([-\d.]+)", "".join(paths))])


def table(folder, name):
    return pd.read_csv(io.StringIO(cellbench("table", 1, name, "--data", folder).stdout), float_precision="round_trip")


def report(folder, *flags):
    return Report(cellbench("report", 1, "--data", folder, *flags).stdout)


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    summary = cellbench_json("simulate", write_json(folder / "protocol.json", PROTOCOL), "--cell", "ncr18650b",
                             "--set", "rest=7 min", "--data", folder / "data")
    assert summary["state"] == "completed"
    return folder / "data", summary


@pytest.fixture
def stored(simulated, tmp_path):
    """A copy of that run, and a connection that commits each statement."""
    folder = shutil.copytree(simulated[0], tmp_path / "copy")
    database = sqlite3.connect(folder / "cellbench.db", isolation_level=None)
    yield folder, database
    database.close()


def insert_many(database, name, count, values):
    """`values` is SQL, in which i counts from 1."""
    database.execute(f"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count}) "
                     f"INSERT INTO {name} SELECT {values} FROM n")


@pytest.mark.parametrize("name", ["steps", "cycles", "checkpoints", "estimates", "dva", "events", "gaps"])
def test_a_table_has_what_sqlite_has_across_pages(stored, name):
    folder, database = stored
    insert_many(database, "gaps", 2000, "1, i, i + 0.5, 'restart', -1e-9 * i")
    insert_many(database, "gaps", 5, "2, i, i + 0.5, 'of another run', 0")
    insert_many(database, "estimates", 2500, "NULL, 1, 'dwt', i, 3, 3 - i / 7e3, NULL, '', ''")
    insert_many(database, "events", 250, "NULL, 1, 'ch1', 1e9 + i, i, 'info', 'note', 'a, \"b\"', ''")
    exported = table(folder, name)
    expected = pd.read_sql(f"SELECT * FROM {name} WHERE run_id = 1", database)
    shared = [column for column in exported if column in expected and column not in ("checkpoint", "details")]
    assert len(exported) == len(expected) > 0 and len(shared) >= 5
    for column in shared:
        assert exported[column].fillna("").tolist() == expected[column].fillna("").tolist(), column


def test_points_get_a_row_each(stored):
    folder, database = stored
    for name, kind, columns in [("pulses", "resistance", ["soc_pct", "current_a", "resistance_ohm"]),
                                ("ocv", "ocv", ["soc_pct", "voltage_v"]),
                                ("spectra", "eis", ["frequency_hz", "re_ohm", "im_ohm"])]:
        points = json.loads(database.execute("SELECT points FROM checkpoints WHERE kind = ?", [kind]).fetchone()[0])
        assert table(folder, name).dropna(subset="checkpoint")[columns].values.tolist() == [
            [point[column] for column in columns] for point in points]
    insert_many(database, "online_spectra", 150, "1, 1e7 + i, 1e7 + i, 50, 20, -1, 2, 0, 0, "
                f"x'{struct.pack('<5f', 0.1, 0.03, -0.002, 1e-4, 1).hex()}'")
    blobs = [row[0] for row in database.execute("SELECT float_points FROM online_spectra ORDER BY start_s")]
    online = table(folder, "spectra").query("source == 'online'")
    np.testing.assert_allclose(online[["frequency_hz", "re_ohm", "im_ohm", "uncertainty_ohm", "valid"]],
                               np.frombuffer(b"".join(blobs), "<f4").reshape(-1, 5), rtol=1e-6)
    assert online[["start_s", "soc_pct", "mean_current_a"]].notna().all(axis=None)


@pytest.mark.parametrize("text", FORMULAS)
def test_users_text_is_no_formula(stored, text):
    folder, database = stored
    insert_many(database, "gaps", 1, "1, 0, 1, '', -0.25")
    for change in ["steps SET text = ?1, path = ?1", "checkpoints SET flag = ?1", "estimates SET note = ?1",
                   "events SET message = ?1, source = ?1", "gaps SET cause = ?1",
                   "dva SET result = json_set(result, '$.reason', ?1)"]:
        database.execute("UPDATE " + change, [text])
    for name in set(TABLES) - {"cycles"}:
        output = cellbench("table", 1, name, "--data", folder).stdout
        assert len({len(row) for row in csv.reader(io.StringIO(output))}) == 1
        for separator in ",;":
            for row in csv.reader(io.StringIO(output), delimiter=separator):
                assert not [cell for cell in row if re.match(r"\s*[=+@-]", cell) and not re.fullmatch(r"-[\d.]+", cell)]
    assert table(folder, "gaps").estimated_ah.tolist() == [-0.25]


def test_the_report_stands_alone_and_keeps_markup_as_text(stored):
    folder, database = stored
    insert_many(database, "gaps", 1, "1, 0, 1, '', 0")
    for change in ["runs SET name = ?1, cell_id = ?1, reason = ?1", "gaps SET cause = ?1",
                   "checkpoints SET flag = ?1 WHERE kind = 'ocv'",
                   "estimates SET estimator = ?1 WHERE estimator = 'dwt'"]:
        database.execute("UPDATE " + change, [MARKUP])
    page = report(folder)
    assert not page.tags & {"script", "img", "iframe", "a", "object"}
    assert [value for name, value in page.attributes if name in ("src", "href") or name.startswith("on")] == ["data:,"]
    assert "url(" not in page.html and "@import" not in page.html
    for section in ["head", "Capacity fade", "Estimator scores", "Faults, gaps and events", "Checkpoints"]:
        assert MARKUP in page.text[section], section
    assert "No real cell was measured" in page.text["head"]
    assert json.JSONDecoder().raw_decode(page.text["Protocol"], page.text["Protocol"].index("{"))[0] == PROTOCOL
    assert ["rest", "7 min", "10 min"] in page.rows["Protocol"]


def test_the_report_shows_the_runs_figures(simulated):
    folder, summary = simulated
    page = report(folder)
    fade = page.panels("Capacity fade")["Measured and fused"]
    measured = np.polyval(axis(fade, "y"), [float(circle.get("cy")) for circle in fade.iter(SVG + "circle")])
    expected = [checkpoint["soh_pct"] for checkpoint in summary["checkpoints"] if checkpoint["kind"] == "capacity"]
    pixel = abs(axis(fade, "y")[0])
    np.testing.assert_allclose(measured, expected, atol=pixel)
    fused = table(folder, "estimates").query("estimator == 'fused'")
    band = drawn_y(fade, lambda path: path.get("fill") != "none")
    np.testing.assert_allclose([band.min(), band.max()], [fused.low_ah.min() / 0.032, fused.high_ah.max() / 0.032],
                               atol=pixel)
    scores = {row[0]: row for row in page.rows["Estimator scores"]}
    assert summary["validation"]["scores"]
    for score in summary["validation"]["scores"]:
        assert scores[score["estimator"]][2] == f"{score['mae_pct']:.2f}"
        assert scores[score["estimator"]][5] == f"{score['baselines']['hold_last']['mae_pct']:.2f}"
    nyquist = page.panels("Impedance")
    assert len(nyquist) == 2 and "Online, from the load" in page.text["Impedance"]
    for panel in nyquist.values():
        assert axis(panel, "x")[0] == pytest.approx(-axis(panel, "y")[0], rel=0.01)
    for section in ["Resistance", "Differential voltage (DVA)", "Voltage, current and temperature"]:
        assert page.panels(section), section
    assert "Life left to 95 % of initial" in report(folder, "--end-of-life-pct", 95, "--of-initial").text["head"]


def test_a_long_run_stays_small_with_its_extremes_and_every_fault(stored):
    folder, database = stored
    insert_many(database, "estimates", 100000, "NULL, 1, 'jumpy', i, 3, "
                "CASE i WHEN 31337 THEN 1.6 WHEN 77777 THEN 4 ELSE 3 + (i * 7919 % 101) / 1e3 END, NULL, '', ''")
    insert_many(database, "events", 300, "NULL, 1, 'ch1', 1e9, i, 'alarm', 'fault', 'fault ' || i, ''")
    insert_many(database, "events", 20000, "NULL, 1, 'ch1', 1e9, i, 'warning', 'link_lost', 'no reply', ''")
    insert_many(database, "gaps", 300, "1, i, i + 0.5, 'gap ' || i, 0")
    page = report(folder)
    assert len(page.html) < 500_000
    drawn = drawn_y(page.panels("Capacity fade")["Each estimator"], lambda path: path.get("stroke-linejoin"))
    np.testing.assert_allclose([drawn.min(), drawn.max()], [50, 125], atol=0.2)
    listed = {row[-1] for row in page.rows["Faults, gaps and events"]}
    assert listed >= {f"{kind} {i}" for kind in ("fault", "gap") for i in range(1, 301)}
    assert "no reply (20000 times" in page.text["Faults, gaps and events"]


def test_no_line_crosses_a_gap(stored):
    folder, database = stored

    def pieces():
        voltage = report(folder).panels("Voltage, current and temperature")["Voltage"]
        return voltage.find(f"{SVG}svg/{SVG}path").get("d").count("M")

    before = pieces()
    insert_many(database, "gaps", 1, "1, 5000, 5001, 'restart', 0")
    assert pieces() == before + 1


def test_a_live_run_and_a_queued_one_over_rest(serve):
    daemon = serve()
    protocol = {"parameters": {"rate": "0.1C"}}
    live = daemon.run(["Rest for 0.2 seconds", "Discharge at {rate} for 1 hour"], protocol=protocol)
    queued = daemon.run(["Rest for 1 hour"])
    wait_for(lambda: len(daemon.get(f"/runs/{live}/steps")) == 2)
    daemon.post(f"/runs/{live}/amend", {"parameters": {"rate": "0.2C"}})

    status, headers, text = daemon.request("GET", f"/api/v1/runs/{live}/steps.csv")
    assert (status, headers["Content-Disposition"]) == (200, f'attachment; filename="run-{live}-steps.csv"')
    assert [row["type"] for row in csv.DictReader(io.StringIO(text))][:2] == ["rest", "cc_discharge"]
    for name in set(TABLES) - {"events"}:
        text = daemon.request("GET", f"/api/v1/runs/{queued}/{name}.csv")[2]
        assert text == cellbench("table", queued, name, "--data", daemon.data).stdout and text.count("\n") == 1

    status, headers, html = daemon.request("GET", f"/api/v1/runs/{live}/report")
    assert (status, headers["Content-Type"]) == (200, "text/html; charset=utf-8")
    assert headers.get_all("Content-Security-Policy") == [
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"]
    assert "unsafe" not in daemon.request("GET", "/")[1]["Content-Security-Policy"]
    page = Report(html)
    assert "The run is running" in page.text["head"]
    assert [row[1] for row in page.rows["Protocol"] if row[0] == "rate"] == ["0.1C", "0.2C"]
    empty = Report(daemon.request("GET", f"/api/v1/runs/{queued}/report")[2])
    assert "svg" not in empty.tags and "The run has no samples" in empty.text["Voltage, current and temperature"]
    for path in ["report", "steps.csv"]:
        daemon.get(f"/runs/99/{path}", 404)
        assert daemon.request("GET", f"/api/v1/runs/{live}/{path}", headers={})[0] == 401


def test_a_replayed_run_says_so(data, tmp_path):
    cellbench("replay", data / "aging/nasa_pcoe/B0005.csv.gz", "--rated-ah", 2, "--data", tmp_path)
    page = report(tmp_path)
    assert "This rack did not measure them" in page.text["head"] and "no protocol" in page.text["Protocol"]
    assert set(page.panels("Efficiency")) == {"Efficiency", "Charge moved"}


def test_bad_requests_are_named_and_lose_nothing(stored, tmp_path):
    folder, _ = stored
    assert 'Did you mean "cycles"' in cellbench("table", 1, "cycle", "--data", folder, status=2).stderr
    assert "no run 7" in cellbench("table", 7, "steps", "--data", folder, status=2).stderr
    assert "cannot write" in cellbench("report", 1, "--data", folder, "--out", tmp_path / "no/r.html", status=2).stderr
    cellbench("report", 1, "--data", folder, "--out", folder / "cellbench.db", status=2)
    assert cellbench("report", 1, "--data", folder, "--out", tmp_path / "r.html").stdout == ""
    cellbench("report", 7, "--data", folder, "--out", tmp_path / "r.html", status=2)
    assert (tmp_path / "r.html").read_text().endswith("</html>\n")


def test_profiles_for_cyclers(tmp_path):
    trace = tmp_path / "trace.csv"
    trace.write_text("time_s,power_w\n0,-1.5\n0.1,2\n0.3,0\n2,-4\n5,0\n")

    def profile(*flags, status=0):
        return cellbench("profile", "--cycle", trace, *flags, status=status)

    assert profile().stdout == "time_s,speed_kmh,power_w\n0,,-1.5\n0.1,,2\n0.3,,0\n2,,-4\n5,,0\n"
    assert profile("--format", "time-power").stdout == "0\t-1.5\n0.1\t2\n0.3\t0\n2\t-4\n5\t0\n"
    assert profile("--format", "end-time-power", "--separator", "comma").stdout == "0.1,-1.5\n0.3,2\n2,0\n5,-4\n"
    turned = profile("--format", "duration-power", "--discharge-positive", "--header", "--separator", "semicolon",
                     "--decimal-comma", "--power-unit", "mW")
    assert turned.stdout == "duration_s;power_mW\n0,1;1500\n0,2;-2000\n1,7;0\n3;4000\n"
    assert "positive power discharges" in turned.stderr
    for flags in [["--format", "arbin"], ["--discharge-positive"], ["--format", "time-power", "--json"],
                  ["--format", "time-power", "--power-unit", "MW"],
                  ["--format", "time-power", "--separator", "comma", "--decimal-comma"]]:
        assert profile(*flags, status=2).stdout == ""
