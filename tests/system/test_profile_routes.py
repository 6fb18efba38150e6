"""Load profiles over REST, against the command line and against arithmetic."""
import json

import pytest

from product import cellbench, cellbench_json, write_json

PLAIN = {"cycle": "us06", "vehicle": "tesla-model-3", "cell": "ncr18650b"}
TRACE = b"time_s,speed_mph\n0,0\n10,30\n60,30\n70,0\n"


def upload(daemon, content, status=200):
    return daemon.post("/profiles/trace?name=commute.csv", content, status)


def assert_same_as_command(daemon, body, *flags):
    profile = daemon.post("/profiles", body)
    for load, more in [("cell", ["--cell", body["cell"]]), ("pack", [])]:
        expected = cellbench_json("profile", *flags, *more)
        assert profile[load] == {key: expected[key] for key in profile[load]}
        if load == "cell":
            assert {**profile, **profile[load]}.items() >= expected.items()
        status, _, text = daemon.request("POST", f"/api/v1/profiles/csv?of={load}", body)
        assert (status, text) == (200, cellbench("profile", *flags, *more).stdout)
    return profile


def test_the_figures_are_those_of_the_command(serve, tmp_path):
    daemon = serve()
    vehicles = daemon.get("/vehicles")
    for k, cycle in enumerate(["wltc", *daemon.get("/drive-cycles")]):
        vehicle = vehicles[k % len(vehicles)]["name"]
        assert_same_as_command(daemon, {**PLAIN, "cycle": cycle, "vehicle": vehicle},
                               "--cycle", cycle, "--vehicle", vehicle)

    heavy = {**vehicles[0], "mass_kg": 2500}
    options = {"lossless": True, "grade_pct": 2, "speed_cap_kmh": 90, "scale": 3}
    clamped = assert_same_as_command(
        daemon, {**PLAIN, "vehicle": heavy, **options}, "--cycle", "us06", "--vehicle",
        write_json(tmp_path / "heavy.json", heavy), "--lossless", "--grade-pct", 2, "--speed-cap-kmh", 90, "--scale", 3)
    assert min(clamped["c_rate"]) < -clamped["pulse_discharge_c_rate"]
    assert any("would clamp" in warning for warning in clamped["warnings"])

    (tmp_path / "commute.csv").write_bytes(TRACE)
    assert_same_as_command(daemon, {**PLAIN, "cycle": upload(daemon, TRACE)["trace"]},
                           "--cycle", tmp_path / "commute.csv", "--vehicle", "tesla-model-3")


def test_a_steady_speed_gives_the_range_of_a_hand_calculation(serve):
    daemon = serve()
    daemon.post("/cells", {"id": "A1", "type": "ncr18650b"}, 201)
    # Without drag, the force is 1000 kg x 9.81 m/s2 x 0.01, or 27.25 Wh for each km.
    cart = {"name": "cart", "mass_kg": 1000, "frontal_area_m2": 1, "drag_coefficient": 0, "rolling_coefficient": 0.01,
            "rated_power_kw": 50, "pack_energy_kwh": 10, "drivetrain_efficiency": 0.5}
    body = {"cycle": {"time_s": [0, 100], "speed_kmh": [36, 36]}, "vehicle": cart, "cell_id": "A1"}
    profile = daemon.post("/profiles", body)
    assert profile["consumption_wh_per_km"] == pytest.approx(54.5, rel=1e-3)
    assert profile["range_km"] == pytest.approx(10_000 / 54.5, rel=1e-3)
    assert profile["c_rate"][0] == pytest.approx(-1962 / 10_000, rel=1e-3)
    assert daemon.post("/profiles", {**body, "grade_pct": -10})["range_km"] is None


def test_bad_input_is_refused_with_its_place(serve):
    daemon = serve()
    for changes, path, cause in [
        ({"cycle": "us6"}, "cycle", "no built-in cycle"),
        ({"cycle": "cycles/own.csv"}, "cycle", "no built-in cycle"),
        ({"vehicle": "examples/vehicles/tesla-model-3.json"}, "vehicle", "not a built-in vehicle"),
        ({"cycle": {"time_s": [0, 1e9], "speed_kmh": [0, 0]}}, "cycle", "lasts over"),
        ({"cycle": {"time_s": [0, 1], "speed_kmh": [0]}}, "cycle", "different lengths"),
        ({"cycle": {}}, "cycle", "at least two"),
        ({"cell_id": "A1"}, "cell_id", "only one"),
        ({"grade_pct": 99}, "grade_pct", "50"),
    ]:
        problem = daemon.post("/profiles", {**PLAIN, **changes}, 400)["errors"][0]
        assert problem["path"] == path and cause in json.dumps(problem), problem
    problem = upload(daemon, TRACE.replace(b"60,30", b"60,fast"), 400)["errors"][0]
    assert (problem["source"], problem["line"]) == ("commute.csv", 4)
    upload(daemon, b"", 400)
