"""Faults, restarts and alerts, on the real process."""
import email
import email.policy
import http.server
import json
import os
import shutil
import socket
import subprocess
import threading

import pytest
from aiosmtpd.controller import Controller

from instruments import rack_of
from kill_soak import soak
from product import BINARY, ROOT, cellbench, wait_for

pytestmark = pytest.mark.daemon
LONG_CHARGE = ["Charge at 2 A for 1 h"]


def charging(serve, supply, chamber=None, steps=LONG_CHARGE, **sections):
    daemon = serve(rack_of(supply, chamber, **sections))
    run = daemon.run(steps)
    wait_for(lambda: supply.on and daemon.get(f"/runs/{run}")["sample_count"] > 3)
    return daemon, run


def test_off_is_the_next_request_after_a_breach_and_the_fault_is_latched(supply, serve):
    daemon, run = charging(serve, supply)
    with supply.lock:
        supply.extra_v = 0.7
        seen = len(supply.requests)
    daemon.wait_for_state(run, "faulted")
    later = supply.requests[seen:]
    reads_of_voltage = later[:later.index(bytes.fromhex("00 05 0195 0000"))].count(bytes.fromhex("00 03 01FB 0003"))
    assert reads_of_voltage <= 1 and not supply.on
    fault = next(event for event in daemon.get(f"/runs/{run}/events") if event["kind"] == "fault")
    assert fault["details"]["code"] == "overvoltage"
    assert [sample["voltage_v"] > 4.25 for sample in fault["details"]["samples"][-2:]] == [False, True]

    supply.extra_v = 0
    daemon.kill()
    daemon.start()
    wait_for(lambda: daemon.get("/channels/ch1")["output_verified_off"])
    assert daemon.get("/channels/ch1")["fault"]["code"] == "overvoltage"
    assert "clear the fault" in daemon.post(f"/runs/{run}/resume", status=409)["detail"]
    assert daemon.post("/channels/ch1/clear")["state"] == "paused" and not supply.on
    daemon.post(f"/runs/{run}/resume")
    wait_for(lambda: supply.on)


def test_an_output_that_stays_on_is_an_alarm_and_is_tried_again(supply, serve):
    daemon, run = charging(serve, supply)
    supply.ignores_off = True
    daemon.post(f"/runs/{run}/pause")
    assert "output_not_off" in daemon.event_kinds(run)
    daemon.post("/channels/ch1/clear", status=409)
    supply.ignores_off = False
    wait_for(lambda: not supply.on)


def test_heat_stops_the_chamber_even_with_the_cycler_out_of_reach(supply, chamber, serve):
    daemon, run = charging(serve, supply, chamber, [{"temperature": 40, "soak": 0}, *LONG_CHARGE])
    supply.silent = True
    wait_for(lambda: daemon.get("/channels/ch1")["link_error"])
    chamber.cell_c = 90
    wait_for(lambda: not chamber.on)
    supply.silent = False
    wait_for(lambda: not supply.on)
    assert daemon.wait_for_state(run, "faulted")["reason"].startswith("the cell's temperature is 90")


def test_emergency_stop_from_the_command_line(supply, chamber, serve):
    daemon, run = charging(serve, supply, chamber, [{"temperature": 40, "soak": 0}, *LONG_CHARGE])
    assert cellbench("emergency-stop", "--data", daemon.data).stdout == "ch1: off\n"
    assert not supply.on and daemon.get(f"/runs/{run}")["state"] == "faulted"
    wait_for(lambda: not chamber.on)


def test_sigterm_switches_off_and_the_run_goes_on_at_the_next_start(supply, serve):
    daemon, run = charging(serve, supply)
    assert daemon.terminate() == 0 and not supply.on
    daemon.start()
    wait_for(lambda: supply.on)
    assert [gap["estimated_ah"] for gap in daemon.get(f"/runs/{run}/gaps")] == [0]


def test_sigterm_says_so_if_it_cannot_switch_off(supply, serve):
    daemon, _ = charging(serve, supply)
    supply.silent = True
    assert daemon.terminate() == 1
    assert "MAY STILL BE ON" in daemon.log.read_text()


def test_an_acknowledged_pause_outlives_a_kill(supply, serve):
    daemon, run = charging(serve, supply)
    daemon.post(f"/runs/{run}/pause")
    daemon.kill()
    daemon.start()
    wait_for(lambda: daemon.get("/channels/ch1")["sample"])
    assert daemon.get(f"/runs/{run}")["state"] == "paused" and not supply.on


@pytest.mark.parametrize("extra_v, max_outage_s, reason", [(0.45, 600, "same cell"), (0, 0, "longer than")])
def test_it_does_not_resume_on_another_cell_or_after_too_long(supply, serve, extra_v, max_outage_s, reason):
    daemon, run = charging(serve, supply, recovery={"max_outage_s": max_outage_s})
    daemon.kill()
    supply.extra_v = extra_v
    daemon.start()
    assert reason in daemon.wait_for_state(run, "paused")["reason"]
    assert not supply.on


def test_it_resumes_after_the_supply_loses_its_mains(supply, serve):
    daemon, run = charging(serve, supply)
    supply.lose_mains()
    wait_for(lambda: supply.on)
    assert "fault" not in daemon.event_kinds(run)


def test_a_run_for_another_cell_waits_until_it_is_connected(supply, serve):
    daemon = serve(rack_of(supply))
    first = daemon.run(["Rest for 1 h"], cell="ifr32700")
    second, third = daemon.run(LONG_CHARGE), daemon.run(LONG_CHARGE)
    for ended, waiting in ((first, second), (second, third)):
        daemon.post(f"/runs/{ended}/stop")
        assert "another cell" in daemon.wait_for_state(waiting, "paused")["reason"]
    assert supply.gross_ah == 0
    daemon.post(f"/runs/{third}/resume")
    wait_for(lambda: supply.on)


def test_kills_change_neither_the_steps_nor_the_count(tmp_path):
    killed, undisturbed = soak(tmp_path, cycles=2, kills=4)
    assert killed["steps"] == undisturbed["steps"]
    assert killed["recoveries"] >= 3 and killed["gap_ah"] > 0
    assert killed["measured_ah"] + killed["gap_ah"] == pytest.approx(killed["supply_ah"], rel=0.01)


def test_a_nearly_full_disk_holds_runs_back(supply, serve):
    daemon = serve(rack_of(supply, storage={"pause_free_mb": 1e12}))
    wait_for(lambda: daemon.get("/status")["storage_obstacle"])
    run = daemon.run(LONG_CHARGE)
    wait_for(lambda: "room to record" in daemon.get(f"/runs/{run}")["waiting_for"])
    assert daemon.request("GET", "/healthz", headers={})[0] == 503 and not supply.on


@pytest.fixture
def receivers():
    """A web server that refuses alerts until told otherwise, and a mail server."""
    class Hook(http.server.BaseHTTPRequestHandler):
        accepts, refused, alerts, beats, mails = False, [], [], [], []

        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            accepts = Hook.accepts
            (Hook.alerts if accepts else Hook.refused).append(body)
            self.answer(200 if accepts else 503)

        def do_GET(self):
            Hook.beats.append(self.path)
            self.answer(200)

        def answer(self, status):
            self.send_response(status)
            self.end_headers()

    class Mailbox:
        async def handle_DATA(self, server, session, envelope):
            Hook.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
            return "250 OK"

    web = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Hook)
    threading.Thread(target=web.serve_forever, daemon=True).start()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        mail_port = probe.getsockname()[1]
    mail = Controller(Mailbox(), hostname="127.0.0.1", port=mail_port, server_hostname="localhost", ready_timeout=30)
    mail.start()
    url = f"http://127.0.0.1:{web.server_port}"
    yield Hook, {"webhook": url, "heartbeat": url + "/beat", "heartbeat_period_s": 1, "email": {
        "server": f"smtp://127.0.0.1:{mail_port}", "from": "rack@example.org", "to": "lab@example.org",
        "require_tls": False}}
    mail.stop()
    web.shutdown()


def test_alerts_wait_on_disk_until_they_are_taken(supply, receivers, serve):
    hook, alerts = receivers
    text = "Zelle überhitzt\r\nBcc: else@example.org"
    daemon = serve(rack_of(supply, alerts=alerts, name="Rack\nX-Odd: 1"))
    daemon.run([{"alert": text}, "Rest for 1 s"])
    wait_for(lambda: hook.refused and hook.mails and hook.beats)
    daemon.kill()
    hook.accepts = True
    daemon.start()
    assert wait_for(lambda: hook.alerts)[0]["message"] == text
    assert text in hook.mails[0].get_content()
    assert "protocol_alert" in hook.mails[0]["Subject"] and not hook.mails[0]["Bcc"] and not hook.mails[0]["X-Odd"]


def test_an_emergency_stop_is_the_one_cause_on_channels_that_share_a_chamber(serve):
    daemon = serve()
    for run in [daemon.run(LONG_CHARGE, channel) for channel in ("ch1", "ch2", "ch3", "ch4")]:
        daemon.wait_for_state(run, "running")
    assert [channel["fault"]["code"] for channel in daemon.post("/emergency-stop")] == ["emergency_stop"] * 4
    assert [event["kind"] for event in daemon.get("/events?severity=alarm")] == ["fault"] * 4


def test_an_admin_chooses_who_is_mailed_and_tries_it(supply, receivers, serve):
    hook, alerts = receivers
    daemon = serve(rack_of(supply, alerts={**alerts, "webhook": alerts["webhook"] + "/s3cret"}))
    assert "s3cret" not in json.dumps(daemon.get("/alerts"))
    daemon.call("PUT", "/alerts/recipients", {"recipients": ["a@example.org\r\nBcc: b@example.org"]}, 400)
    daemon.call("PUT", "/alerts/recipients", {"recipients": ["night@example.org"]})
    daemon.kill()
    daemon.start()
    daemon.post("/alerts/test")
    assert wait_for(lambda: hook.mails)[0]["To"] == "night@example.org"

    def target(name):
        return next(target for target in daemon.get("/alerts")["targets"] if target["name"] == name)

    wait_for(lambda: target("email")["last_sent_utc_s"] and target("webhook")["error"])
    assert target("webhook")["waiting"] == 1
    assert daemon.call("PUT", "/alerts/recipients", {"recipients": None})["recipients"] == ["lab@example.org"]


def test_systemd_hears_ready_and_its_watchdog_is_fed(tmp_path, serve):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "notify"))
        manager.settimeout(60)
        serve(environment={"NOTIFY_SOCKET": str(tmp_path / "notify")})
        assert [manager.recv(64) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]


def test_the_unit_passes_systemd_analyze(tmp_path):
    unit = tmp_path / "cellbench.service"
    unit.write_text((ROOT / "systemd/cellbench.service").read_text().replace("/usr/local/bin/cellbench", BINARY))
    (tmp_path / "man1").mkdir()
    (tmp_path / "man1/cellbench.1").write_text(cellbench("manual").stdout)
    result = subprocess.run([shutil.which("systemd-analyze"), "verify", unit], capture_output=True, text=True,
                            env={**os.environ, "MANPATH": str(tmp_path)})
    assert result.returncode == 0 and "cellbench" not in result.stderr, result.stderr
