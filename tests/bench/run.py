"""run.py [SECTION...]: runs the benchmarks, and writes their tables into docs/benchmarks.md."""
import re
import sys

import catalog
import check_in
import cluster
import copies
import editing
import endurance
import features
import growth
import meshes
import overhead
import page
import recognition
import reference
import retrieval
import rights
import scale
import shapes
from workload import KICAD, harness

SECTIONS = {
    "scale": scale.measure,
    "catalog": catalog.measure,
    "copies": copies.measure,
    "commands": growth.commands,
    "batch": overhead.batch,
    "reference": reference.measure,
    "features": features.measure,
    "retrieval": retrieval.measure,
    "shapes": shapes.measure,
    "recognition": recognition.measure,
    "check-in": check_in.measure,
    "mesh-twins": meshes.twins,
    "mesh-growth": meshes.growth,
    "growth": growth.measure,
    "editing": editing.measure,
    "cluster": cluster.measure,
    "fan-out": overhead.fan_out,
    "page": page.measure,
    "rights": rights.measure,
    "revisions": endurance.revisions,
    "soak": endurance.soak,
}

# These model their own parts.
NEED_NO_CORPUS = {"mesh-growth", "revisions", "soak"}

if __name__ == "__main__":
    needs_corpus = set(sys.argv[1:] or SECTIONS) - NEED_NO_CORPUS
    if needs_corpus and not (harness.CORPUS.is_dir() and KICAD.is_dir()):
        sys.exit("skipped: the corpus or kicad-packages3d is absent; see docs/benchmarks.md")
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"there is no section {unknown.pop()}; there are {', '.join(SECTIONS)}")
    document = harness.ROOT / "docs/benchmarks.md"
    for name in sys.argv[1:] or SECTIONS:
        print(text := SECTIONS[name](), flush=True)
        document.write_text(
            re.sub(
                f"(<!-- {name} -->\n).*?(<!-- end -->)",
                lambda found: f"{found[1]}\n{text}\n{found[2]}",
                document.read_text(),
                flags=re.S,
            )
        )
