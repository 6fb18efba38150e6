"""The built program, used as a user would use it."""
import json
import os
import re
import signal
import ssl
import subprocess
import time
import urllib.error
import urllib.request
from pathlib import Path

from contract import PREFIX, contract_of

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("CELLBENCH", str(ROOT / "build/cellbench"))
PROTOCOLS = ROOT / "examples/protocols"
SIM_RACK = ROOT / "examples/racks/sim.json"
AWKWARD = "=1+1 <b>Zelle</b> \"ü\"'); DROP TABLE runs;--"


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


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


class Daemon:
    def __init__(self, folder, rack, environment=None, tls=None, flags=()):
        """`tls` is a certificate's file and its key's."""
        self.flags = [*flags, *(["--tls-cert", tls[0], "--tls-key", tls[1]] if tls else [])]
        secure = [urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=tls[0]))] if tls else []
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), *secure)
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
                [BINARY, "serve", "--rack", self.rack, "--data", self.data, "--listen", "127.0.0.1:0", *self.flags],
                stderr=log, env=self.environment)

        def is_listening():
            assert self.process.poll() is None, self.log.read_text()
            return url_file.exists() and url_file.read_text().strip()

        self.url = wait_for(is_listening)
        self.token = (self.data / "admin.token").read_text().strip()
        self.address = ("127.0.0.1", int(self.url.rsplit(":", 1)[1]))
        with self.open("GET", PREFIX + "/openapi.json") as reply:
            self.contract = contract_of(reply.read())

    def kill(self):
        self.process.kill()
        self.process.wait()

    def terminate(self):
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(60)

    def open(self, method, path, body=None, headers=None):
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = bearer(self.token) if headers is None else headers
        try:
            return self.opener.open(urllib.request.Request(self.url + path, data, headers, method=method), timeout=120)
        except urllib.error.HTTPError as error:
            return error

    def request_bytes(self, method, path, body=None, headers=None):
        """Status, headers and content, which is held to the contract. A live stream is left unread."""
        with self.open(method, path, body, headers) as reply:
            kind = reply.headers.get_content_type()
            content = b"" if kind == "text/event-stream" else reply.read()
        if path.startswith(PREFIX) and method != "HEAD":
            self.contract.check(method, path, body, reply.status, kind, content)
        return reply.status, reply.headers, content

    def request(self, method, path, body=None, headers=None):
        """Status, headers and text."""
        status, reply, content = self.request_bytes(method, path, body, headers)
        return status, reply, content.decode(errors="surrogateescape")

    def call(self, method, path, body=None, status=200, headers=None):
        got, _, text = self.request(method, PREFIX + path, body, headers)
        assert got == status, text
        return json.loads(text)

    def get(self, path, status=200, headers=None):
        return self.call("GET", path, None, status, headers)

    def post(self, path, body=None, status=200, headers=None):
        return self.call("POST", path, body, status, headers)

    def token_for(self, role, name=None):
        return self.post("/tokens", {"name": name or role, "role": role}, 201)["secret"]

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
