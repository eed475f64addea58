"""Turning a part, or putting its faces in another order, changes nothing that is recognised."""

import subprocess

import pytest
from harness import SAMPLES, modelled
from step_text import turned

# The crossing set is large, and its first blocks are enough to make joining choose.
CROSSING_BLOCKS = 12


@pytest.fixture(scope="module")
def originals():
    files = sorted(modelled("features").glob("*.step")) + sorted(modelled("samples").glob("*.step"))
    return files + sorted(modelled("crossing").glob("*.step"))[:CROSSING_BLOCKS]


def recognised(part):
    """All that recognition says of a part, in terms that neither a pose nor a number enters."""
    areas = {face["id"]: round(face["area"], 2) for face in part["faces"]}

    def described(feature):
        return (
            feature["kind"],
            feature["profile"] or "",
            feature["through"],
            sorted((name, round(size, 2)) for name, size in feature["dimensions"].items()),
            sorted(areas[face] for face in feature["faces"]),
        )

    features = {feature["id"]: feature for feature in part["features"]}
    return {
        "features": sorted(
            (described(feature), sorted(described(features[other]) for other in feature["meets"]))
            for feature in features.values()
        ),
        "alternatives": sorted(map(described, part["alternatives"])),
        "patterns": sorted(
            (pattern["layout"], [described(features[member]) for member in pattern["features"]])
            for pattern in part["patterns"]
        ),
        "unnamed": sorted(
            sorted(areas[face] for face in hollow["faces"]) for hollow in part["unnamed"]
        ),
    }


def face_areas(part):
    return [round(face["area"], 2) for face in part["faces"]]


def test_turning_and_renumbering_change_no_feature(akin, originals, tmp_path):
    folder = tmp_path / "parts"
    folder.mkdir()
    pairs = []
    for number, file in enumerate(originals):
        (folder / f"{number}.step").write_text(file.read_text())
        (folder / f"{number}-turned.step").write_text(turned(file.read_text(), number))
        pairs += [file, folder / f"{number}-renumbered.step"]
    subprocess.run([SAMPLES, "--renumber", *pairs], check=True)
    akin("add", folder)

    reordered = 0
    for number, file in enumerate(originals):
        original = akin.part(f"parts/{number}.step")
        renumbered = akin.part(f"parts/{number}-renumbered.step")
        reordered += face_areas(renumbered) != face_areas(original)
        assert recognised(renumbered) == recognised(original), file.name
        assert recognised(akin.part(f"parts/{number}-turned.step")) == recognised(
            original
        ), file.name
    assert reordered > 0.9 * len(originals)
