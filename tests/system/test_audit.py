"""The audit log has each change, download, backup and refusal, with its user."""
import getpass
import time

import pytest
from company import Company, Member, digest, source_of
from harness import Akin, Cluster, Web, Wire, wait_until


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    with Cluster(folder) as cluster:
        company = Company(cluster, folder, "--log-level", "debug", store=cluster.redis().url)
        company.start_worker()
        yield company


def brief(events):
    return [(event["operation"], event["subject"], event["outcome"]) for event in events]


def test_what_a_writer_does_is_logged_over_http_and_zeromq(company, samples, tmp_path):
    member = company.hire("design", "writer", ["pumps"])
    web = member.web
    web("add", files=[web.upload(samples / "plate.step")], into="pumps")
    web("add", files=[web.upload(samples / "plate.step")], into="pumps")
    member.akin("add", samples / "clamp.step", "--into", "pumps")
    member.check_in("pumps/broken.step", {"broken.step": b"ISO-10303-21;"})
    web("edit", names=["pumps/plate.step"], set={"cost": 12})
    web("move", old="pumps/plate.step", new="pumps/base.step")

    # Looking is no download, and nor is a search with one's own copy of a file.
    web("search", kind="shape", part=web.upload(samples / "plate.step"))
    assert member.post("export", part="pumps/base.step", **{"as": "png"})[0] == 200
    assert member.post("export", part="pumps/base.step", **{"as": "source"})[0] == 200
    member.akin("export", "pumps/clamp.step", "--as", "step", "-o", tmp_path)
    member.amend("remove_files", name="pumps/clamp.step", keeps=True)
    web("undelete", names=["pumps/clamp.step"])
    member.akin("remove", "pumps/clamp.step")

    events = company.events(user="design")
    assert brief(events) == [
        ("add", "pumps/plate.step", "added"),
        ("add", "pumps/clamp.step", "added"),
        ("add", "pumps/broken.step", "refused"),
        ("edit", "pumps/plate.step", "done"),
        ("move", "pumps/plate.step", "done"),
        ("export", "pumps/base.step", "done"),
        ("export", "pumps/clamp.step", "done"),
        ("remove", "pumps/clamp.step", "done"),
        ("undelete", "pumps/clamp.step", "done"),
        ("remove", "pumps/clamp.step", "done"),
    ]
    assert (events[3]["detail"], events[4]["to"]) == ("cost=12", "pumps/base.step")
    assert [event["detail"] for event in events[5:7]] == ["source", "step"]
    assert web("revisions", name="pumps/base.step")["revisions"][0]["user"] == "design"

    assert company.events(user="design", since=f"{events[4]['time'] - 1e-4:.6f}") == events[4:]
    first = company.admin.akin("audit", "--user", "design", "--limit", 4)
    rest = company.admin.akin("audit", "--user", "design", "--from", first["next"])
    assert first["events"] + rest["events"] == events and "next" not in rest


def test_a_download_is_logged_once_wherever_it_begins(company, samples, tmp_path):
    content = (samples / "plate.step").read_bytes() + b"\n" * (2 << 20)
    company.admin.check_in("large/plate.step", {"plate.step": content})
    whole, partial = company.hire("whole", "reader"), company.hire("partial", "reader")
    whole.akin("export", "large/plate.step", "--as", "source", "-o", tmp_path)
    partial.call("get_blob", {"blob": digest(content), "offset": 1, "name": "pumps/base.step"})
    for name in "whole", "partial":
        assert brief(company.events(user=name)) == [("export", "large/plate.step", "done")]


def test_refusals_are_logged(company, samples):
    company.admin.check_in("open/plate.step", {"plate.step": (samples / "plate.step").read_bytes()})
    member = company.hire("planning", "searcher", ["open"])
    member.post("remove", names=["open/plate.step"])
    member.send("remove", {"name": "open/plate.step"})
    member.post("export", part="open/plate.step", **{"as": "source"})
    member.post("export", part="open/plate.step", **{"as": "step"})
    member.post("inspect", part="secret/plate.step")
    member.post("audit")
    company.set_section(member, member.section("reader", more="expires = 2001-01-01\n"))
    member.post("list")
    assert brief(company.events(user="planning")) == [
        *[("remove", "open/plate.step", "denied")] * 2,
        *[("export", "open/plate.step", "denied")] * 2,
        ("lookup", "secret/plate.step", "denied"),
        ("audit", None, "denied"),
        ("connect", None, "denied"),
    ]

    stranger = Member(company, "stranger")
    stranger.post("list")
    event = company.events()[-1]
    assert event["user"] is None and "127.0.0.1" in event["detail"]
    stranger.akin("list", status=1)
    wait_until(lambda: stranger.public.decode() in company.events()[-1]["detail"])
    assert stranger.token not in str(company.events())


def test_a_flood_of_refusals_does_not_fill_the_store(company):
    member = company.hire("flooding", "reader")
    for _ in range(200):
        assert member.refusal("reindex") == "denied"
    events = company.events(user="flooding")
    assert 60 <= len(events) <= 120 and "left out" in events[59]["detail"]


def test_a_users_text_forges_no_event_and_no_line(company, samples):
    forgery = '"\n2030-01-01 00:00  admin  done  remove\r\x1b[2Ktime=0 level=info event=forged'
    member = company.hire("forging", "writer", ["own"])
    files = {"plate.step": (samples / "plate.step").read_bytes()}
    member.check_in(f"own/{forgery}", files)
    member.call("check_in", {"name": "own/a.step", "source": source_of(files), "user": "admin"})
    wait_until(lambda: member.send("lookup", {"name": "own/a.step"})[0] == "reply")
    member.amend("edit", name="own/a.step", metadata={forgery: forgery})
    member.send("lookup", {"name": forgery * 1000})
    member.call("refusal", {"user": "admin", "operation": forgery, "subject": forgery})
    assert member.web("revisions", name="own/a.step")["revisions"][0]["user"] == "forging"

    events = company.events(user="forging")
    assert [event["user"] for event in events] == ["forging"] * 5
    assert events[0]["subject"] == f"own/{forgery}" and len(events[3]["subject"]) < 1300
    command = Akin("--broker", company.broker.endpoint, *company.admin.key_flags)
    shown = command.run("audit", "--user", "forging").stdout
    assert len(shown.splitlines()) == 1 + len(events) and "\x1b" not in shown
    log = company.broker.log.read_text()
    assert "event=forged" in log and all(line[:7] == "time=20" for line in log.splitlines())

    (entry,) = member.call("list", {"prefix": "own/a.step"})["files"]
    entry["revisions"][0]["user"] = "admin"
    member.call("import", entry)
    (revision,) = member.web("revisions", name="own/a.step")["revisions"]
    assert revision["user"] == "admin (restored by forging)"


def test_brokers_share_the_log_and_a_backup_has_it(company, akin, tmp_path):
    second = company.cluster.broker(company.store, *company.flags)
    wire = Wire(second.endpoint, company.admin.secret, company.public)
    wire.call("set_aliases", {"aliases": [{"system": "s", "source": "a", "target": "b"}]})
    assert brief(company.events()[-1:]) == [("aliases", None, "done")]

    reader = company.hire("saving", "reader")
    assert "lacks the audit log" in reader.akin("backup", tmp_path / "partial")["warnings"][0]
    assert company.events(user="saving")[0]["operation"] == "backup"
    assert "warnings" not in company.admin.akin("backup", tmp_path / "backup")
    saved = company.events()
    for flags in [], ["--overwrite"]:
        akin("restore", tmp_path / "backup", *flags)
        restored = [event for event in akin("audit")["events"] if event.pop("restored", False)]
        assert restored == saved

    # The library's own events stay as they are.
    company.admin.akin("restore", tmp_path / "backup", "--overwrite")
    assert company.events()[: len(saved)] == saved


def test_an_embedded_library_has_the_login_name_and_remembers_its_retention(
    akin, samples, tmp_path
):
    akin("add", samples / "plate.step")
    akin("export", "plate.step", "--as", "source", "-o", tmp_path)
    events = akin("audit")["events"]
    assert brief(events) == [("add", "plate.step", "added"), ("export", "plate.step", "done")]
    assert {event["user"] for event in events} == {getpass.getuser()}

    akin("collect", "--keep-audit", "1h")
    assert akin("audit")["events"] == events
    akin("collect", "--keep-audit", 0.01)
    akin("remove", "plate.step")
    time.sleep(0.02)
    akin("collect")
    assert akin("audit")["events"] == []


def test_a_server_without_users_names_nobody(cluster, akin, samples):
    web = Web(cluster.server(akin).port)
    web("add", files=[web.upload(samples / "plate.step")])
    assert web("whoami")["user"] is None and web("audit")["events"][0]["user"] is None
