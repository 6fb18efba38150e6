"""TLS, headers, and the bounds on sizes, connections and slow clients."""
import gzip
import http.client
import socket
import ssl
from contextlib import ExitStack

import pytest

from certificates import self_signed
from instruments import rack_of
from product import SIM_RACK, cellbench, wait_for

pytestmark = pytest.mark.daemon


def send(daemon, text):
    client = socket.create_connection(daemon.address, 90)
    client.sendall(text.replace("\n", "\r\n").replace("TOKEN", "Authorization: Bearer " + daemon.token).encode())
    return client


def status_of(client):
    reply = http.client.HTTPResponse(client)
    reply.begin()
    return reply.status


def answer_to(daemon, text):
    with send(daemon, text) as client:
        return status_of(client)


def shake_hands(daemon, trusted, newest=ssl.TLSVersion.MAXIMUM_SUPPORTED):
    context = ssl.create_default_context(cafile=trusted)
    context.maximum_version = newest
    with context.wrap_socket(socket.create_connection(daemon.address, 90), server_hostname="127.0.0.1") as client:
        return client.version()


def test_https_serves_everything_and_plain_http_nothing(tmp_path, serve):
    files = self_signed(tmp_path)
    daemon = serve(tls=files)
    assert daemon.url.startswith("https://")
    run = daemon.run(["Rest for 0.5 s"])
    daemon.wait_for_state(run, "completed")
    export = daemon.request("GET", f"/api/v1/runs/{run}/export")[2]
    assert export == cellbench("export", run, "--data", daemon.data).stdout
    cookie = daemon.request("POST", "/api/v1/login", {"token": daemon.token}, {})[1]["Set-Cookie"]
    assert "; Secure" in cookie
    downgraded = {"Cookie": cookie.split(";")[0], "Origin": daemon.url.replace("https", "http")}
    daemon.post("/emergency-stop", status=403, headers=downgraded)
    assert [shake_hands(daemon, files[0], v) for v in (ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3)] == [
        "TLSv1.2", "TLSv1.3"]
    with pytest.raises((ConnectionError, http.client.HTTPException)):
        answer_to(daemon, "GET /healthz HTTP/1.1\n\n")


def test_a_renewed_certificate_is_taken_up_and_a_broken_one_is_not(tmp_path, serve):
    files, renewed = self_signed(tmp_path), self_signed(tmp_path, "renewed")
    daemon = serve(tls=files)
    files[0].write_text("half a file")
    wait_for(lambda: "certificate_unfit" in [event["kind"] for event in daemon.get("/events")])
    for file, new in zip(files, renewed):
        file.write_bytes(new.read_bytes())
    wait_for(lambda: "the new one is in use" in daemon.log.read_text())
    assert shake_hands(daemon, renewed[0])
    assert "ch4" in cellbench("status", "--data", daemon.data).stdout


def test_an_unfit_certificate_or_an_open_plain_port_stops_the_start(tmp_path):
    (chain, key), (_, other_key) = self_signed(tmp_path), self_signed(tmp_path, "other")
    start = ("serve", "--rack", SIM_RACK, "--data", tmp_path / "data", "--listen")
    for flags, cause in ((("0.0.0.0:0",), "--insecure"),
                         (("127.0.0.1:0", "--tls-cert", chain), "--tls-key"),
                         (("127.0.0.1:0", "--tls-cert", chain, "--tls-key", other_key), "other.key"),
                         (("127.0.0.1:0", "--tls-cert", tmp_path / "none", "--tls-key", key), "No such file")):
        assert cause in cellbench(*start, *flags, status=2).stderr


def test_pages_have_a_strict_policy_and_are_packed_and_cached(serve):
    daemon = serve()
    _, headers, plain = daemon.request_bytes("GET", "/app.js", headers={})
    policy = dict(part.split(None, 1) for part in headers["Content-Security-Policy"].split(";"))
    assert {source for sources in policy.values() for source in sources.split()} <= {"'self'", "'none'", "data:"}
    assert policy["frame-ancestors"] == "'none'" and "data:" not in policy.get("script-src", policy["default-src"])
    assert gzip.decompress(daemon.request_bytes("GET", "/app.js", headers={"Accept-Encoding": "gzip"})[2]) == plain
    assert daemon.request("GET", "/app.js", headers={"If-None-Match": headers["ETag"]})[0] == 304
    assert daemon.request("GET", "/api/v1/channels")[1]["Cache-Control"] == "no-store"
    for path in ("/../admin.token", "/%2e%2e/admin.token", "/admin.token", str(daemon.data / "admin.token")):
        assert answer_to(daemon, f"GET {path} HTTP/1.1\nTOKEN\n\n") == 404


def test_no_request_names_a_file_or_an_address(tmp_path, serve):
    daemon = serve()
    (tmp_path / "trace.csv").write_text("time_s,power_w\n0,-1\n9,-1\n")
    (tmp_path / "steps.json").write_text('{"steps": ["Rest for 1 s"]}')
    good = {"channel": "ch1", "cell": "ncr18650b", "protocol": {"steps": ["Rest for 1 s"]}}
    for change in ({"protocol": str(tmp_path / "steps.json")}, {"cell": str(tmp_path / "steps.json")},
                   {"protocol": {"steps": [{"profile": str(tmp_path / "trace.csv")}]}},
                   {"channel": {"cycler": {"driver": "ea-psb-modbus", "address": "192.0.2.10:502"}}},
                   {"address": "192.0.2.10:502"}):
        for path in ("/check", "/runs"):
            daemon.post(path, {**good, **change}, 400)
    daemon.call("PUT", "/alerts/recipients", {"webhook": "http://192.0.2.30/"}, 400)


def test_what_is_too_large_or_not_http_is_refused_from_its_header(serve):
    daemon = serve()
    for text, status in (("POST /api/v1/runs HTTP/1.1\nTOKEN\nContent-Length: 9000000\n\n", 413),
                         ("POST /api/v1/runs HTTP/1.1\nContent-Length: 9000000\n\n", 401),
                         ("POST /api/v1/login HTTP/1.1\nContent-Length: 70000\n\n", 413),
                         ("POST /api/v1/login HTTP/1.1\nTransfer-Encoding: chunked\n\n20000\n" + "x" * 70000, 413),
                         ("GET / HTTP/1.1\nPadding: " + "x" * 40000 + "\n\n", 400),
                         ("hello\n\n", 400)):
        assert answer_to(daemon, text) == status, text[:60]
    assert daemon.get("/runs") == []


def test_the_emergency_stop_gets_past_any_number_of_slow_clients(supply, serve):
    daemon = serve(rack_of(supply))
    daemon.run(["Charge at 2 A for 1 h"])
    wait_for(lambda: supply.on)
    with ExitStack() as stack:
        def hold(count, text):
            return [stack.enter_context(send(daemon, text)) for _ in range(count)]

        viewers = hold(70, "GET /api/v1/live HTTP/1.1\nTOKEN\n\n")
        assert sorted(map(status_of, viewers)) == [200] * 64 + [503] * 6
        hold(6, "POST /api/v1/files/import HTTP/1.1\nTOKEN\nContent-Length: 50000000\n\na little")
        hold(12, "POST /api/v1/runs HTTP/1.1\nTOKEN\nContent-Length: 5000000\n\n{")
        silent = hold(400, "GET /api/v1/chan")
        assert all(channel["output_verified_off"] for channel in daemon.post("/emergency-stop")) and not supply.on
        with pytest.raises(ConnectionError):
            status_of(silent[0])
    wait_for(lambda: daemon.request("GET", "/api/v1/live")[0] == 200)


def test_a_client_that_never_finishes_is_dropped(serve):
    with send(serve(), "GET /healthz HTTP/1.1\n") as client:
        assert client.recv(1) == b""
