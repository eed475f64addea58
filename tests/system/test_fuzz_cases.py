"""Replays the fuzz targets' seeds, and the cases that are kept in tests/fuzz/cases."""
import subprocess

import pytest
from fuzz_seeds import write_seeds
from harness import BUILD, ENVIRONMENT, ROOT, read_table

TARGETS = [path.stem.removesuffix("_fuzz") for path in sorted(ROOT.glob("tests/fuzz/*_fuzz.c"))]
CASES = ROOT / "tests/fuzz/cases"
OUTCOMES = {row["case"]: row["outcome"] for row in read_table(CASES / "outcomes.tsv")}


def replay(target, *inputs):
    """For each input "accepted", or "refused" with the reason. A crash or a hang fails the test."""
    command = [BUILD / f"fuzz/{target}_fuzz", *inputs]
    outcomes = subprocess.check_output(command, env=ENVIRONMENT, timeout=300).splitlines()
    assert len(outcomes) == len(inputs)
    return [outcome.decode(errors="replace") for outcome in outcomes]


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    write_seeds(folder := tmp_path_factory.mktemp("seeds"))
    return folder


@pytest.mark.parametrize("target", TARGETS)
def test_the_seeds_get_past_their_parser(seeds, target):
    outcomes = replay(target, *sorted((seeds / target).iterdir()))
    # These also have seeds that are meant to be refused.
    if target in ("messages", "http", "snapshots"):
        assert "accepted" in outcomes
    else:
        assert set(outcomes) == {"accepted"}


@pytest.mark.parametrize("case", OUTCOMES)
def test_a_kept_case_ends_where_it_should(case):
    (outcome,) = replay(case.split("/")[0], CASES / case)
    assert OUTCOMES[case] and OUTCOMES[case] in outcome


def test_every_case_is_listed_and_every_target_has_one():
    assert {str(path.relative_to(CASES)) for path in CASES.glob("*/*")} == set(OUTCOMES)
    assert {case.split("/")[0] for case in OUTCOMES} == set(TARGETS)
