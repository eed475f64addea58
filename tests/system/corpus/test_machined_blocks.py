"""MFCAD and MFCAD++, turned at random. With -s the figures are printed.

Every third file was kept aside while the rules were written.
"""
import collections
import json

import pytest
from harness import CORPUS, Akin, in_parallel, read_table
from step_text import turned

pytestmark = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is absent")

# The shares of faces with the right kind and the right class, just under docs/benchmarks.md's.
LEAST_RIGHT = {
    "mfcad": {"worked on": (0.999, 0.999), "kept aside": (0.999, 0.999)},
    "mfcadpp": {"worked on": (0.97, 0.955), "kept aside": (0.975, 0.955)},
}


def labels_of(name):
    classes = {row["class"]: row for row in read_table(CORPUS / "feature-classes.tsv")}
    labels = collections.defaultdict(dict)
    for row in read_table(CORPUS / name / "labels.tsv"):
        labels[row["file"]][int(row["step_id"])] = classes[row["class"]]
    return dict(sorted(labels.items()))


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blocks")
    for name in "mfcad", "mfcadpp":
        (folder / name).mkdir()
        for seed, path in enumerate(sorted((CORPUS / name).glob("*.step"))):
            (folder / name / path.name).write_text(turned(path.read_text(), seed))
    akin = Akin("--library", folder / "library")
    akin("add", folder / "mfcad", folder / "mfcadpp")
    return akin


def judge(part, labels):
    """For each face, whether it has the right kind, and the whole class."""
    owners = {face: feature for feature in part["features"] for face in feature["faces"]}
    for face in part["faces"]:
        found = owners.get(face["id"], {"kind": "stock"})
        for label in map(labels.get, face["step_ids"]):
            yield found["kind"] == label["kind"], all(
                label[key] in ("", str(found.get(key)).lower())
                for key in ("kind", "through", "profile")
            )


@pytest.mark.parametrize("name", LEAST_RIGHT)
def test_faces_get_their_labels(library, cluster, name):
    # A command for each of the parts would take a minute.
    web = cluster.server(library).web

    def inspect(file):
        request = json.dumps({"part": f"{name}/{file}"})
        (part,) = json.loads(web.exchange("/api/v1/inspect", request, {}).body)["parts"]
        return part

    labels = labels_of(name)
    verdicts = in_parallel(lambda file: list(judge(inspect(file), labels[file])), labels)
    assert list(map(len, verdicts)) == list(map(len, labels.values()))
    for share, files in ("worked on", verdicts[::3] + verdicts[1::3]), (
        "kept aside",
        verdicts[2::3],
    ):
        kind, whole = (sum(column) / len(column) for column in zip(*sum(files, [])))
        print(f"{name}, {share}: kind {kind:.2%}, class {whole:.2%}")
        least_kind, least_class = LEAST_RIGHT[name][share]
        assert kind >= least_kind and whole >= least_class


def test_the_nearest_parts_share_the_querys_kinds_of_feature(library):
    kinds = {
        f"mfcad/{file}": {label["kind"] for label in labels.values()} - {"stock"}
        for file, labels in labels_of("mfcad").items()
    }
    found = library.hits(
        [{"part": name} for name in kinds],
        "--top",
        6,
        "--where",
        "folder = mfcad",
        kind="machining",
    )
    shares = [
        len(kinds[name] & kinds[hit["name"]]) / len(kinds[name])
        for name, hits in zip(kinds, found)
        for hit in hits
        if hit["name"] != name
    ]
    print(f"the nearest five share {sum(shares) / len(shares):.1%} of a query's kinds")
    assert sum(shares) / len(shares) >= 0.95


def test_duplicates_are_the_hundred_copies_and_no_others(library):
    originals = sorted((CORPUS / "mfcad").glob("*.step"))[::8]
    library("add", *originals)
    groups = [
        [part["name"] for part in group["parts"]] for group in library("duplicates")["groups"]
    ]
    assert len(originals) == 100
    assert groups == [[path.name, f"mfcad/{path.name}"] for path in originals]
