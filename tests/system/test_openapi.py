"""Real replies and the docs' examples fit the OpenAPI document. harness.Web does the checking."""
import json
import re
import shlex
import shutil

import jsonschema
import pytest
from harness import ROOT, Akin, Cluster
from openapi import as_json_schema, check_value

PART, OTHER, SPARE = "samples/plate-with-boss.step", "samples/plate.step", "spare/clamp.step"

# A route is called with these values for its required arguments, which are found by their keys. An
# argument that is not here gets the name of a file that may be changed or removed.
ARGUMENTS = {"part": PART, "a": PART, "b": OTHER, "words": "plate", "new": "moved/clamp.step"}

# Further keys, for the routes that need some to succeed, or that answer in several shapes.
VARIATIONS = {
    "search": [{"kind": kind} for kind in ("feature", "shape", "subpart", "machining")],
    "export": [{"as": form} for form in ("source", "step", "glb", "png", "dot", "rdf", "mdaam")],
    "map": [{"to": "solidedge"}],
    "list": [{}, {"limit": 2}, {"limit": 2, "sort": "-volume", "count-by": ["folder", "holes"]}],
    "find": [{}, {"words": "plaet", "count-by": "form", "limit": 1}],
    "duplicates": [{"min-score": 0.5}],
    "edit": [{"names": [SPARE], "set": {"cost": 12}}],
    "dismiss": [{"names": [PART, OTHER]}],
    "remove": [{"names": [SPARE]}],
}


@pytest.fixture(scope="module")
def server(tmp_path_factory, stocked):
    folder = tmp_path_factory.mktemp("served")
    shutil.copytree(stocked.command[-1], folder / "library")
    with Cluster(folder) as cluster:
        yield cluster.server(Akin("--library", folder / "library"))


def schemas_in(value):
    if isinstance(value, dict):
        yield from [value["schema"]] if "schema" in value else []
        for item in value.values():
            yield from schemas_in(item)
    elif isinstance(value, list):
        for item in value:
            yield from schemas_in(item)


def test_every_schema_is_well_formed(server):
    schemas = list(schemas_in([server.web.document.paths, server.web.document.failure]))
    assert len(schemas) > len(server.web.document.paths)
    for schema in schemas:
        jsonschema.Draft4Validator.check_schema(as_json_schema(schema))


def required_keys(web, route, variation):
    """The server names the first argument that is missing, so it is asked until none is."""
    words = dict(variation)
    while True:
        message = web.send(route, json.dumps(words)).body.decode(errors="replace")
        missing = re.search(r"\w+ needs '([\w-]+)'\"", message[:200])
        if not missing:
            return words
        assert missing[1] not in words
        words[missing[1]] = ARGUMENTS.get(missing[1], SPARE)


def test_every_route_answers_as_described_with_each_of_its_switches(server, samples):
    web = server.web
    spare = web.upload(samples / "clamp.step")
    routes = [route for route in web.document.paths if web.document.body_schema(route)]
    assert len(routes) >= 14
    for route in routes:
        name = route.rsplit("/", 1)[1]
        properties = web.document.body_schema(route)["properties"]
        switches = [key for key, schema in properties.items() if schema.get("type") == "boolean"]
        statuses = []
        for variation in VARIATIONS.get(name, [{"files": [spare]} if name == "add" else {}]):
            words = required_keys(web, route, variation)
            for switch in [{}, *({key: True} for key in switches)]:
                if "get" not in web.document.paths[route] or not statuses:
                    web("add", files=[spare], into="spare")
                    web.send("/api/v1/remove", json.dumps({"names": [ARGUMENTS["new"]]}))
                statuses.append(web.send(route, json.dumps(words | switch)).status)
        # A route that only reads has to succeed, or nothing but its failures would be checked.
        assert max(statuses) < 500, route
        assert 200 in statuses or "get" not in web.document.paths[route], route


def test_each_kind_of_hit_is_described(server):
    for kind, key in [("feature", "adjacencies"), ("shape", "level"), ("subpart", "attached_to")]:
        assert any(key in hit for hit in server.web("search", kind=kind, part=PART)["hits"])


def test_a_reply_that_does_not_fit_is_noticed(server):
    reply = server.web("search", kind="shape", part=PART)
    schema = server.web.document.reply_schema("/api/v1/search")
    hit = reply["hits"][0]
    for wrong in {**hit, "score": "high"}, {**hit, "faces": ["seven"]}, {"score": 1}:
        with pytest.raises(AssertionError, match="does not fit"):
            check_value({**reply, "hits": [wrong]}, schema, "it")


def code_blocks(language):
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        yield from re.findall(rf"```{language}\n(.*?)```", path.read_text(), re.DOTALL)


def test_the_docs_requests_fit_and_work(server, samples):
    web = server.web
    upload = web.upload(samples / "clamp.step", "bracket.step")
    web("add", files=[web.upload(samples / "clamp.step", "plate.step")], into="lib")
    lines = "".join(code_blocks("sh")).replace("\\\n", " ").splitlines()
    requests = [shlex.split(line) for line in lines if re.match(r"curl .*/api/v1/", line)]
    assert len(requests) >= 4
    for words in requests:
        (path,) = [word[word.index("/api/v1/") :] for word in words if "/api/v1/" in word]
        body = None
        if "-d" in words:
            body = re.sub(r'upload:[^"]*', upload, words[words.index("-d") + 1])
        elif "--data-binary" in words:
            body = (samples / "clamp.step").read_bytes()
        assert web.send(path, body).status in (200, 201), words


def test_the_docs_replies_fit(server):
    document = server.web.document
    schemas = {
        "error": document.reply_schema("/api/v1/search", 400),
        "hits": document.reply_schema("/api/v1/search"),
    }
    checked = set()
    for block in code_blocks("json"):
        for key in schemas:
            if f'"{key}":' in block:
                check_value(json.loads(block), schemas[key], block)
                checked.add(key)
    assert checked == set(schemas)
