"""Racks that publish to a real Mosquitto."""
import csv
import io

import pytest

from certificates import self_signed
from product import AWKWARD, SIM_RACK, cellbench, read_commented_json, wait_for, write_json
from servers import Broker

pytestmark = pytest.mark.daemon
CYCLING = [{"repeat": 500, "steps": ["Charge at 1 A for 0.5 s", "Discharge at 1 A for 0.5 s", {"note": AWKWARD}]}]


@pytest.fixture
def mosquitto(tmp_path):
    brokers = []

    def start(more=""):
        brokers.append(Broker(tmp_path, self_signed(tmp_path), more))
        return brokers[-1]

    yield start
    for broker in brokers:
        broker.close()


def rack_with(mqtt):
    return {**read_commented_json(SIM_RACK.read_text()), "mqtt": mqtt}


def once_each(messages, topic):
    """As a consumer would: the first of each `message_id`. Any other must be the same in every field."""
    unique = {}
    for message in (payload for at, payload in messages if at == topic):
        assert unique.setdefault(message["message_id"], message) == message
    return list(unique.values())


def only(fields, records):
    return [{field: record[field] for field in fields} for record in records]


def complaints(daemon):
    return [event["message"] for event in daemon.get("/events") if event["kind"] == "mqtt_failed"]


def test_three_racks_lose_nothing_to_a_broker_that_stops_or_to_a_kill(mosquitto, serve):
    broker = mosquitto()
    messages = broker.collect()
    racks = {f"lab/{name}": serve(rack_with(broker.settings(f"lab/{name}", sample_period_s=1, **more)), name=name)
             for name, more in (("a", {}), ("b", {}), ("c", {"version": "3.1.1"}))}
    for topic, daemon in racks.items():
        daemon.run(CYCLING)
        wait_for(lambda: len(once_each(messages(), topic + "/channels/ch1/samples")) >= 2)

    broker.stop()
    for daemon in racks.values():
        wait_for(lambda: complaints(daemon))
        assert "cellbench_mqtt_connected 0" in daemon.request("GET", "/metrics")[2]
        daemon.run([{"checkpoint": "eis", "from": "10 kHz", "to": "1 kHz"}], "ch3")
    racks["lab/a"].kill()
    racks["lab/a"].start()
    for daemon in racks.values():
        daemon.wait_for_state(2, "completed")
        cycles = daemon.get("/runs/1")["cycles"]
        wait_for(lambda: daemon.get("/runs/1")["cycles"] > cycles)
    broker.start()
    wait_for(lambda: once_each(messages(), "lab/b/channels/ch3/checkpoints"))
    racks["lab/b"].kill()
    racks["lab/b"].start()

    for topic, daemon in racks.items():
        daemon.post("/runs/1/stop")
        events = daemon.get("/events")
        wait_for(lambda: len(once_each(messages(), topic + "/events")) >= len(events))
        assert only(events[0], once_each(messages(), topic + "/events"))[:len(events)] == events

        rows = csv.DictReader(io.StringIO(cellbench("export", 1, "--data", daemon.data).stdout))
        firsts = {int(float(row["Test Time / s"])): row for row in reversed(list(rows))}
        wait_for(lambda: len(once_each(messages(), topic + "/channels/ch1/samples")) >= len(firsts))
        samples = once_each(messages(), topic + "/channels/ch1/samples")
        assert [(s["time_s"], s["voltage_v"]) for s in samples] == [
            (float(row["Test Time / s"]), float(row["Voltage / V"])) for _, row in sorted(firsts.items())]
        assert samples[-1]["utc_s"] == pytest.approx(float(firsts[max(firsts)]["Unix Time / s"]), abs=0.01)

        stored = daemon.get("/runs/2/checkpoints")
        sent = wait_for(lambda: once_each(messages(), topic + "/channels/ch3/checkpoints"))
        assert only(stored[0], sent) == stored and (sent[0]["run_id"], sent[0]["simulated"]) == (2, True)
    ids = {(topic, payload["message_id"]) for topic, payload in messages() if "message_id" in payload}
    assert len({message_id for _, message_id in ids}) == len(ids)


def test_results_that_were_stored_out_of_reach_follow_and_a_restored_backup_sends_the_same(tmp_path, mosquitto, serve):
    broker = mosquitto()
    messages = broker.collect()
    daemon = serve(rack_with(broker.settings("rack", samples=False)))
    assert daemon.terminate() == 0
    steps = [{"repeat": 12, "steps": ["Charge at 0.5C to 4.2 V until C/20", "Discharge at 1C until 2.5 V",
                                      {"every": 4, "steps": [{"checkpoint": "capacity"}]}]}]
    protocol = write_json(tmp_path / "p.json", {"steps": steps})
    cellbench("simulate", protocol, "--cell", "ncr18650b", "--data", daemon.data)
    cellbench("backup", tmp_path / "copy.db", "--data", daemon.data)
    for copies in (1, 2):
        daemon.start()
        topic = f"rack/channels/{daemon.get('/runs/1')['channel']}/estimates"
        stored = daemon.get("/runs/1/estimates")
        wait_for(lambda: [at for at, _ in messages()].count(topic) == copies * len(stored) > 0)
        assert only(stored[0], once_each(messages(), topic)) == stored
        assert daemon.terminate() == 0
        for file in daemon.data.glob("cellbench.db*"):
            file.unlink()
        (daemon.data / "cellbench.db").write_bytes((tmp_path / "copy.db").read_bytes())
    assert not [at for at, _ in messages() if at.endswith("/samples")]


def test_a_latecomer_learns_each_state_and_whether_the_rack_died_or_was_stopped(mosquitto, serve):
    broker = mosquitto()
    daemon = serve(rack_with(broker.settings("rack")))
    run = daemon.run(["Rest for 1 h"], name=AWKWARD)
    wait_for(lambda: broker.retained("rack/channels/ch1/state")["step"] == "Rest for 1 h")
    state = broker.retained("rack/channels/ch1/state")
    assert (state["state"], state["run_id"], state["run_name"]) == ("running", run, AWKWARD)
    daemon.kill()
    wait_for(lambda: not broker.retained("rack/status")["online"])
    assert broker.retained("rack/status")["reason"] == "lost"
    daemon.start()
    wait_for(lambda: broker.retained("rack/status")["online"])
    assert daemon.terminate() == 0
    assert broker.retained("rack/status")["reason"] == "stopped"


def test_files_are_found_beside_the_rack_and_may_be_saved_by_windows(tmp_path, mosquitto, serve):
    broker = mosquitto()
    (tmp_path / "typed").write_text(Broker.PASSWORD + "\r\n", encoding="utf-8-sig")
    serve(rack_with(broker.settings("rack", password_file="typed", ca_file=broker.ca_file.name)))
    assert broker.retained("rack/status")["online"]


def test_a_refusal_is_named_and_what_was_refused_is_kept(tmp_path, mosquitto, serve):
    (tmp_path / "acl").write_text("user lab\ntopic read #\n")
    broker = mosquitto(f"acl_file {tmp_path / 'acl'}\n")
    messages = broker.collect()
    (tmp_path / "wrong").write_text("guess")
    for name, change, cause in (("trust", {"ca_file": str(self_signed(tmp_path, "other")[0])}, "certificate verify"),
                                ("password", {"password_file": str(tmp_path / "wrong")}, "refuses the connection"),
                                ("file", {"password_file": str(tmp_path / "none")}, "cannot read"),
                                ("rights", {}, "Not authorized")):
        daemon = serve(rack_with(broker.settings(name, **change)), name=name)
        assert cause in wait_for(lambda: complaints(daemon))[0]
    broker.stop()
    (tmp_path / "acl").write_text("user lab\ntopic readwrite #\n")
    broker.start()
    wait_for(lambda: "mqtt_back" in [event["kind"] for event in once_each(messages(), "rights/events")])
    assert once_each(messages(), "rights/events")[0]["id"] == 1
    assert {topic.split("/")[0] for topic, _ in messages()} == {"rights"}


@pytest.mark.parametrize("change, cause", [
    ({"broker": "192.0.2.40"}, "mqtts://"), ({"broker": "mqtt://lab:secret@192.0.2.40"}, "password_file"),
    ({"topic": "racks/#"}, "no + or #"), ({"topic": "a\nb"}, "bytes of text"), ({"cert_file": "a"}, "key_file"),
    ({"broker": "mqtt://192.0.2.40", "ca_file": "a"}, "without TLS"), ({"qos": 2}, "unknown key")])
def test_wrong_settings_are_named(tmp_path, change, cause):
    rack = write_json(tmp_path / "rack.json", rack_with({"broker": "mqtts://192.0.2.40", "topic": "rack", **change}))
    assert cause in cellbench("probe", "--rack", rack, status=2).stderr
