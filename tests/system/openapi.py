"""Checks requests and replies of the HTTP API against its OpenAPI 3.0 document."""
import json
import urllib.parse

import jsonschema


def as_json_schema(schema):
    """OpenAPI 3.0 has `nullable` where JSON Schema has the type null."""
    if isinstance(schema, list):
        return [as_json_schema(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    converted = {key: as_json_schema(value) for key, value in schema.items()}
    if schema.get("nullable") is True:
        converted["type"] = [schema["type"], "null"]
    return converted


def check_value(value, schema, what):
    errors = jsonschema.Draft4Validator(as_json_schema(schema)).iter_errors(value)
    error = jsonschema.exceptions.best_match(errors)
    assert not error, f"{what} does not fit at {list(error.absolute_path)}: {error.message}"


class ApiDocument:
    def __init__(self, document):
        self.paths = document["paths"]
        self.failure = document["components"]["responses"]["failure"]

    def body_schema(self, route):
        """Of a POST's JSON body, or None where that route takes a file."""
        content = self.paths[route]["post"]["requestBody"]["content"]
        return content.get("application/json", {}).get("schema")

    def reply_schema(self, route, status=200):
        response = self.paths[route]["post"]["responses"].get(str(status), self.failure)
        return response["content"]["application/json"]["schema"]

    def check_request(self, route, method, query, body):
        """What the server took has to be described, key for key."""
        schema = self.body_schema(route)
        described = {p["name"] for p in self.paths[route][method].get("parameters", [])}
        described |= set(schema["properties"] if schema else [])
        assert set(urllib.parse.parse_qs(query, keep_blank_values=True)) <= described, route
        if schema and body:
            # The server takes false and null as leaving a key out.
            given = {k: v for k, v in json.loads(body).items() if v is not None and v is not False}
            if "with" not in schema["properties"]:
                given.pop("with", None)
            check_value(given, {**schema, "additionalProperties": False}, f"a request to {route}")

    def check_reply(self, route, method, response):
        responses = self.paths[route][method]["responses"]
        assert response.status >= 400 or str(response.status) in responses, route
        content = responses.get(str(response.status), self.failure)["content"]
        media_type = response.getheader("Content-Type").split(";")[0]
        is_file = response.getheader("Content-Disposition") or media_type not in content
        if is_file:
            assert "*/*" in content, f"{route} is not described as giving {media_type}"
        else:
            schema = content[media_type]["schema"]
            check_value(json.loads(response.body), schema, f"a reply of {route}")

    def check_exchange(self, path, body, response):
        route, _, query = path.partition("?")
        method = "get" if body is None else "post"
        if method in self.paths.get(route, {}):
            self.check_reply(route, method, response)
            if response.status < 400:
                self.check_request(route, method, query, body)
        elif route.startswith("/api/v1/") and not route.endswith("/openapi.json"):
            assert response.status >= 400, f"{route} answers a {method}, and is not described"
