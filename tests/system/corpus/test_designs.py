"""FreeCAD designs, from version 0.14 on."""
import shutil

import pytest
from feature_document import triples
from freecad_file import graph_of
from harness import CORPUS, Akin, in_parallel

pytestmark = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is absent")

IN_SOLID_EDGE = {
    "Pad": "Protrusion",
    "Pocket": "Cutout",
    "Revolution": "Revolved Protrusion",
    "Groove": "Revolved Cutout",
    "Fillet": "Round",
}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    akin = Akin("--library", tmp_path_factory.mktemp("library"))
    files = [file["name"] for file in akin("add", CORPUS / "freecad")["files"]]
    akin.designs = [file for file in files if file.lower().endswith(".fcstd")]
    exports = {file.rsplit(".", 1)[0]: file for file in files if file not in akin.designs}
    akin.exports = {
        design: exports[stem]
        for design in akin.designs
        if (stem := design.rsplit(".", 1)[0]) in exports
    }
    assert len(akin.designs) == 45
    return akin


@pytest.fixture(scope="module")
def pairs(library):
    """The designs of one part whose export has the same shape. One was changed after it."""
    single = set(library.names())
    both = [pair for pair in library.exports.items() if single.issuperset(pair)]
    relations = in_parallel(lambda pair: library("compare", *pair)["relation"], both)

    return [pair for pair, relation in zip(both, relations) if relation == "identical"]


def test_a_design_finds_its_export_first(library, pairs):
    found = library.hits(
        [{"part": design} for design, _ in pairs], "--where", "not name ~ .fcstd", kind="shape"
    )
    assert len(pairs) >= 30
    assert [hits[0]["name"] for hits in found] == [export for _, export in pairs]


def test_every_design_exports_reads_back_and_maps(library, tmp_path):
    def check(design):
        first, second = (tmp_path / f"{design.replace('/', '-')}.{end}" for end in ("rdf", "ttl"))
        library("export", design, "--as", "rdf", "-o", first)
        library("export", first, "--as", "rdf", "-o", second)
        assert triples(first) == triples(second)
        return {
            (row["source"], row["target"])
            for row in library("map", first, "--to", "solidedge", "--no-learn")["mappings"]
        }

    mapped = set().union(*in_parallel(check, library.designs))
    assert {pair for pair in mapped if pair[0] in IN_SOLID_EDGE} == set(IN_SOLID_EDGE.items())


def test_an_export_with_its_document_has_the_designs_history(library, pairs, tmp_path):
    def differs(pair):
        design, export = pair
        step = tmp_path / export.replace("/", "-")
        shutil.copy(CORPUS / export, step)
        library("export", design, "--as", "rdf", "-o", step.with_suffix(".rdf"))
        return graph_of(library.part(step)) != graph_of(library.part(design)) and design

    assert not list(filter(None, in_parallel(differs, pairs)))
