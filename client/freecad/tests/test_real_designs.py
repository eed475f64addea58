"""Places the sub-parts of public FreeCAD designs. AKIN_EVERY=1 takes all, not every eighth."""
import collections
import os

import designs
import FreeCAD
import pytest
from akin_freecad import Advice, placing
from harness import CORPUS, Akin

import akin
from akin.decoding import decode
from akin.results import SubpartHit

pytestmark = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is absent")


def place_on_a_block(fetched):
    """Gives how it arrived. Whatever that is, the document must be sound, or be as it was."""
    side = 2 * fetched.part.size[0]
    body = designs.new_body("block")
    plate, document = designs.plate(body, side, side, side), body.Document
    before = [item.Name for item in document.Objects]
    try:
        said = placing.place(fetched, placing.Target(document.Name, plate.Name, 6, side * side))
    except (Advice, placing.NeedsSolid) as refusal:
        print(fetched.hit.name, fetched.hit.features, refusal)
        assert [item.Name for item in document.Objects] == before
        return "refused" if isinstance(refusal, Advice) else "left to the server"
    finally:
        volume, is_sound = body.Shape.Volume, all(item.isValid() for item in document.Objects)
        FreeCAD.closeDocument(document.Name)
    assert is_sound and (volume < side**3) == fetched.hit.subtractive, fetched.hit
    print(fetched.hit.name, said)
    return "as a solid" if "as a solid" in said else "as features"


def test_their_sub_parts_can_be_placed(user, cluster, tmp_path):
    files = sorted(path for path in CORPUS.glob("freecad/*/*") if path.suffix.lower() == ".fcstd")
    command = Akin("--library", tmp_path / "library")
    command("add", *files[:: int(os.environ.get("AKIN_EVERY", 8))], status=None)
    library = akin.Client(f"http://127.0.0.1:{cluster.server(command).port}")

    outcomes = collections.Counter()
    for listed in library.list():
        history = library.inspect(listed.name).parts[0].history
        for subpart in history.subparts[:2] if history.source == "freecad" else []:
            features = [history.nodes[node - 1].name for node in subpart.nodes]
            found = {"name": listed.name, "score": 1, "subpart": subpart.id, "features": features}
            hit = decode(SubpartHit, subpart.json | found)
            outcomes[place_on_a_block(placing.fetch(library, hit))] += 1
    print(dict(outcomes))
    assert outcomes["as features"] >= outcomes.total() / 2 > 0
    assert outcomes["refused"] <= outcomes.total() / 10
