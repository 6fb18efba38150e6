"""The built program, used as a user would use it."""
import json
import os
import re
import signal
import subprocess
import time
import urllib.error
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("CELLBENCH", str(ROOT / "build/cellbench"))
PROTOCOLS = ROOT / "examples/protocols"
SIM_RACK = ROOT / "examples/racks/sim.json"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def cellbench(*arguments, status=0):
    result = subprocess.run([BINARY, *map(str, arguments)], capture_output=True, text=True, timeout=900)
    assert result.returncode == status, result.stderr
    return result


def cellbench_json(*arguments, status=0):
    return json.loads(cellbench(*arguments, "--json", status=status).stdout)


def write_json(path, value):
    path.write_text(json.dumps(value))
    return path


def read_commented_json(text):
    return json.loads(re.sub(r'("(?:\\.|[^"\\])*")|//[^\n]*', lambda match: match.group(1) or "", text))


def wait_for(probe, timeout_s=90):
    """The first true value that the probe gives."""
    deadline = time.monotonic() + timeout_s
    while not (value := probe()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.05)
    return value


class Daemon:
    def __init__(self, folder, rack, environment=None):
        self.data = folder / "data"
        self.log = folder / "daemon.log"
        self.rack = rack if isinstance(rack, Path) else write_json(folder / "rack.json", rack)
        self.environment = {**os.environ, **(environment or {})}
        self.start()

    def start(self):
        url_file = self.data / "daemon.url"
        url_file.unlink(missing_ok=True)
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [BINARY, "serve", "--rack", self.rack, "--data", self.data, "--listen", "127.0.0.1:0"],
                stderr=log, env=self.environment)

        def is_listening():
            assert self.process.poll() is None, self.log.read_text()
            return url_file.exists() and url_file.read_text().strip()

        self.url = wait_for(is_listening)
        self.token = (self.data / "admin.token").read_text().strip()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def terminate(self):
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(60)

    def request(self, method, path, body=None, headers=None):
        """Status, headers and text."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = {"Authorization": f"Bearer {self.token}"} if headers is None else headers
        try:
            reply = DIRECT.open(urllib.request.Request(self.url + path, data, headers, method=method), timeout=120)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            return reply.status, reply.headers, reply.read().decode()

    def call(self, method, path, body=None, status=200):
        got, _, text = self.request(method, "/api/v1" + path, body)
        assert got == status, text
        return json.loads(text)

    def get(self, path, status=200):
        return self.call("GET", path, status=status)

    def post(self, path, body=None, status=200):
        return self.call("POST", path, body, status)

    def run(self, steps, channel="ch1", cell="ncr18650b", protocol=None, **fields):
        protocol = {"record_period_s": 0.1, "steps": steps, **(protocol or {})}
        return self.post("/runs", {"channel": channel, "cell": cell, "protocol": protocol, **fields}, 201)["id"]

    def wait_for_state(self, run, state, timeout_s=90):
        def probe():
            now = self.get(f"/runs/{run}")
            assert now["state"] in (state, "queued", "running"), now
            return now if now["state"] == state else None

        return wait_for(probe, timeout_s)

    def event_kinds(self, run):
        return [event["kind"] for event in self.get(f"/runs/{run}/events")]


class Emulation:
    """`cellbench emulate`, with the rack file that reaches its emulators."""

    def __init__(self, folder, rack, flags):
        self.rack = folder / "emulated.json"
        self.process = subprocess.Popen([BINARY, "emulate", "--rack", rack, "--out", self.rack, *flags],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert self.process.stdout.readline().strip() == str(self.rack)

    def cause(self, fault):
        print(fault, file=self.process.stdin, flush=True)

    def terminate(self):
        self.process.terminate()
        self.process.communicate(timeout=60)
        return self.process.returncode
