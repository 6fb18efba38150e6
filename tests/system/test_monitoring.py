"""/metrics, the alert rules and the dashboard, against Prometheus's own programs."""
import json
import re
import subprocess
import urllib.error
import urllib.parse

import pytest

from product import AWKWARD, ROOT, SIM_RACK, read_commented_json, wait_for, write_json
from servers import free_port, program, wait_for_port

MONITORING = ROOT / "examples/monitoring"
# For each rule: what is wrong on one rack, what is only nearly so on another, and a time by which it fires.
CASES = {
    "RackDown": ({"up": "1 1 0x9"}, {"up": "1 1 1 1 1 0 1 0 0"}, "8m"),
    "OutputOutOfReach": ({"cellbench_output_may_be_on": "1x9", "cellbench_link_up": "0x9"},
                         {"cellbench_output_may_be_on": "0x9", "cellbench_link_up": "0x9"}, "2m"),
    "ChannelFaulted": ({"cellbench_faulted": "0 1"}, {"cellbench_faulted": "1 0"}, "1m"),
    "Unhealthy": ({"cellbench_healthy": "1 0 0"}, {"cellbench_healthy": "1 1 0"}, "2m"),
    "DeviceDown": ({"cellbench_device_up": "0x9"}, {"cellbench_device_up": "1x3 0x5"}, "7m"),
    "RunPaused": ({"cellbench_paused": "1x70"}, {"cellbench_paused": "0x30 1x40"}, "65m"),
    "ReadingsMissed": ({"cellbench_missed_readings_total": "0+60x30", "cellbench_readings_total": "0+540x30"},
                       {"cellbench_missed_readings_total": "0+6x30", "cellbench_readings_total": "0+594x30"}, "30m"),
    "DiskFilling": ({"cellbench_disk_free_bytes": "50000000000-20000000x99"},
                    {"cellbench_disk_free_bytes": "50000000000-2000000x99"}, "90m"),
    "Restarting": ({"process_start_time_seconds": "1 2 3 4 4"}, {"process_start_time_seconds": "1 1 2 2 2"}, "4m"),
    "AlertsUndelivered": ({"cellbench_alerts_waiting": "1x20"}, {"cellbench_alerts_waiting": "1x9 0 2x9"}, "20m"),
    "MqttDown": ({"cellbench_mqtt_connected": "0x20"}, {"cellbench_mqtt_connected": "0x9 1 0x9"}, "20m"),
}


def promtool(*arguments, text=None):
    result = subprocess.run([program("promtool"), *arguments], input=text, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_each_rule_fires_for_the_rack_in_trouble_and_for_no_other(tmp_path):
    assert re.findall(r"alert: Cellbench(\w+)", (MONITORING / "alerts.yml").read_text()) == list(CASES)
    tests = [{"interval": "1m",
              "input_series": [{"series": f'{name}{{job="cellbench", instance="{rack}"}}', "values": values}
                               for rack, series in (("bad", bad), ("good", good)) for name, values in series.items()],
              "promql_expr_test": [{"expr": 'sum by (alertname, instance) (ALERTS{alertstate="firing"})',
                                    "eval_time": at, "exp_samples": [
                                        {"labels": f'{{alertname="Cellbench{rule}", instance="bad"}}', "value": 1}]}]}
             for rule, (bad, good, at) in CASES.items()]
    promtool("test", "rules", write_json(tmp_path / "cases.yml", {
        "rule_files": [str(MONITORING / "alerts.yml")], "evaluation_interval": "1m", "tests": tests}))
    promtool("check", "config", "--syntax-only", MONITORING / "prometheus.yml")


@pytest.mark.daemon
def test_prometheus_scrapes_a_rack_and_every_rule_and_panel_finds_its_data(tmp_path, serve):
    name = AWKWARD + "\\\n"
    mqtt = {"broker": f"mqtts://127.0.0.1:{free_port()}", "topic": "rack", "ca_file": str(tmp_path / "none")}
    daemon = serve({**read_commented_json(SIM_RACK.read_text()), "name": name, "mqtt": mqtt})
    daemon.run([{"temperature": "23 °C", "soak": "1 s"}, "Discharge at 1 A for 1 h"])
    daemon.post(f"/runs/{daemon.run(['Rest for 1 h'], 'ch3')}/pause")
    text = daemon.request("GET", "/metrics")[2]
    promtool("check", "metrics", text=text)
    dashboard = (MONITORING / "dashboard.json").read_text()
    used = set(re.findall(r"\b(?:cellbench|process)_\w+", dashboard + (MONITORING / "alerts.yml").read_text()))
    assert {metric.removesuffix("_bucket") for metric in used} <= set(re.findall(r"# TYPE (\w+)", text))

    config = write_json(tmp_path / "prometheus.yml", {"scrape_configs": [{
        "job_name": "cellbench", "scrape_interval": "1s", "authorization": {"credentials": daemon.token_for("viewer")},
        "static_configs": [{"targets": ["%s:%d" % daemon.address]}]}]})
    port = free_port()
    server = subprocess.Popen([program("prometheus"), f"--config.file={config}", "--log.level=error",
                               f"--storage.tsdb.path={tmp_path / 'tsdb'}", f"--web.listen-address=127.0.0.1:{port}"])

    def query(expression):
        url = f"http://127.0.0.1:{port}/api/v1/query?query={urllib.parse.quote(expression)}"
        try:
            with daemon.opener.open(url) as reply:
                return json.load(reply)["data"]["result"]
        except urllib.error.HTTPError as error:
            assert error.code == 503, error.read()
            return []

    try:
        wait_for_port(server, port)
        assert wait_for(lambda: query("cellbench_info"))[0]["metric"]["rack"] == name
        wait_for(lambda: query('cellbench_current_amperes{channel="ch1"} < -0.99'))
        for panel in json.loads(dashboard)["panels"]:
            for target in panel["targets"]:
                expression = re.sub(r"\$\w+", ".*", target["expr"])
                # An estimate takes whole cycles, so that one only has to be understood.
                wait_for(lambda: query(expression) or "state_of_health" in expression)
    finally:
        server.kill()
        server.wait()
