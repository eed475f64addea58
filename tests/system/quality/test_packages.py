"""The Debian packages, unpacked outside the checkout."""
import json
import os
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from harness import BUILD, ROOT, Akin

PROGRAM = r"""
#include <akin.h>
#include <stdio.h>

int main(void)
{
    struct akin *akin = akin_open((const char *[]){"library=library", NULL});
    struct akin_result *found =
        akin_run(akin, "search", (const char *[]){"shape", "plate.step", NULL}, NULL);
    int status = akin_result_status(found);
    puts(akin_result_json(found));
    akin_result_free(found);
    akin_close(akin);
    return status;
}
"""
PROJECT = """cmake_minimum_required(VERSION 3.22)
project(user C)
find_package(akin 0.1 REQUIRED)
add_executable(user main.c)
target_link_libraries(user akin::akin)
"""


def run(folder, *words, **variables):
    return subprocess.check_output(
        words, cwd=folder, text=True, env={"PATH": os.environ["PATH"], **variables}
    )


@pytest.fixture(scope="module")
def root(tmp_path_factory, samples):
    root = tmp_path_factory.mktemp("root")
    run(BUILD, "cpack", "-B", root / "packages")
    packages = sorted(root.glob("packages/*.deb"))
    assert [package.name.split("_")[0] for package in packages] == ["akin-dev", "akin"]
    assert "libocct" in run(root, "dpkg-deb", "--field", packages[1], "Depends")
    for package in packages:
        run(root, "dpkg-deb", "--extract", package, root)
    shutil.copy(samples / "plate.step", root)
    run(root, "usr/bin/akin", "--library", "library", "add", "plate.step")
    return root


def test_the_programs_need_nothing_from_the_checkout(root, cluster):
    akin = Akin()
    akin.command = [str(root / "usr/bin/akin"), "--library", str(root / "library")]
    assert akin("map", "plate.step", "--to", "solidedge")["mappings"][1]["target"] == "Cutout"
    assert cluster.server(akin).web.send("/akin.js").status == 200
    assert str(BUILD) not in run(root, "ldd", "usr/bin/akin", "usr/bin/akin-broker")
    assert len(list(root.glob("usr/lib/systemd/system/akin-*.service"))) == 2


def test_a_program_builds_against_the_library_both_ways(root):
    (root / "main.c").write_text(PROGRAM)
    (root / "CMakeLists.txt").write_text(PROJECT)
    (library,) = root.glob("usr/lib/**/libakin.so")
    flags = run(
        root,
        "pkg-config",
        "--cflags",
        "--libs",
        "akin",
        PKG_CONFIG_PATH=library.parent / "pkgconfig",
    ).split()
    run(root, "cc", "-std=c11", "-Wall", "-Werror", "main.c", *flags, "-o", "by-pkg-config")
    run(root, "cmake", "-S", ".", "-B", "by-cmake", f"-DCMAKE_PREFIX_PATH={root}/usr")
    run(root, "cmake", "--build", "by-cmake")
    for program in "./by-pkg-config", "by-cmake/user":
        reply = json.loads(run(root, program, LD_LIBRARY_PATH=library.parent))
        assert reply["hits"][0]["name"] == "plate.step"


def test_the_library_exports_what_its_header_declares_and_no_more(root):
    (library,) = root.glob("usr/lib/**/libakin.so")
    declared = re.findall(
        r"^AKIN_API .*?(\w+)\(", (ROOT / "client/lib/include/akin.h").read_text(), re.M
    )
    assert run(root, "nm", "-D", "--defined-only", "--just-symbols", library).split() == sorted(
        declared
    )


def test_man_pages_and_completion_know_the_flags(root):
    assert "--every-place" in run(root, "man", "-l", "usr/share/man/man1/akin-search.1")
    assert "--store" in run(root, "man", "-l", "usr/share/man/man1/akin-broker.1")
    for typed, offered in ("dup", "duplicates"), ("search sh", "shape"), ("add x --int", "--into"):
        assert (
            run(
                root,
                "bash",
                "-c",
                f"""source usr/share/bash-completion/completions/akin
            COMP_WORDS=(akin {typed}) COMP_CWORD={len(typed.split())}
            _akin usr/bin/akin; echo "${{COMPREPLY[*]}}" """,
            ).strip()
            == offered
        )


def test_the_python_client_and_the_freecad_addon_are_there(root):
    modules = root / "usr/lib/python3/dist-packages"
    script = "import akin; print(akin.__file__)"
    assert str(modules) in run(root, sys.executable, "-Bc", script, PYTHONPATH=modules)
    assert (modules / "akin/py.typed").exists()

    addon = root / "usr/share/freecad/Mod/akin"
    package = ElementTree.parse(addon / "package.xml")
    assert (addon / package.findtext("{*}icon")).exists() and (addon / "InitGui.py").exists()
    assert (addon / "akin/client.py").exists() and (addon / "akin_freecad/panel.py").exists()

    version = run(root, "usr/bin/akin", "--version").split()[1]
    assert package.findtext("{*}version") == version
    assert f'version = "{version}"' in (ROOT / "client/python/pyproject.toml").read_text()
