"""Every route, with no token, a wrong one and each role."""
import re

import pytest

from product import bearer

pytestmark = pytest.mark.daemon
ROLES = ["anyone", "viewer", "operator", "admin"]
# Kept apart from the daemon's own table. A GET that is not here is a viewer's; any other route must be here.
LEAST_ROLE = {route.strip(): role for role, routes in {
    "anyone": "POST /login, GET /session",
    "viewer": """POST /logout, POST /session/password, POST /check, POST /files/convert, POST /files/describe,
        POST /cell-types/check, POST /profiles, POST /profiles/csv, POST /profiles/trace, POST /protocols/check,
        POST /protocols/import""",
    "operator": """POST /emergency-stop, POST /channels/{name}/clear, POST /cells, POST /runs, POST /runs/{id}/pause,
        POST /runs/{id}/resume, POST /runs/{id}/stop, POST /runs/{id}/skip, POST /runs/{id}/checkpoint,
        POST /runs/{id}/amend, POST /runs/{id}/spectra, POST /archives, POST /files/import, POST /trainings,
        POST /trainings/{id}/cancel, POST /models, POST /files/analyse, POST /attachments, POST /protocols,
        POST /protocols/{id}/archive, POST /protocols/{id}/unarchive, POST /protocols/{id}/versions,
        POST /runs/{id}/notes""",
    "admin": """DELETE /runs/{id}, GET /users, POST /users, PATCH /users/{id}, DELETE /users/{id}, GET /tokens,
        POST /tokens, DELETE /tokens/{id}, GET /audit, GET /alerts, PUT /alerts/recipients, POST /alerts/test,
        DELETE /models/{id}""",
}.items() for route in routes.split(",")}


def least_role(route):
    return LEAST_ROLE.get(route, "viewer") if route.startswith("GET ") else LEAST_ROLE[route]


def test_each_route_lets_in_its_role_and_those_above_and_nobody_else(serve):
    daemon = serve()
    assert (daemon.data / "admin.token").stat().st_mode & 0o777 == 0o600
    operations = daemon.contract.operations
    assert LEAST_ROLE.keys() <= operations.keys()
    assert {route: operations[route]["x-role"] for route in operations} == {r: least_role(r) for r in operations}
    callers = [("anyone", {}), ("anyone", bearer("wrong")), ("anyone", {"Authorization": "Bearer "}),
               *((role, bearer(daemon.token_for(role))) for role in ROLES[1:])]
    for role, headers in callers:
        for route in operations:
            method, path = re.sub(r"\{\w+\}", "999", route).split()
            status = daemon.request(method, "/api/v1" + path, headers=headers)[0]
            if route == "POST /login" and role == "anyone":
                assert status == 401  # It has nothing to sign in with.
            elif ROLES.index(role) >= ROLES.index(least_role(route)):
                assert status in (200, 400, 404, 409), (role, route)
            else:
                assert status == (401 if role == "anyone" else 403), (role, route)
        assert daemon.request("GET", "/metrics", headers=headers)[0] == (401 if role == "anyone" else 200)
        assert [daemon.request("GET", path, headers=headers)[0] for path in ("/healthz", "/", "/app.js")] == [200] * 3


def test_a_refused_command_changes_nothing_and_is_audited(serve):
    daemon = serve()
    run = daemon.run(["Rest for 1 h"])
    daemon.wait_for_state(run, "running")
    viewer, operator = bearer(daemon.token_for("viewer")), bearer(daemon.token_for("operator", "night shift"))
    assert "operator role" in daemon.post(f"/runs/{run}/stop", status=403, headers=viewer)["detail"]
    daemon.post("/emergency-stop", status=403, headers=viewer)
    daemon.post("/emergency-stop", status=401, headers={})
    assert daemon.get(f"/runs/{run}")["state"] == "running"
    daemon.post(f"/runs/{run}/pause", headers=operator)
    assert any("night shift" in event["message"] for event in daemon.get(f"/runs/{run}/events"))
    assert daemon.terminate() == 0
    daemon.start()
    assert [(row["who"], row["route"], row["subject"], row["status"]) for row in daemon.get("/audit?limit=3")] == [
        ("night shift", "POST /runs/{id}/pause", str(run), 200), ("viewer", "POST /emergency-stop", "", 403),
        ("viewer", "POST /runs/{id}/stop", str(run), 403)]
    assert {row["who"] for row in daemon.get("/audit?who=Viewer")} == {"viewer"}
