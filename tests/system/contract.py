"""Holds what the daemon takes and gives to its own OpenAPI document. Every request of every test passes through."""
import functools
import json
import re
import urllib.parse

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

PREFIX = "/api/v1"
# Routes whose success has been checked, by any daemon of this process.
SEEN = set()


def closed(node):
    """The document lets later releases add fields. This release must have no field that it leaves out."""
    if isinstance(node, list):
        return [closed(item) for item in node]
    if not isinstance(node, dict):
        return node
    copy = {key: closed(value) for key, value in node.items()}
    return {"additionalProperties": False, **copy} if node.get("type") == "object" and "properties" in node else copy


class Contract:
    def __init__(self, document):
        self.document = closed(document)
        self.operations = {f"{method.upper()} {path}": operation for path, methods in self.document["paths"].items()
                           for method, operation in methods.items()}

    def route_of(self, method, target):
        wanted = f"{method} {urllib.parse.urlsplit(target).path.removeprefix(PREFIX)}"
        fits = [route for route in self.operations
                if re.fullmatch(re.sub(r"\\\{\w+\\\}", "[^/]+", re.escape(route)), wanted)]
        return min(fits, key=lambda route: "{" in route, default=None)

    def validate(self, what, schema, value):
        validator = Draft202012Validator({**schema, "components": self.document["components"]})
        error = best_match(validator.iter_errors(value))
        assert error is None, f"{what} breaks the contract at {error.json_path}: {error.message[:600]}"

    def check(self, method, target, body, status, content_type, content):
        route = self.route_of(method, target)
        if status >= 400:
            assert content_type == "application/problem+json", f"{route} failed as {content_type}"
            problem = json.loads(content)
            self.validate(f"the problem from {route}", {"$ref": "#/components/schemas/Problem"}, problem)
            assert problem["status"] == status
            return
        assert route, f"{method} {target} is not in the contract"
        operation = self.operations[route]
        takes = operation.get("requestBody", {}).get("content", {}).get("application/json")
        if takes and isinstance(body, dict):
            self.validate(f"the request to {route}", takes["schema"], body)
        assert str(status) in operation["responses"], f"{route} gave {status}"
        kinds = operation["responses"][str(status)]["content"]
        assert content_type in kinds, f"{route} gave {content_type}"
        if "schema" in kinds[content_type]:
            self.validate(f"the reply from {route}", kinds[content_type]["schema"], json.loads(content))
        SEEN.add(route)

    def check_event(self, name, data):
        events = self.operations["GET /live"]["responses"]["200"]["content"]["text/event-stream"]["x-events"]
        self.validate(f"the live event {name}", events[name], data)


@functools.cache
def contract_of(text):
    return Contract(json.loads(text))
