"""The latest release, built from git: to upgrade from in tests, and as a peer in benchmarks."""
import fcntl
import functools
import os
import subprocess
from pathlib import Path

from harness import ROOT, Akin

COMMIT = "5969269"
PROGRAMS = "akin", "akin-broker", "akin-worker", "akin-extract"


class Unavailable(Exception):
    """This checkout lacks the commit, or this system the libraries that it was written for."""


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, **options)
    if done.returncode != 0:
        raise Unavailable(done.stderr.decode(errors="replace"))
    return done.stdout


@functools.cache
def build(optimised=False):
    """Its build folder, or the one that AKIN_RELEASE names. A test needs no optimised one."""
    if "AKIN_RELEASE" in os.environ:
        return Path(os.environ["AKIN_RELEASE"])

    # Two tests may want it at once.
    (ROOT / "build").mkdir(exist_ok=True)
    with open(ROOT / f"build/release-{COMMIT}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        return build_from_git(ROOT / f"build/release-{COMMIT}", optimised)


def build_from_git(source, optimised):
    if not (source / "CMakeLists.txt").exists():
        archive = run("git", "-C", ROOT, "archive", COMMIT)
        source.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)

    folder = source / "build" / ("dev" if optimised else "plain")

    # Building again would link its library anew, under a test that is running its programs.
    finished = folder / "finished"
    if finished.exists():
        return folder

    flags = ["--preset", "dev"] if optimised else ["-G", "Ninja", "-DCMAKE_BUILD_TYPE=None"]
    run("cmake", "-S", source, "-B", folder, *flags)
    targets = [*PROGRAMS, "akin-probe"] if optimised else PROGRAMS
    subprocess.run(["cmake", "--build", folder, "--target", *targets], check=True)
    finished.touch()
    return folder


def extractor_flags(folder):
    return ["--extractor", folder / "libexec/akin/akin-extract"]


def command(folder, *flags):
    """The `akin` of that build."""
    akin = Akin(*flags, *extractor_flags(folder))
    akin.command[0] = str(folder / "bin/akin")
    return akin
