"""Users, tokens and browsers' sessions."""
import hashlib
import sqlite3
from contextlib import closing

import pytest

from product import AWKWARD, bearer, wait_for

pytestmark = pytest.mark.daemon
PASSWORD = "zwölf Boxkämpfer"


def add_user(daemon, name="lab", role="operator"):
    return daemon.post("/users", {"name": name, "role": role, "password": PASSWORD}, 201)["id"]


def browser(daemon, **credentials):
    """The headers of a page that has signed in."""
    status, headers, text = daemon.request("POST", "/api/v1/login", credentials, {"Origin": daemon.url})
    assert status == 200, text
    assert "HttpOnly" in headers["Set-Cookie"] and "SameSite=Strict" in headers["Set-Cookie"]
    return {"Cookie": headers["Set-Cookie"].split(";")[0], "Origin": daemon.url}


def identity(daemon, headers):
    return daemon.get("/session", headers=headers)["identity"]


def test_a_user_signs_in_stays_so_across_a_kill_and_signs_out_for_good(serve):
    daemon = serve()
    add_user(daemon, AWKWARD)
    page = browser(daemon, name=AWKWARD.upper().replace("Ü", "ü"), password=PASSWORD)
    assert identity(daemon, page) == {"name": AWKWARD, "role": "operator", "kind": "user"}
    assert identity(daemon, {"Cookie": page["Cookie"].replace("=", "=9")}) is None
    daemon.kill()
    daemon.start()
    page["Origin"] = daemon.url
    assert identity(daemon, page)["name"] == AWKWARD
    assert wait_for(lambda: daemon.get("/users")[0]["last_sign_in_utc_s"])
    daemon.post("/logout", headers=page)
    assert identity(daemon, page) is None
    daemon.kill()
    daemon.start()
    assert identity(daemon, page) is None


def test_a_cookie_changes_things_only_from_our_own_pages(serve):
    daemon = serve()
    page = browser(daemon, token=daemon.token)
    cookie = {"Cookie": page["Cookie"]}
    daemon.get("/channels", headers=cookie)
    daemon.post("/channels/ch1/clear", headers=page)
    daemon.post("/channels/ch1/clear", status=403, headers=cookie)
    for origin in ("http://elsewhere.example", "null", "http://127.0.0.1", daemon.url + "0"):
        daemon.post("/channels/ch1/clear", status=403, headers={**cookie, "Origin": origin})
        daemon.post("/login", {"token": daemon.token}, 403, {"Origin": origin})


def test_no_secret_is_stored_or_shown_again(serve):
    daemon = serve()
    add_user(daemon)
    secret = daemon.token_for("viewer")
    session = browser(daemon, name="lab", password=PASSWORD)["Cookie"].split("=")[1]
    daemon.post("/login", {"name": PASSWORD, "password": "in the wrong field"}, 401, {})
    assert "short" not in daemon.post("/users", {"name": "b", "role": "admin", "password": "short"}, 400)["detail"]
    shown = "".join(daemon.request("GET", "/api/v1/" + path)[2] for path in ("users", "tokens", "audit", "events"))
    assert daemon.terminate() == 0
    stored = b"".join(file.read_bytes() for file in (*daemon.data.glob("cellbench.db*"), daemon.log))
    for text in (PASSWORD, secret, session, daemon.token):
        assert text not in shown and text.encode() not in stored
    with closing(sqlite3.connect(daemon.data / "cellbench.db")) as database:
        assert database.execute("SELECT password_hash FROM users").fetchone()[0].startswith("$argon2id$")
        digest = database.execute("SELECT digest FROM tokens").fetchone()[0]
    assert digest == hashlib.blake2b(secret.encode(), digest_size=32).hexdigest()


def test_a_revoked_or_expired_token_ends_with_its_sessions(serve):
    daemon = serve()
    token = daemon.post("/tokens", {"name": AWKWARD, "role": "viewer"}, 201)
    page = browser(daemon, token=token["secret"])
    assert [(row["name"], row["created_by"]) for row in daemon.get("/tokens")] == [(AWKWARD, "admin.token")]
    daemon.get("/channels", headers=bearer(token["secret"]))
    daemon.call("DELETE", f"/tokens/{token['id']}")
    daemon.get("/channels", 401, bearer(token["secret"]))
    daemon.get("/channels", 401, page)
    daemon.call("DELETE", f"/tokens/{token['id']}", status=404)
    brief = daemon.post("/tokens", {"name": "brief", "role": "viewer", "expires_in_days": 1e-5}, 201)
    assert brief["expires_utc_s"] - brief["created_utc_s"] == pytest.approx(0.864, abs=0.01)
    wait_for(lambda: identity(daemon, bearer(brief["secret"])) is None)


def test_changes_to_a_user_reach_open_sessions(serve):
    daemon = serve()
    user = add_user(daemon)
    here, there = (browser(daemon, name="lab", password=PASSWORD) for _ in range(2))
    daemon.call("PATCH", f"/users/{user}", {"role": "viewer"})
    daemon.post("/emergency-stop", status=403, headers=here)

    daemon.post("/session/password", {"current": "not the password", "password": "a new password"}, 400, here)
    status, headers, _ = daemon.request("POST", "/api/v1/session/password",
                                        {"current": PASSWORD, "password": "a new password"}, here)
    here["Cookie"] = headers["Set-Cookie"].split(";")[0]
    assert (status, identity(daemon, here)["name"], identity(daemon, there)) == (200, "lab", None)
    daemon.post("/login", {"name": "lab", "password": PASSWORD}, 401, {})

    daemon.call("PATCH", f"/users/{user}", {"password": PASSWORD})
    assert identity(daemon, here) is None
    again = browser(daemon, name="lab", password=PASSWORD)
    daemon.call("DELETE", f"/users/{user}")
    assert identity(daemon, again) is None and daemon.get("/users") == []


def test_names_are_unique_and_an_admin_cannot_lock_themselves_out(serve):
    daemon = serve()
    user = add_user(daemon, "Lab", "admin")
    for name, status in (("lab", 409), ("admin.token", 409), (" ", 400), ("a\nb", 400), ("x" * 65, 400)):
        daemon.post("/tokens", {"name": name, "role": "viewer"}, status)
    assert "viewer" in daemon.post("/tokens", {"name": "t", "role": "root"}, 400)["detail"]
    page = browser(daemon, name="Lab", password=PASSWORD)
    daemon.call("PATCH", f"/users/{user}", {"role": "viewer"}, 409, page)
    daemon.call("DELETE", f"/users/{user}", None, 409, page)


def test_guessing_is_throttled_but_never_locks_a_token_out(serve):
    daemon = serve()
    add_user(daemon)
    refusals = {daemon.post("/login", {"name": name, "password": "a wrong guess"}, 401, {})["detail"]
                for name in ("nobody", *["lab"] * 5)}
    assert len(refusals) == 1

    def throttled():
        """Each guess that gets through doubles the wait, so a slow machine gets there too."""
        status, headers, _ = daemon.request("POST", "/api/v1/login", {"name": "lab", "password": "a wrong guess"}, {})
        return status == 429 and int(headers["Retry-After"]) >= 4

    wait_for(throttled)
    daemon.post("/login", {"name": "lab", "password": PASSWORD}, 429, {})
    assert identity(daemon, browser(daemon, token=daemon.token))["role"] == "admin"
    wait_for(lambda: sum(row["status"] == 401 for row in daemon.get("/audit")) >= 6)
