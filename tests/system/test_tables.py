"""Tables of metadata as people save them, and reports as spreadsheets open them."""
import csv
import datetime
import io
import shutil

import pytest
import workbook_file as workbook
from workbook_file import Raw

PARTS = [["file", "cost"], ["plate", 1]]


@pytest.mark.parametrize("title", ["Parts export 2026-12-01;;", "Parts export;Vault;2026-12-01"])
def test_a_title_is_passed_over(pumps, title):
    reply = pumps.add(f"{title}\r\nfile;material;cost\r\npumps/bracket.step;6061;12,5\r\n")
    assert not reply.get("warnings")
    assert pumps.metadata() == {"bracket": {"material": "6061", "cost": "12,5"}}


def test_a_stray_quote_and_a_row_without_a_file_lose_nothing_else(pumps):
    reply = pumps.add('file,note\nbracket,"heavy" duty\nclamp,light\n,200\nplate,"a, b"\n')
    assert [warning[:13] for warning in reply["warnings"]] == ["t.csv: line 2", "t.csv: line 4"]
    notes = {name: pairs["note"] for name, pairs in pumps.metadata().items()}
    assert notes == {"bracket": '"heavy" duty', "clamp": "light", "plate": "a, b"}


def test_rows_name_files_as_a_vault_does(pumps):
    rows = ["C:\\Vault\\pumps\\bracket.step", "pumps\\plate.step", "BUSHING.STEP", "clamp.SLDPRT"]
    reply = pumps.add("file,row\r\n" + "".join(f"{row},{i}\r\n" for i, row in enumerate(rows)))
    assert not reply.get("warnings")
    found = {name: pairs["row"] for name, pairs in pumps.metadata().items()}
    assert found == {"bracket": "0", "plate": "1", "bushing": "2", "clamp": "3"}


def test_a_row_that_could_mean_two_files_goes_to_neither(pumps):
    (pumps.folder / "old").mkdir()
    shutil.copy(pumps.folder / "plate.step", pumps.folder / "old")
    (warning,) = pumps.add("file,cost\nplate.step,1\nclamp.step,2\n")["warnings"]
    assert "pumps/old/plate.step or pumps/plate.step" in warning
    assert pumps.metadata() == {"clamp": {"cost": "2"}}


@pytest.mark.parametrize(
    "encoding, note", [("CP1251", "Сталь 45"), ("CP949", "모터 브라켓"), ("CP950", "馬達支架")]
)
def test_a_code_page_is_guessed_with_a_warning(pumps, encoding, note):
    (warning,) = pumps.add(f"file,note\nplate,{note}\n".encode(encoding))["warnings"]
    assert f"read as {encoding}" in warning
    assert pumps.metadata() == {"plate": {"note": note}}


def test_a_workbook_is_read_as_its_user_sees_it(pumps, tmp_path):
    pumps.give(note="old|old")
    runs = "<r><t>Gro</t></r><r><t>ß_x000D_\nteil</t></r><rPh><t>no</t></rPh>"
    rows = [
        ["Parts export"],
        [],
        ["File", "Part\nNumber", "released", "cost", "maker", "note"],
        [
            "bracket.step",
            "00123",
            datetime.date(2024, 3, 4),
            Raw("><f>0.1+0.2</f><v>0.30000000000000004</v>"),
            "us",
            Raw(f't="inlineStr"><is>{runs}</is>'),
        ],
        ["plate.step", Raw('s="2"><v>45</v>'), None, 1250.75],
    ]
    sheets = {"Old": PARTS, "Notes": [["Read me"]], "Parts": rows}
    files = workbook.members(sheets, hidden=["Old"], merged=["E4:E5"])
    (warning,) = pumps.add(workbook.write(tmp_path / "meta.xlsx", files))["warnings"]
    assert warning == "meta.xlsx: the sheet 'Parts' was read, and not 'Notes'"
    assert pumps.metadata() == {
        "bracket": {
            "Part Number": "00123",
            "released": "2024-03-04",
            "cost": "0.3",
            "maker": "us",
            "note": "Groß\nteil",
        },
        "plate": {"Part Number": "00045", "cost": "1250.75", "maker": "us"},
    }


def test_cells_without_a_true_value_are_warned_of(pumps, tmp_path):
    rows = [PARTS[0], ["plate", Raw("><f>1+1</f>")], ["clamp", Raw('t="e"><v>#REF!</v>')]]
    path = workbook.write(tmp_path / "a.xlsx", workbook.members({"A": rows}))
    error, formula = pumps.add(path)["warnings"]
    assert "row 3: a cell has an error" in error and "row 2: a formula" in formula


@pytest.mark.parametrize(
    "changed, words",
    [
        ({"xl/strings.xml": "<sst>" + " " * 300_000 + "</sst>"}, "max-file-size"),
        ({"xl/sheet0.xml": "<a>" + '<row><c r="XFD1"><v>1</v></c></row>' * 9}, "damaged"),
        ({"xl/sheet0.xml": '<row><c r="XFD1"><v>1</v></c></row>'}, "max-file-size"),
        ({"xl/styles.xml": "<a>" * 99 + "</a>" * 99}, "max-nesting"),
        ({"xl/strings.xml": '<!DOCTYPE a [<!ENTITY b "c">]><sst/>'}, "DOCTYPE"),
        ({"xl/strings.xml": "<sst/>"}, "row 1 has a damaged cell"),
        ({"content.xml": ""}, "OpenDocument"),
    ],
)
def test_a_bad_workbook_is_refused_with_its_cause(pumps, tmp_path, changed, words):
    path = workbook.write(tmp_path / "a.xlsx", workbook.members({"A": PARTS}) | changed)
    limit = [] if words == "damaged" else ["--max-file-size", 200_000]
    message = pumps.add(path, *limit, status=1)["error"]["message"]
    assert "a.xlsx" in message and words in message
    assert pumps.metadata() == {}


def test_a_report_opens_rightly_in_a_spreadsheet(pumps):
    pumps.add('file,note\nplate,"Maß\n=fein"\n')
    search = "search", "shape", "pumps/clamp.step", "--csv"
    assert pumps.akin.run(*search, "--top", 1).stdout.startswith("group,name,score,reason")

    text = pumps.akin.run(*search, "--csv-separator", "semicolon").stdout
    assert text.startswith("\ufeffgroup;name;")
    rows = {row["name"]: row for row in csv.DictReader(io.StringIO(text), delimiter=";")}
    assert rows["pumps/plate.step"]["note"] == "Maß\n=fein"
    assert rows["pumps/plate.step"]["score"].startswith("0,")
