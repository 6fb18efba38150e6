"""The OpenAPI document against the daemon. web/test/openapi.test.mjs validates the document itself."""
import json
from pathlib import Path

import pytest

import contract

pytestmark = pytest.mark.daemon


def test_the_contract_notices_a_missing_a_wrong_and_an_extra_field(serve):
    daemon = serve()
    good = daemon.get("/channels/ch1")
    for bad in ({key: good[key] for key in good if key != "state"}, {**good, "state": "asleep"}, {**good, "more": 1},
                {**good, "instrument": {**good["instrument"], "more": 1}}):
        with pytest.raises(AssertionError, match="breaks the contract"):
            daemon.contract.check("GET", "/api/v1/channels/ch1", None, 200, "application/json", json.dumps(bad))


def test_the_daemon_has_every_route_that_the_document_has(serve):
    daemon = serve()
    assert daemon.get("/openapi.json")["openapi"].startswith("3.1")
    assert [route for route, operation in daemon.contract.operations.items() if "x-role" not in operation] == []


@pytest.mark.last
def test_some_test_has_seen_each_route_succeed(serve, request):
    collected = {item.path for item in request.session.items}
    if request.config.option.keyword or request.config.option.markexpr or \
            collected != set(Path(__file__).parent.glob("test_*.py")):
        pytest.skip("only a part of the tests has run")
    assert serve().contract.operations.keys() - contract.SEEN == set()
