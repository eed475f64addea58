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
