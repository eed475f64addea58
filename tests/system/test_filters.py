import base64
import csv
import html.parser
import io
import json
import shutil

import pytest

ROWS = [
    ["File", "material", "cost", "note"],
    ["plate.step", "6061", "12,5", 'Maß; "fein"'],
    ["samples\\clamp", "S235", "8", "two\nlines"],
]


def passing(akin, where):
    listed = [part["name"] for part in akin("list", "--where", where)["parts"]]
    assert (
        sorted(akin.ranked("shape", "samples/plate.step", "--where", where, "--top", 99)) == listed
    )
    return [name.removeprefix("samples/").removesuffix(".step") for name in listed]


def test_a_filter_means_the_same_to_list_and_to_search(copy, samples, tmp_path):
    copy("add", samples / "clamp.step", "--into", "samples", "--set", "cost=8")
    copy(
        "add", shutil.copy(samples / "plate.step", tmp_path), "--into", "fine", "--set", "cost=12.5"
    )
    (tmp_path / "plate.pmi.json").write_text(
        json.dumps(
            {
                "faces": [
                    {
                        "id": 7,
                        "fit": "H7",
                        "roughness": 0.8,
                        "tolerances": [{"kind": "position", "value": 0.1}],
                    }
                ]
            }
        )
    )
    copy("add", tmp_path / "plate.step", "--into", "fine")
    for where, expected in {
        "holes(through and diameter = 6.6 mm) >= 4": ["flange-80"],
        "cost < 10": ["clamp"],
        "cost > 9 or name ~ BUSH": ["fine/plate", "bushing"],
        "folder = fine": ["fine/plate"],
        "length >= 100 and not pockets": ["flange-120"],
        "fit = H7 and roughness <= 0.8 and position < 0.2": ["fine/plate"],
    }.items():
        assert passing(copy, where) == expected, where


def test_a_filter_applies_before_the_top_is_cut(stocked):
    assert stocked.ranked(
        "feature", "samples/plate.step", "--top", 1, "--where", "name ~ clamp"
    ) == ["samples/clamp.step"]


@pytest.mark.parametrize(
    "where, words",
    [
        ("lenght < 5", ["column 1", "length", "holes"]),
        ("holes(radios = 2)", ["column 7", "radius"]),
        ("length <", ["the end"]),
        ("(faces = 2", ["')'"]),
        ("length = big", ["a number"]),
    ],
)
def test_a_bad_filter_is_pointed_at(stocked, where, words):
    for command in ["list"], ["search", "shape", "samples/plate.step"]:
        message = stocked(*command, "--where", where, status=2)["error"]["message"]
        assert all(word in message for word in words)


@pytest.mark.parametrize(
    "encoding, separator", [("utf-8-sig", ","), ("utf-16", "\t"), ("cp1252", ";")]
)
def test_metadata_comes_from_a_sheet_and_shows_with_hits(
    copy, samples, tmp_path, encoding, separator
):
    with open(tmp_path / "pdm.csv", "w", encoding=encoding, newline="") as sheet:
        csv.writer(sheet, delimiter=separator).writerows([*ROWS, ["gone.step", "1", "2", "3"]])
    *guess, unused = copy("add", samples, "--metadata", tmp_path / "pdm.csv")["warnings"]
    assert "gone.step" in unused and ["CP1252" in text for text in guess] == [True] * len(guess)
    assert bool(guess) == (encoding == "cp1252")
    hits = copy("search", "shape", "samples/plate.step", "--where", "cost > 0")["hits"]
    assert [hit["metadata"] for hit in hits] == [
        dict(zip(ROWS[0][1:], row[1:])) for row in ROWS[1:]
    ]


def test_a_sheets_code_page_can_be_named(akin, samples, tmp_path):
    (tmp_path / "pdm.csv").write_text("file;note\nplate;Плита опорная\n", encoding="cp1251")
    flags = "add", samples / "plate.step", "--metadata", tmp_path / "pdm.csv", "--encoding"
    assert "not in UTF-8" in akin(*flags, "UTF-8", status=1)["error"]["message"]
    akin(*flags, "CP1251")
    assert akin("list")["parts"][0]["metadata"] == {"note": "Плита опорная"}


def test_a_hit_lists_every_place_of_the_feature(stocked):
    (hit,) = stocked.search("samples/flange-120.step", "--feature", 2, "--every-place", "--top", 1)[
        "hits"
    ]
    assert len({tuple(place["faces"]) for place in hit["places"]}) == 6


class Report(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("command", [["duplicates"], ["search", "shape", "plate.step"]])
def test_names_stay_text_in_reports(akin, samples, tmp_path, command):
    name = '=1+1,"<script>.step'
    akin(
        "add",
        samples / "plate.step",
        shutil.copy(samples / "plate.step", tmp_path / name),
        "--set",
        "@key=-2+3",
    )
    cells = sum(csv.reader(io.StringIO(akin.run(*command, "--csv").stdout)), [])
    assert f"'{name}" in cells and not [cell for cell in cells if cell[:1] in ("=", "+", "-", "@")]
    akin(*command, "--html", tmp_path / "report.html")
    report = Report((tmp_path / "report.html").read_text())
    assert name in report.text and "script" not in report.tags and len(report.addresses) >= 2
    for address in report.addresses:
        assert base64.b64decode(address.removeprefix("data:image/png;base64,"))[:4] == b"\x89PNG"
