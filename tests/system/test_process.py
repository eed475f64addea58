import json
import re
import shutil

import pytest

ANNOTATIONS = """
#9001=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#9002=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9001);
#9003=(CONVERSION_BASED_UNIT('INCH',#9002)LENGTH_UNIT()NAMED_UNIT(*));
#9004=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MICRO.,.METRE.));
#9010=SHAPE_ASPECT('bore; (deep)','',#4,.T.);
#9011=GEOMETRIC_ITEM_SPECIFIC_USAGE('','',#9010,#10,#{hole});
#9012=COMPOSITE_SHAPE_ASPECT('','',#4,.T.);
#9013=SHAPE_ASPECT_RELATIONSHIP('','',#9012,#9010);
#9020=(LENGTH_MEASURE_WITH_UNIT()MEASURE_REPRESENTATION_ITEM()
  MEASURE_WITH_UNIT(LENGTH_MEASURE(0.001),#9003)REPRESENTATION_ITEM(''));
#9021=CYLINDRICITY_TOLERANCE('','',#9020,#9012);
#9022=(GEOMETRIC_TOLERANCE('','',#9020,#4)SURFACE_PROFILE_TOLERANCE());
#9030=DIMENSIONAL_SIZE(#9010,'diameter');
#9031={fit};
#9032=PLUS_MINUS_TOLERANCE(#9031,#9030);
#9033=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.),#9001);
#9034=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(3.6E-2),#9001);
#9035=MEASURE_REPRESENTATION_ITEM('nominal value',LENGTH_MEASURE(8.),#9001);
#9036=SHAPE_DIMENSION_REPRESENTATION('',(#9035),$);
#9037=DIMENSIONAL_CHARACTERISTIC_REPRESENTATION(#9030,#9036);
#9040=MEASURE_REPRESENTATION_ITEM('{measure}',LENGTH_MEASURE(1.6),#9004);
#9041=DESCRIPTIVE_REPRESENTATION_ITEM('measuring method','Ra');
#9042=SURFACE_TEXTURE_REPRESENTATION('',(#9041,#9040),$);
#9043=PROPERTY_DEFINITION('','',#9010);
#9044=PROPERTY_DEFINITION_REPRESENTATION(#9043,#9042);
ENDSEC;
END-ISO"""


@pytest.fixture
def hole(stocked):
    faces = stocked("inspect", "samples/plate.step")["parts"][0]["faces"]
    return next(face for face in faces if face["type"] == "cylinder")


@pytest.mark.parametrize(
    "fit, read, measure",
    [
        ("LIMITS_AND_FITS('G6','hole','','')", "G6", "Ra"),
        ("LIMITS_AND_FITS('H','','7','')", "H7", "characteristic value"),
        ("TOLERANCE_VALUE(#9033,#9034)", "IT9", "Ra"),
    ],
)
def test_annotations_reach_their_face_in_their_unit(
    akin, samples, hole, tmp_path, fit, read, measure
):
    added = ANNOTATIONS.format(hole=hole["step_ids"][0], fit=fit, measure=measure)
    text = re.sub(r"ENDSEC;\s*END-ISO", added, (samples / "plate.step").read_text())
    (tmp_path / "a.step").write_text(text)
    (part,) = akin("inspect", tmp_path / "a.step")["parts"]
    (face,) = [face for face in part["faces"] if face["fit"] or face["tolerances"]]
    assert (face["id"], face["fit"], face["roughness"]) == (hole["id"], read, pytest.approx(1.6))
    for owner, kind in (face, "cylindricity"), (part, "surface_profile"):
        assert [(t["kind"], t["value"]) for t in owner["tolerances"]] == [
            (kind, pytest.approx(0.0254))
        ]


def test_process_weights_rank_by_finish_and_say_what_differs(akin, samples, hole, tmp_path):
    def add(name, **finish):
        shutil.copy(samples / "plate.step", tmp_path / f"{name}.step")
        (tmp_path / f"{name}.pmi.json").write_text(
            json.dumps({"faces": [{"id": hole["id"], **finish}]}), encoding="utf-16"
        )
        return akin("add", tmp_path / f"{name}.step")["files"][0]["revision"]

    assert [
        add("a"),
        add("b", roughness=3.2, fit="H9"),
        add("c", fit="H8"),
        add("c", roughness=0.8, fit="H7"),
    ] == [1, 1, 1, 2]
    for method in "akin", "paper":
        flags = "c.step", "--faces", hole["id"], "--method", method
        assert [hit["score"] for hit in akin.search(*flags)["hits"]] == [1, 1, 1]
        hits = akin.search(*flags, "--weights", "process")["hits"]
        assert [hit["name"] for hit in hits] == ["c.step", "b.step", "a.step"]
        assert hits[1]["faces"][0]["differences"] == "H7 against H9, Ra 0.8 against 3.2"


@pytest.mark.parametrize(
    "entry, cause",
    [
        ({"id": 99}, "face 99: id"),
        ({"id": 1, "roughnes": 1}, "face 1: the key 'roughnes'"),
        ({"id": 1, "roughness": "1,6"}, "face 1: roughness"),
        ({"id": 1, "fit": "7H"}, "face 1: fit"),
        ({"id": 2, "tolerances": [{"kind": "flat", "value": 1}]}, "face 2: kind"),
    ],
)
def test_a_mistake_in_a_sidecar_is_reported_by_key_and_face(akin, samples, tmp_path, entry, cause):
    shutil.copy(samples / "plate.step", tmp_path / "a.stp.3")
    (tmp_path / "a.pmi.json").write_text(json.dumps({"faces": [entry]}))
    assert f"a.pmi.json: {cause}" in akin("add", tmp_path / "a.stp.3", status=1)["error"]["message"]


def length(name, millimetres):
    return f"MEASURE_REPRESENTATION_ITEM('{name}',LENGTH_MEASURE({millimetres}),#9001)"


def annotated(akin, samples, tmp_path, faces, entities):
    """The plate with these entities from #9020 on. The faces have the aspects from #9010 on."""
    lines = ["#9001=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))"]
    for i, face in enumerate(faces):
        lines += [
            f"#{9010 + i}=SHAPE_ASPECT('','',#4,.T.)",
            f"#{9015 + i}=GEOMETRIC_ITEM_SPECIFIC_USAGE('','',#{9010 + i},#10,"
            f"#{face['step_ids'][0]})",
        ]
    lines += [f"#{9020 + i}={entity}" for i, entity in enumerate(entities)]
    added = ";\n".join([*lines, "ENDSEC", "END-ISO"])
    text = re.sub(r"ENDSEC;\s*END-ISO", added, (samples / "plate.step").read_text())
    (tmp_path / "a.step").write_text(text)
    return akin.part(tmp_path / "a.step")


# Both give the dimension #9020 a tolerance of 0.11 mm on 12 mm, which is IT11.
LIMITS = [
    length("lower limit", 11.95),
    length("upper limit", 12.06),
    "SHAPE_DIMENSION_REPRESENTATION('',(#9021,#9022),$)",
    "DIMENSIONAL_CHARACTERISTIC_REPRESENTATION(#9020,#9023)",
]
PLUS_MINUS = [
    length("nominal value", 12.0),
    length("", -0.055),
    length("", 0.055),
    "SHAPE_DIMENSION_REPRESENTATION('',(#9021),$)",
    "DIMENSIONAL_CHARACTERISTIC_REPRESENTATION(#9020,#9024)",
    "TOLERANCE_VALUE(#9022,#9023)",
    "PLUS_MINUS_TOLERANCE(#9026,#9020)",
]


@pytest.mark.parametrize("tolerance", [LIMITS, PLUS_MINUS], ids=["limits", "plus_minus"])
@pytest.mark.parametrize(
    "dimension, types, fit",
    [
        ("DIMENSIONAL_SIZE(#9010,'diameter')", ["cylinder"], "IT11"),
        ("DIMENSIONAL_SIZE(#9010,'radius')", ["cylinder"], "IT12"),
        ("DIMENSIONAL_LOCATION('linear distance',$,#9010,#9011)", ["plane", "plane"], "IT11"),
        ("DIMENSIONAL_LOCATION('linear distance',$,#9010,#9011)", ["plane", "cylinder"], None),
        ("ANGULAR_LOCATION('angle',$,#9010,#9011,.EQUAL.)", ["plane", "plane"], None),
    ],
)
def test_the_tolerance_of_a_dimension_is_kept_or_warned_of(
    stocked, akin, samples, tmp_path, tolerance, dimension, types, fit
):
    unused = iter(
        sorted(stocked.part("samples/plate.step")["faces"], key=lambda f: f["type"])[::-1]
    )
    faces = [next(face for face in unused if face["type"] == kind) for kind in types]
    part = annotated(akin, samples, tmp_path, faces, [dimension, *tolerance])
    fits = {face["id"]: face["fit"] for face in part["faces"] if face["fit"]}
    assert fits == {face["id"]: fit for face in faces if fit}
    assert ["not kept" in warning for warning in part["warnings"]] == ([] if fit else [True])


@pytest.mark.parametrize("order", [(0.0008, 0.0032), (0.0032, 0.0008)])
def test_of_two_roughnesses_the_finer_counts(akin, samples, hole, tmp_path, order):
    entities = ["PROPERTY_DEFINITION('','',#9010)"]
    for value in order:
        number = 9020 + len(entities)
        entities += [
            length("Ra", value),
            f"SURFACE_TEXTURE_REPRESENTATION('',(#{number}),$)",
            f"PROPERTY_DEFINITION_REPRESENTATION(#9020,#{number + 1})",
        ]
    faces = annotated(akin, samples, tmp_path, [hole], entities)["faces"]
    assert [face["roughness"] for face in faces if face["roughness"]] == [pytest.approx(0.8)]


def test_a_sidecar_is_found_by_either_name_in_any_case(akin, samples, tmp_path):
    (folder := tmp_path / "p").mkdir()
    sidecars = {
        "a.step": "a.step.pmi.json",
        "b.step": "B.PMI.JSON",
        "Öl.STP": "öl.stp.Pmi.json",
        "c.step": "c.pmi.json",
        "C.step": None,
        "gone.pdf": "gone.pmi.json",
    }
    entry = {"id": 1, "tolerances": [{"kind": "FLATNESS", "value": 0.02}]}
    for name, sidecar in sidecars.items():
        content = b"%PDF" if name == "gone.pdf" else (samples / "plate.step").read_bytes()
        (folder / name).write_bytes(content)
        if sidecar:
            (folder / sidecar).write_text(json.dumps({"faces": [entry]}), encoding="utf-8-sig")

    (warning,) = akin("add", folder)["warnings"]
    assert "gone.pmi.json" in warning
    found = [part["name"] for part in akin("list", "--where", "flatness = 0.02")["parts"]]
    assert found == ["p/a.step", "p/b.step", "p/c.step", "p/Öl.STP"]


def test_a_sketch_has_units_and_no_unknown_key(akin, tmp_path):
    shapes = [
        {"shape": "box", "size": [2, 1, 1]},
        {"shape": "cylinder", "diameter": 0.5, "height": 1, "at": [0, 0, 1]},
    ]
    path = tmp_path / "idea.json"
    path.write_text(json.dumps({"units": "in", "akin_sketch": shapes}), encoding="utf-16")
    assert akin.part(path)["volume"] == pytest.approx(2.19635 * 25.4**3, rel=1e-4)
    path.write_text(json.dumps({"units": "in", "akin_sketch": shapes[:1]}), encoding="utf-8-sig")
    assert akin.part(path)["size"] == pytest.approx([50.8, 25.4, 25.4])

    for extra, words in ({"unit": "in"}, "the key 'unit'"), ({"units": 25.4}, "units is mm"):
        path.write_text(json.dumps({**extra, "akin_sketch": shapes}))
        assert words in akin("inspect", path, status=1)["error"]["message"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("suffix", ["rdf", "ttl"])
def test_a_feature_document_may_be_in_any_unicode(akin, stocked, tmp_path, encoding, suffix):
    path, again = tmp_path / f"a.{suffix}", tmp_path / f"again.{suffix}"
    stocked("export", "samples/plate.step", "--as", "rdf", "-o", path)
    text = path.read_text()
    declared = 'encoding="UTF-16"' if "16" in encoding else 'encoding="UTF-8"'
    path.write_text(re.sub('encoding="utf-8"', declared, text, flags=re.I), encoding)
    akin("export", path, "--as", "rdf", "-o", again)
    assert sorted(again.read_text().splitlines()) == sorted(text.splitlines())
