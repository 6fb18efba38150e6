"""The stream of server-sent events."""
import json

import pytest

from product import AWKWARD, bearer

pytestmark = pytest.mark.daemon


def events_of(daemon, reply):
    """Each event's name, id and data."""
    assert (reply.status, reply.headers.get_content_type()) == (200, "text/event-stream")
    fields = {}
    for line in reply:
        name, _, value = line.decode().rstrip("\n").partition(": ")
        fields[name] = value
        if name == "" and "data" in fields:
            data = json.loads(fields["data"])
            daemon.contract.check_event(fields["event"], data)
            yield fields["event"], fields.get("id"), data
        if name == "":
            fields = {}


def log_until(events, kind):
    log = []
    for name, number, data in events:
        if name == "event":
            assert int(number) == data["id"]
            log.append(data)
            if data["kind"] == kind:
                return log
    raise AssertionError("the stream ended")


def test_frames_follow_the_rack(serve):
    daemon = serve()
    with daemon.open("GET", "/api/v1/live") as reply:
        frames = (data for name, _, data in events_of(daemon, reply) if name == "rack")
        assert [channel["name"] for channel in next(frames)["channels"]] == ["ch1", "ch2", "ch3", "ch4"]
        run = daemon.run(["Discharge at 1 A for 1 h"], "ch2", name=AWKWARD)
        channels = (frame["channels"][1] for frame in frames)
        busy = next(channel for channel in channels if channel["sample"] and channel["sample"]["current_a"] < -0.9)
    assert (busy["run_id"], busy["run_name"], busy["state"]) == (run, AWKWARD, "running")


def test_a_reader_that_comes_back_after_a_restart_misses_no_event(serve):
    daemon = serve()
    before = daemon.get("/events")
    with daemon.open("GET", f"/api/v1/live?after={before[-1]['id']}") as reply:
        run = daemon.run(["Rest for 1 h"])
        daemon.wait_for_state(run, "running")
        daemon.post(f"/runs/{run}/pause")
        first = log_until(events_of(daemon, reply), "paused")
    daemon.post(f"/runs/{run}/resume")
    daemon.kill()
    daemon.start()
    daemon.post("/alerts/test")
    with daemon.open("GET", "/api/v1/live", None, {**bearer(daemon.token), "Last-Event-ID": first[-1]["id"]}) as reply:
        seen = before + first + log_until(events_of(daemon, reply), "alert_test")
    assert seen == daemon.get("/events")[:len(seen)] and "resumed" in [event["kind"] for event in seen]


def test_a_stream_keeps_to_its_channel_and_ends_with_its_token(serve):
    daemon = serve()
    token = daemon.post("/tokens", {"name": "wall", "role": "viewer"}, 201)
    daemon.get("/live?channel=ch9", 404)
    with daemon.open("GET", "/api/v1/live?channel=ch2", None, bearer(token["secret"])) as reply:
        events = events_of(daemon, reply)
        frame = next(data for name, _, data in events if name == "rack")
        assert [channel["name"] for channel in frame["channels"]] == ["ch2"]
        daemon.post("/emergency-stop")
        daemon.post("/alerts/test")
        assert {event["source"] for event in log_until(events, "alert_test")} == {"", "ch2"}
        daemon.call("DELETE", f"/tokens/{token['id']}")
        assert len(list(events)) < 100
