import json
import re

import subprocess

import pytest
from feature_document import PREFIXES, triples, turtle

EXTRUDE = "Extrude", "plus", "Surface Sketch Parameter"


def mapped(akin, path, *features, flags=()):
    path.write_text(turtle(*features))
    return akin("map", path, "--to", "solidedge", *flags)


def rows(reply):
    return [
        (row["source"], row["target"], row["similarity"], row["matched_by"])
        for row in reply["mappings"]
    ]


def test_the_papers_table_2(akin, tmp_path):
    assert (
        rows(mapped(akin, tmp_path / "joint1.ttl", *[EXTRUDE] * 3))
        == [("Extrude", "Protrusion", 1, "attributes")] * 3
    )
    second = mapped(
        akin,
        tmp_path / "joint2.ttl",
        ("Cut", "minus", "Surface Surface Sketch"),
        EXTRUDE,
        ("Rib", "plus", "Surface Sketch Parameter"),
    )
    assert rows(second) == [
        ("Cut", "Cutout", 0.75, "attributes"),
        ("Extrude", "Protrusion", 1, "alias"),
        ("Rib", "Rib", 0.5, "label"),
    ]
    cut = second["mappings"][0]
    assert (cut["missing"], cut["left_over"]) == (["Parameter"], ["Surface"])
    assert cut["runners_up"][0]["target"] == "Revolved Cutout" and len(second["attention"]) == 2


def test_poor_matches_and_ties_are_not_learnt(akin, tmp_path):
    reply = mapped(
        akin,
        tmp_path / "a.ttl",
        ("Weld", None, "Point Point Body"),
        ("Emboss", "plus", "Surface Sketch Parameter"),
        ("Dent", None, "Sketch Surface"),
    )
    assert [row["target"] for row in reply["mappings"]] == [None, "Protrusion", "Rib"]
    assert reply["unmapped"] == 1 and not akin("aliases")["aliases"]


def test_a_cluster_shares_aliases_which_can_be_corrected_and_forgotten(cluster, tmp_path):
    store = cluster.redis().url
    one, other = cluster.broker(store), cluster.broker(store)
    cluster.worker(one, other)
    mapped(one.akin, tmp_path / "a.ttl", EXTRUDE)
    assert [alias["target"] for alias in other.akin("aliases")["aliases"]] == ["Protrusion"]
    other.akin("aliases", "solidedge", "Extrude", "Revolved Protrusion")
    assert rows(mapped(one.akin, tmp_path / "a.ttl", EXTRUDE))[0][1] == "Revolved Protrusion"
    assert not one.akin("aliases", "solidedge", "Extrude", "--forget")["aliases"]


def test_a_user_adds_a_system_by_adding_a_file(akin, samples, tmp_path):
    (tmp_path / "ours.json").write_text(
        json.dumps(
            {
                "title": "Ours",
                "source": "This test",
                "features": [
                    {
                        "name": "Remove",
                        "sign": "minus",
                        "operation": "extrude",
                        "attributes": ["Parameter", "Sketch", "Surface", "BooleanSign"],
                    }
                ],
            }
        )
    )
    flags = "map", samples / "plate.step", "--to", "ours"
    assert "no system 'ours'" in akin(*flags, status=1)["error"]["message"]
    akin(*flags, "--systems", tmp_path, "-o", tmp_path / "out.ttl")
    assert sum(b"Feature_Remove" in line for line in triples(tmp_path / "out.ttl")) == 2


@pytest.mark.parametrize("level", [1, 2, 3])
def test_what_is_written_reads_back_to_the_same_graph(akin, samples, tmp_path, level):
    source, written = samples / "flange-80.step", []
    for name in "a.rdf", "b.ttl", "c.rdf":
        akin("export", source, "--as", "rdf", "--level", level, "-o", tmp_path / name)
        written.append(triples(source := tmp_path / name))
    assert written[0] == written[1] == written[2]
    assert [any(kind in line for line in written[0]) for kind in (b"#Surface>", b"#Sketch>")] == [
        level >= 2,
        level >= 3,
    ]


def test_a_document_for_each_feature_adds_up_to_the_whole(akin, samples, tmp_path):
    flags = "export", samples / "bracket.step", "--as", "rdf", "-o"
    akin(*flags, tmp_path / "all.rdf"), akin(*flags, tmp_path / "each", "--split")
    pieces = list((tmp_path / "each").iterdir())
    assert len(pieces) == len(akin.part(samples / "bracket.step")["history"]["nodes"])
    assert {line for piece in pieces for line in triples(piece) if b"seeAlso" not in line} == {
        line
        for line in triples(tmp_path / "all.rdf")
        if not re.search(rb"dependsOn|#group_|inclusion.*_uses_", line)
    }


def test_a_features_name_stays_text(akin, tmp_path):
    name = 'a"]; b [label="<&x;> \\N'
    (tmp_path / "a.ttl").write_text(turtle(EXTRUDE) + f"kb:f0 rdfs:label {json.dumps(name)} .")
    for form in "rdf", "dot":
        akin("export", tmp_path / "a.ttl", "--as", form, "-o", tmp_path / f"b.{form}")
    assert akin("map", tmp_path / "b.rdf", "--to", "freecad")["mappings"][0]["feature"] == name
    (node,) = json.loads(subprocess.check_output(["dot", "-Tjson", tmp_path / "b.dot"]))["objects"]
    assert [step["text"] for step in node["_ldraw_"] if "text" in step] == [name, "Extrude"]


XML = (
    '<?xml version="1.0"?><!DOCTYPE rdf:RDF [{}]><rdf:RDF xmlns:kb="http://protege.stanford.edu'
    '/kb#" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:rdfs="http://www.w3.org'
    '/2000/01/rdf-schema#"><kb:Feature_Cut rdf:about="#a"><rdfs:label>&e9;</rdfs:label>'
    "</kb:Feature_Cut></rdf:RDF>"
)
LAUGHS = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))


@pytest.mark.parametrize(
    "text, cause",
    [
        (PREFIXES + "kb:a a kb:Feature_Cut .\nkb:b kb:c", "line 5"),
        (turtle(EXTRUDE) + "kb:f0 kb:reference kb:lost .", "lost"),
        (turtle(("Cut", None, "Spline")), "unknown attribute type Spline"),
        (
            turtle(EXTRUDE, EXTRUDE) + "kb:f0 kb:reference kb:f1 . kb:f1 kb:reference kb:f0 .",
            "cycle",
        ),
        (XML.format(LAUGHS), "entit"),
    ],
    ids=["syntax", "dangling", "type", "cycle", "laughs"],
)
def test_a_bad_document_is_refused_with_its_cause(akin, tmp_path, text, cause):
    (tmp_path / "a.rdf").write_text(text)
    error = akin("map", tmp_path / "a.rdf", "--to", "solidedge", status=1)["error"]
    assert "a.rdf" in error["message"] and cause in error["message"].lower().replace(
        "spline", "Spline"
    )


def test_a_document_reads_no_other_file(akin, tmp_path):
    (tmp_path / "secret").write_text("classified")
    (tmp_path / "a.rdf").write_text(XML.format(f'<!ENTITY e9 SYSTEM "file://{tmp_path}/secret">'))
    done = akin.run("map", tmp_path / "a.rdf", "--to", "solidedge", status=1)
    assert "classified" not in done.stdout + done.stderr


@pytest.mark.parametrize("wrong", [{"sign": -1}, {"operation": 7}, {"aliases": "Cut"}])
def test_a_value_of_the_wrong_type_in_a_system_is_named(akin, samples, tmp_path, wrong):
    feature = {"name": "Remove", "attributes": ["Sketch"], **wrong}
    (tmp_path / "ours.json").write_text(json.dumps({"features": [feature]}))
    flags = "map", samples / "plate.step", "--to", "ours", "--systems", tmp_path
    message = akin(*flags, status=1)["error"]["message"]
    assert "ours.json: feature 1" in message and next(iter(wrong)) in message
