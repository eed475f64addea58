"""The build itself keeps the layers apart: a source can't include a header that isn't for it."""
import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from harness import BUILD, ROOT

LAYERS = "common", "worker", "broker", "client"
FORBIDDEN = {
    "client/cli": ["broker", "worker"],
    "worker": ["broker", "client"],
    "broker": ["worker"],
    "common": ["broker", "worker", "client"],
}

# For each layer, a header that it exports to some other.
EXPORTED = {
    "common": "common/base/error.h",
    "worker": "worker/node/worker.h",
    "broker": "broker/broker.h",
    "client": "client/http/server.h",
}


def files_in(folder, *suffixes):
    paths = (ROOT / folder).rglob("*")
    return [path for path in paths if path.suffix in suffixes and "node_modules" not in path.parts]


def compilers_of(folder):
    """Each distinct command that compiles a source in the folder, with that source's suffix."""
    compilers = set()
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        source = Path(entry["file"]).resolve()
        if source.is_relative_to(ROOT / folder):
            words = shlex.split(entry["command"])
            compilers.add((tuple(words[: words.index("-o")]), source.suffix))
    assert compilers
    return compilers


def compile_lines(compiler, lines, tmp_path):
    words, suffix = compiler
    source = tmp_path / f"probe{suffix}"
    source.write_text("\n".join([*lines, "extern int not_empty;\n"]))
    return subprocess.run(
        [*words, "-fsyntax-only", source], cwd=BUILD, capture_output=True, text=True
    )


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_a_header_of_a_forbidden_layer_fails_to_compile(folder, tmp_path):
    for compiler in compilers_of(folder):
        control = compile_lines(compiler, [f'#include "{EXPORTED["common"]}"'], tmp_path)
        assert control.returncode == 0, control.stderr
        for header in map(EXPORTED.get, FORBIDDEN[folder]):
            done = compile_lines(compiler, [f'#include "{header}"'], tmp_path)
            assert done.returncode != 0
            assert re.search(f"{header}(: No such file|' file not found)", done.stderr)


def test_the_same_headers_compile_where_a_library_is_embedded(tmp_path):
    (compiler,) = compilers_of("client/lib/embedded")
    includes = [f'#include "{EXPORTED[layer]}"' for layer in ("broker", "worker")]
    done = compile_lines(compiler, includes, tmp_path)
    assert done.returncode == 0, done.stderr
    assert all((ROOT / header).exists() for header in EXPORTED.values())


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_no_other_header_of_those_layers_is_in_reach(folder, tmp_path):
    headers = [path for layer in FORBIDDEN[folder] for path in files_in(layer, ".h", ".hpp")]
    names = [EXPORTED["common"], *(path.relative_to(ROOT) for path in headers)]
    lines = [f'#if __has_include("{name}")\n#error found {name}\n#endif' for name in names]
    for compiler in compilers_of(folder):
        errors = compile_lines(compiler, lines, tmp_path).stderr
        assert set(re.findall(r"found (\S+)", errors)) == {EXPORTED["common"]}


def test_no_source_gets_round_the_include_path():
    includes = [
        (path, name)
        for folder in (*LAYERS, "tests")
        for path in files_in(folder, ".c", ".h", ".cpp", ".hpp")
        for name in re.findall(r'^\s*#\s*include\s*["<](.*?)[">]', path.read_text(), re.M)
    ]
    assert includes
    assert [(path, name) for path, name in includes if "../" in name or name[0] == "/"] == []
