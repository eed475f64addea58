"""Metadata compares as what it is, and `list` and the searches agree on that."""
import sqlite3

import pytest
from harness import await_workers, in_parallel
from pumps import NAMES, short

MIXED = """\
file;Material;Part Number;cost;released;weight;Name;Length
bracket;Stahl geölt;00123;12,5;04.03.2024;1,250;Winkel;500
plate;ÉTAIN;123;1.250,75;20.11.2023;0,125;Platte;600
bushing;1.4301;1E3;$3.20;02.01.2025;2.5 kg;Buchse;700
clamp;1.43010;1000;n/a;15.07.2022;12 kg;Klemme;800
"""


def answer(akin, where):
    """The parts that pass, in the order of NAMES, and the warnings."""
    listed = akin("list", "--where", where)
    found = akin("search", "shape", "pumps/plate.step", "--top", 9, "--where", where)
    names = {short(part["name"]) for part in listed["parts"]}
    assert {short(hit["name"]) for hit in found["hits"]} == names
    assert found.get("warnings", []) == listed.get("warnings", [])
    return " ".join(name for name in NAMES if name in names), listed.get("warnings", [])


def test_filters_are_read_as_people_type_them(pumps):
    pumps.add(MIXED)
    for where, expected in {
        "released > 01.01.2024": "bracket bushing",
        "weight < 3kg": "bracket plate bushing",
        "Material = étain": "plate",
        "material = 1.4301": "bushing clamp",
        "part number = 00123": "bracket plate",
        "name = bracket*": "bracket",
        "Length < 650 and folder = PUMPS": "bracket plate",
    }.items():
        assert answer(pumps.akin, where)[0] == expected, where
    assert pumps.metadata()["bracket"]["weight"] == "1,250"


def test_measures_are_the_same_in_any_spelling(stocked):
    for typed, plain in {
        "holes(diameter = 6,6)": "holes(diameter = 6.6)",
        "length < 10cm": "length < 100",
        "height < 1/2in": "height < 12.7",
        "LENGTH < 100": "length < 100",
    }.items():
        parts = stocked("list", "--where", typed)["parts"]
        assert parts == stocked("list", "--where", plain)["parts"]
        assert 0 < len(parts) < len(stocked.names())


@pytest.mark.parametrize(
    "values, where, expected",
    [
        ("3/4/2024|11/20/2023|1/2/2025|7/15/2022", "k >= 2024-01-01", "bracket bushing"),
        ("12.5|1,250.75|3.2|45", "k > 1000", "plate"),
        ("$12.5|$1250.75|$3.2|$45", "k > 10", "bracket plate clamp"),
    ],
)
def test_dates_and_prices_compare(pumps, values, where, expected):
    pumps.give(k=values)
    assert answer(pumps.akin, where) == (expected, [])


def test_a_keys_convention_follows_its_values(pumps):
    where = "due < 2024-04-01 and due > 2024-01-01"
    pumps.give(due="3/4/2024|11/20/2023|n/a")
    names, (warning,) = answer(pumps.akin, where)
    assert names == "bracket" and warning.startswith("1 value of due: not a date")

    # The same search again: an answer from the cache must not outlive the convention.
    pumps.give(due="3/4/2024|20/11/2023|")
    assert answer(pumps.akin, where) == ("", [])
    pumps.akin("remove", "pumps/plate.step")
    (warning,) = pumps.akin("list", "--where", where)["warnings"]
    assert warning.startswith("1 value of due: ambiguous")


def test_keys_that_have_no_counts_yet_are_counted(pumps):
    """The first release stored only "1" for a key."""
    pumps.give(due="3/4/2024|20/11/2023")
    with sqlite3.connect(pumps.root / "library/library.db") as store:
        assert store.execute("UPDATE cells SET value = x'31' WHERE tab = 'keys'").rowcount == 1
    store.close()
    pumps.give(due="3/4/2024|20/11/2023|soon")
    names, (warning,) = answer(pumps.akin, "due >= 2024-04-03")
    assert names == "bracket" and warning.startswith("1 value of due: not a date")


def test_a_folder_is_found_in_another_case_only_if_it_has_no_twin(pumps):
    pumps.akin("add", pumps.folder / "plate.step", "--into", "Pumps")
    for folder, count in ("Pumps", 1), ("pumps/", 4), ("PUMPS", 5):
        assert len(pumps.akin("list", "--where", f"folder = {folder}")["parts"]) == count


def test_every_key_is_known_however_many_there_are(pumps):
    pumps.give(**{f"k{number:04}": "1|2" for number in range(4200)})
    assert answer(pumps.akin, "k4199 > 1") == ("plate", [])
    assert "4150 more" in pumps.akin("list", "--where", "x = 1", status=2)["error"]["message"]


def test_a_cluster_counts_every_value_of_check_ins_that_race(cluster, pumps):
    store = cluster.redis()
    brokers = [cluster.broker(store.url) for _ in range(2)]
    cluster.worker(*brokers)
    await_workers(brokers[0].akin, 1)

    def add(number):
        flags = "--into", number, "--set", "cost=on request", "--set", "due=3/4/2024"
        brokers[number % 2].akin("add", pumps.folder, *flags)

    in_parallel(add, range(4))
    akin = brokers[0].akin
    akin("add", pumps.folder, "--set", "cost=1.250,5", "--set", "due=11/20/2023")
    names, (warning,) = answer(akin, "cost > 1000 and due < 2024")
    assert names == " ".join(NAMES) and warning.startswith("16 values of cost: not a number")
