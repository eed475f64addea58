"""To each user, a library is one that holds only their folders.

A random history is made in one library, and random users get random folders of it. For each user
the same history is made again in a *twin*: a library that gets only what is in those folders, and
in which the user has all folders. Then every operation and every message is sent to both, over HTTP
and as raw ZeroMQ, and the answers have to be equal.
"""
import random
import re

import pytest
from company import Company, digest, source_of, whole_chunk
from harness import ROOT, Cluster, in_parallel, modelled, wait_until
from step_text import placing

# "a" is also the start of "a b" and "ab", which sort on either side of what is in it.
FOLDERS = ["a", "a/x", "a/y", "a b", "ab", "b"]
SHAPES = ["plate", "plate-with-boss", "bushing", "locating-pin", "shaft"]
ROLES = ["searcher", "reader", "writer", "admin"]

# Whether 1,250 is more than 2 depends on the values beside it, which differ between folders.
COSTS = ["12,5", "12.5", "1,250", "3 kg", "n/a"]
FILTERS = ["cost > 2", "cost < 1,300", "folder = A", "folder = b", "only_ab = 1", "nokey = 1"]

# What has to do with times, sequences and job numbers, or is random.
VARYING = {
    *("time", "took_ms", "removed_at", "kept_until", "state", "cached", "sequence"),
    *("ticket", "job_mark", "submitted", "library", "amended_by", "dismissals"),
}

# The least role that each message needs. None is for those that no user may send, and ALL_FOLDERS
# for those that change what belongs to no folder.
MESSAGE_ROLES = {
    **dict.fromkeys(
        ["whoami", "status", "has_blob", "put_blob", "get_blob", "refusal"], "searcher"
    ),
    **dict.fromkeys(["search", "list", "lookup", "filter", "analyse", "outcomes"], "searcher"),
    **dict.fromkeys(
        ["duplicates", "copies", "families", "jobs", "parked_jobs", "aliases", "list_parts"],
        "searcher",
    ),
    "backup": "reader",
    **dict.fromkeys(["check_in", "remove", "remove_files", "edit", "move", "undelete"], "writer"),
    **dict.fromkeys(["mark", "import", "reindex", "collect", "set_aliases"], "writer"),
    **dict.fromkeys(["audit", "import_audit"], "admin"),
    **dict.fromkeys(["fetch", "heartbeat", "scanned", "extracted"], None),
    **dict.fromkeys(["reply", "error", "wait", "assign", "scan", "extract", "cancel"], None),
}
OPERATION_ROLES = {
    **dict.fromkeys(["whoami", "status", "search", "inspect", "list", "compare"], "searcher"),
    **dict.fromkeys(
        ["duplicates", "copies", "families", "revisions", "uses", "export", "map"], "searcher"
    ),
    **dict.fromkeys(["find", "aliases", "keygen", "adduser", "serve"], "searcher"),
    "backup": "reader",
    **dict.fromkeys(["add", "edit", "move", "remove", "undelete", "watch", "restore"], "writer"),
    **dict.fromkeys(["prefer", "dismiss", "reindex", "collect"], "writer"),
    "audit": "admin",
}
ALL_FOLDERS = {"reindex", "collect", "set_aliases", "import_audit"}

# These work on the caller's own machine. Of them only `watch` asks a library, with the messages of
# `add`, `move`, `edit` and `remove`; test_users.py tries it.
NOT_COMPARED = {"keygen", "adduser", "serve", "watch"}


def test_every_message_and_operation_is_in_the_tables():
    messages = (ROOT / "common/protocol/messages.c").read_text()
    assert set(re.findall(r'\[MESSAGE_\w+\] = "(\w+)"', messages)) == set(MESSAGE_ROLES)
    for file in "operation.c", "operation_rights.c":
        listed = re.findall(r"&operation_(\w+)", (ROOT / "client/lib" / file).read_text())
        assert set(listed) == set(OPERATION_ROLES), file


def is_in(name, folders):
    return any(name.startswith(f"{folder}/") for folder in folders)


def may(role, least):
    return least is not None and ROLES.index(role) >= ROLES.index(least)


class History:
    """What is done to a library, which can be done again with only some of its folders."""

    def __init__(self, chance, samples):
        shapes = {name: (samples / f"{name}.step").read_bytes() for name in SHAPES}
        self.steps, self.names, self.contents = [], [], list(shapes.values())

        def add(name, shape=None, folder_key=None):
            # Each file has a blob of its own, and yet many are copies of each other.
            content = shapes[shape or chance.choice(SHAPES)] + f"/* {len(self.steps)} */\n".encode()
            metadata = {"cost": chance.choice(COSTS), **({folder_key: "1"} if folder_key else {})}
            return self.add(name, {"part.step": content}, metadata)

        for folder in FOLDERS:
            add(f"{folder}/first.step", folder_key=f"only_{re.sub(r'[ /]', '_', folder)}")
        for number in range(3):
            add(f"{chance.choice(FOLDERS)}/{number}.step")
        add(chance.choice(self.names))

        used = add("a/x/used.step", "bushing")["part.step"]
        assembly = placing(
            (modelled("formats") / "assembly.step").read_text(), "x/used.step"
        ).encode()
        self.add("a/assembly.step", {"assembly.step": assembly, "x/used.step": used}, {})

        for folder in chance.sample(FOLDERS, 3):
            broken = shapes["plate"][:5000] + folder.encode()
            self.add(f"{folder}/broken.step", {"broken.step": broken}, {})
        for folder in chance.sample(FOLDERS, 2):
            add(f"{folder}/kept.step")
            self.steps.append(("keep", f"{folder}/kept.step"))

        old, new = (f"{folder}/moved.step" for folder in chance.sample(FOLDERS[1:], 2))
        add(old)
        self.steps.append(("move", old, new, *self.steps[-1][2:]))
        self.names.append(new)

    def add(self, name, files, metadata):
        self.steps.append(("add", name, files, metadata))
        self.names += [name] * (name not in self.names)
        self.contents += files.values()
        return files

    def make(self, admin, folders=None):
        def has(name):
            return folders is None or is_in(name, folders)

        for kind, name, *rest in self.steps:
            if kind == "add" and has(name):
                admin.check_in(name, rest[0], **rest[1])
            elif kind == "keep" and has(name):
                admin.amend("remove_files", name=name, keeps=True)
            elif kind == "move" and has(name) and has(rest[0]):
                admin.amend("move", name=name, to=rest[0])
            elif kind == "move" and has(name):
                admin.amend("remove_files", name=name)
            elif kind == "move" and has(rest[0]):
                admin.check_in(rest[0], rest[1], **rest[2])

        alias = {"system": "solidedge", "source": "Extrude", "target": "Protrusion"}
        learnt = {**alias, "source": "SecretRib", "learnt": True}
        admin.call("set_aliases", {"aliases": [alias, learnt] if folders is None else [alias]})


def blobs_in(value):
    if isinstance(value, dict):
        return {
            blob
            for key, item in value.items()
            for blob in ([item] if key in ("content", "record", "mesh") else blobs_in(item))
        }
    return set().union(*map(blobs_in, value)) if isinstance(value, list) else set()


def comparable(value):
    if isinstance(value, (list, tuple)):
        return [comparable(item) for item in value]
    if isinstance(value, str):
        # In a twin an admin has all folders, and so restores without this remark.
        return re.sub(r" \(restored by \w+\)$", "", value)
    if not isinstance(value, dict):
        return value
    if "version" in value and "shards" in value:
        # How the machines are doing is only for those who have all folders; see check_status.
        value = {key: value[key] for key in value.keys() - {"counters", "disk", "workers"}}
        value.setdefault("jobs", {})  # A message leaves out a struct that is all zeros.
    return {
        key: comparable(item)
        for key, item in value.items()
        if key not in VARYING and not (key == "job" and isinstance(item, int))
    }


class User:
    """One user in the library and in their twin of it."""

    def __init__(self, world, number, role, folders):
        self.world, self.role, self.folders = world, role, folders
        self.twin_company = Company(world.cluster, world.folder / f"twin-{number}")
        self.twin_company.start_worker()
        self.twin = self.twin_company.hire(f"user{number}", role)
        self.member = world.company.hire(f"user{number}", role, folders)
        self.home = folders[0]

    def both(self, ask):
        ours, theirs = ask(self.member), ask(self.twin)
        assert comparable(ours) == comparable(theirs), (self.role, self.folders)
        return ours

    def send(self, kind, body=None):
        self.world.sent.add(kind)
        answer, reply = self.both(lambda member: member.send(kind, body))
        if not may(self.role, MESSAGE_ROLES[kind]):
            assert answer == "error" and reply["code"] in ("denied", "invalid"), kind
        return reply

    def post(self, operation, **words):
        self.world.run.add(operation)
        status, reply = self.both(lambda member: member.post(operation, **words))
        assert status < 500 and (status == 403 or may(self.role, OPERATION_ROLES[operation]))
        return reply

    def upload(self, content, name):
        path = self.world.folder / name
        path.write_bytes(content)
        return self.both(lambda member: member.web.upload(path))


class World:
    def __init__(self, cluster, folder, seed, samples):
        self.cluster, self.folder, self.samples = cluster, folder, samples
        self.chance = chance = random.Random(seed)
        self.sent, self.run = set(), set()
        self.history = History(chance, samples)
        self.company = Company(cluster, folder / "all", store=seed % 2 and cluster.redis().url)
        self.company.start_worker()

        # Two seeds in a row have all four roles between them, and each has one who may write.
        roles = [ROLES[seed % 2], ROLES[2 + seed % 2]]
        choices = [["a/x"], []] if seed % 2 else [[], ["a/x"]]
        self.users = [
            User(self, number, role, [*given, *chance.sample(FOLDERS[3 if given else 0 :], 2)])
            for number, (role, given) in enumerate(zip(roles, choices))
        ]
        for company in self.companies():
            company.await_worker()

        # The first user's counts are kept up through the history, and the others' made after it.
        self.users[0].member.call("status")
        in_parallel(
            lambda pair: self.history.make(*pair),
            [(self.company.admin, None)]
            + [(user.twin_company.admin, user.folders) for user in self.users],
        )
        self.blobs = sorted(
            blobs_in(self.company.admin.call("list")) | set(map(digest, self.history.contents))
        )

    def companies(self):
        return [self.company, *(user.twin_company for user in self.users)]


@pytest.fixture(scope="module", params=[1, 2])
def world(request, tmp_path_factory, samples):
    folder = tmp_path_factory.mktemp("rights")
    with Cluster(folder) as cluster:
        yield World(cluster, folder, request.param, samples)


def check_status(user):
    status = user.send("status")
    assert not any(status.get("counters", {}).values()) and "disk" not in status
    assert not any(
        worker.get(key)
        for worker in status.get("workers", [])
        for key in ("parts", "faces", "bytes")
    )
    user.post("status")

    def gauges(member):
        text = member.web.send("/metrics").body.decode()
        return re.findall(r"^akin_(?:parts|jobs_\w+) .*", text, re.M)

    assert len(user.both(gauges)) == 4
    assert "_total" not in user.member.web.send("/metrics").body.decode()
    return status


def check_searches(user):
    world, cached = user.world, 0
    own = [name for name in world.history.names if is_in(name, user.folders) and "first" in name]
    for kind in "feature", "shape", "subpart", "machining":
        for options in {"top": 2}, {"histogram": True}, {"where": world.chance.choice(FILTERS[:2])}:
            words = {"kind": kind, "part": world.chance.choice(own), **options}
            # What others have left in the cache must not come to this user.
            for other in [world.company.admin, *(other.member for other in world.users)]:
                if other is not user.member:
                    other.post("search", **words)
            first, again = user.post("search", **words), user.post("search", **words)
            assert comparable(first) == comparable(again)
            cached += again.get("cached", False)
    assert cached >= 8
    assert user.post("search", kind="shape", part=own[0], html=True).startswith(b"<!doctype")


def check_listings(user):
    listed = user.post("list")["parts"]
    assert listed and all(is_in(part["name"], user.folders) for part in listed)
    assert len(listed) < user.world.company.admin.call("status")["parts"]
    for part in listed:
        if part["name"] == "a/x/used.step":
            assert bool(part["used_in"]) == is_in("a/assembly.step", user.folders)
    user.post("list", removed=True)
    for prefix in "a", "a/", "b/", "nothing":
        user.post("list", prefix=prefix, limit=2)
        user.send("list", {"prefix": prefix, "with_uses": True})
        user.send("list", {"from": prefix})
        user.send("parked_jobs", {"prefix": prefix})
        user.send("list_parts", {"from": prefix, "limit": 3, "count_by": ["folder"]})
        user.post("list", prefix=prefix, **{"count-by": ["folder", "holes"]})
    for words in "step", "used", "usde", "moved", "assembly", "b":
        user.post("find", words=words, limit=3, **{"count-by": "folder"})
    for key in [*user.world.company.admin.call("status")["metadata_keys"], "-volume"]:
        user.post("list", sort=key, limit=3), user.post("list", **{"count-by": key})
    for where in FILTERS:
        user.post("list", where=where)
        user.send("filter", {"where": where})
    user.post("duplicates"), user.post("duplicates", **{"min-score": 0.8}), user.post("families")
    user.post("duplicates", prefix="a", where=FILTERS[0], sort="count", limit=1)
    user.send("duplicates", {"limit": 9}), user.send("families", {"limit": 2})
    user.post("aliases"), user.send("aliases"), user.send("parked_jobs"), user.send("jobs")


def check_names(user):
    world = user.world
    query = {"weights": [1, 0, 0, 0], "top": 3}
    for name in world.history.names:
        user.send("lookup", {"name": name}), user.send("lookup", {"name": f"{name}@1"})
        user.send("search", {"name": name, "query": {**query, "folders": ["a/", "b/"]}})
        user.post("revisions", name=name), user.post("uses", part=name)
        exported = user.post("export", part=name, **{"as": "source"})
        assert not isinstance(exported, bytes) or user.role != "searcher"

    inside, outside = (
        [name for name in world.history.names if is_in(name, user.folders) == wanted]
        for wanted in (True, False)
    )
    for name in inside[0], world.chance.choice(outside):
        user.post("inspect", part=name, taag=True)
        user.post("compare", a=inside[0], b=name)
        user.post("copies", part=name, **{"min-score": 0.8})
        user.post("map", part=name, to="solidedge", **{"no-learn": True})
        for form in "glb", "png", "dot", "mdaam":
            user.post("export", part=name, **{"as": form})

        # A STEP file has the time at which it was written.
        words = {"part": name, "as": "step"}
        status = user.both(lambda member: member.post("export", **words)[0])
        assert status == (404 if name in outside else 403 if user.role == "searcher" else 200)


def check_blobs(user):
    """The user knows the hash of every blob in the whole library."""
    query = {"kind": "shape", "weights": [1, 0, 0, 0], "top": 3}
    in_files, in_jobs = (blobs_in(user.twin.call(kind)) for kind in ("list", "parked_jobs"))
    fetched = 0
    for blob in user.world.blobs:
        messages = {"get_blob": {"blob": blob}, "search": {"record": blob, "query": query}}
        messages["copies"] = {"record": blob, "limit": 9}
        # A confined user is asked to send a refused file again, which tells them nothing.
        if blob in in_files or blob not in in_jobs:
            messages["has_blob"] = {"blob": blob}

        # Of a file that has moved away, the twin has garbage until its next collection.
        is_held = blob in in_files | in_jobs
        if not is_held and user.twin_company.admin.send("has_blob", {"blob": blob})[0] == "reply":
            assert {user.member.refusal(*message) for message in messages.items()} == {"not_found"}
            continue
        fetched += "data" in [user.send(*message) for message in messages.items()][0]
    assert 0 < fetched <= len(in_files | in_jobs) < len(user.world.blobs)

    hidden = [
        step[2]
        for step in user.world.history.steps
        if step[0] == "add" and "first" in step[1] and not is_in(step[1], user.folders)
    ]
    for files in hidden[:2]:
        (content,), source = files.values(), source_of(files)
        assert user.send("analyse", {"source": source})["code"] == "not_found"
        job = {"name": f"{user.home}/stolen.step", "source": source}
        assert "code" in user.send("check_in", job)
        entry = {"name": job["name"], "revisions": [{"number": 1, "source": source}]}
        assert "code" in user.send("import", entry)
        # An upload that has only the hash proves nothing.
        for forged in {"size": 0, "data": b""}, {"offset": len(content), "data": b""}:
            assert "code" in user.send("put_blob", {**whole_chunk(content), **forged})
        assert user.send("get_blob", {"blob": digest(content)})["code"] == "not_found"
        reference = f"upload:{digest(content).hex()}/guess.step"
        assert user.post("inspect", part=reference)["error"]["code"] == "not_found"

    # One who has the file itself can search with it, and learns nothing of the library's copy.
    (content,) = hidden[-1].values()
    user.post("search", kind="shape", part=user.upload(content, "own.step"))


def check_who(user):
    world = user.world
    world.sent.add("whoami"), world.run.add("whoami")
    caller = user.member.akin("whoami")
    assert (caller["user"], caller["role"]) == (user.member.name, user.role)
    assert all(is_in(f"{folder}/", caller["folders"]) for folder in user.folders)
    assert set(caller["folders"]) <= set(user.folders)
    allowed = {name for name, least in OPERATION_ROLES.items() if may(user.role, least)}
    assert set(caller["operations"]) == allowed - ALL_FOLDERS
    assert user.member.web("whoami")["folders"] == caller["folders"]


def test_what_a_user_reads_is_what_their_twin_has(world):
    for user in world.users:
        check_who(user)
        check_status(user)
        check_listings(user)
        check_names(user)
        check_searches(user)
        check_blobs(user)


def test_outcomes_and_the_audit_log_show_only_a_users_folders(world):
    for user in world.users:
        world.sent.update(["outcomes", "audit"]), world.run.add("audit")
        seen = []
        for ticket in range(1, len(world.history.steps)):
            seen += user.member.send("outcomes", {"tickets": [ticket]})[1].get("outcomes", [])
        names = [outcome["name"] for outcome in seen]
        assert names == [
            step[1]
            for step in world.history.steps
            if step[0] == "add" and is_in(step[1], user.folders)
        ]
        copies = [copy["same_as"] for outcome in seen for copy in outcome.get("duplicates", [])]
        assert all(is_in(name, user.folders) for name in copies)

        if user.role != "admin":
            user.post("audit"), user.send("audit")
            continue
        for events in user.member.web("audit")["events"], user.member.call("audit")["events"]:
            named = {event.get(key) for event in events for key in ("subject", "to")} - {None}
            assert set(names) <= named and all(is_in(name, user.folders) for name in named)


def outside_entries(user):
    files = user.world.company.admin.call("list")["files"]
    return [file for file in files if not is_in(file["name"], user.folders)]


def check_changes_outside(user):
    """The twin lacks these files. It would take new ones, which the library has to refuse."""
    world, own = user.world, f"{user.home}/first.step"
    for name in [name for name in world.history.names if not is_in(name, user.folders)]:
        for kind in "edit", "remove_files", "undelete", "move", "mark":
            amendment = {"name": name, "to": f"{user.home}/taken.step", "metadata": {"cost": "0"}}
            user.send(kind, {"amendments": [amendment | {"mark": "prefer"}]})
        user.send("remove", {"name": name})

    outside = next(folder for folder in FOLDERS[::-1] if not is_in(f"{folder}/", user.folders))
    user.post("prefer", names=[f"{outside}/first.step"])
    user.post("dismiss", names=[own, f"{outside}/first.step"])
    user.post("edit", names=[f"{outside}/"], set={"cost": 0})
    user.post("remove", folder=outside), user.post("undelete", names=[outside])
    user.post("move", old=f"{outside}/", new=user.home)

    content = world.history.contents[0]
    upload = user.upload(content, "new.step")
    for name in f"{outside}/first.step", f"{outside}/free.step", "top.step", f"{user.home}x/a.step":
        if is_in(name, user.folders):
            continue
        job = {"name": name, "source": source_of({"new.step": content})}
        assert user.member.refusal("check_in", job) == "denied"
        assert user.member.refusal("import", {"name": name}) == "denied"
        assert user.member.post("move", old=own, new=name)[0] == 403
    assert user.member.post("add", files=[upload], into=outside)[0] == 403

    for kind in ALL_FOLDERS:
        world.sent.add(kind)
        assert user.member.refusal(kind) == "denied"
    for operation in ALL_FOLDERS & set(OPERATION_ROLES):
        world.run.add(operation)
        assert user.member.post(operation)[0] == 403
    assert user.member.post("aliases", system="solidedge", source="Pad", target="Cutout")[0] == 403


def check_changes_inside(user):
    """Each shape has copies all over the library, and only those in the folders may be named."""
    home = user.home
    for number, content in enumerate(user.world.history.contents[: len(SHAPES)]):
        upload = user.upload(content, f"new-{number}.step")
        user.post("add", files=[upload], into=f"{home}/new", set={"cost": "7,5", "fresh": number})
    user.post("prefer", names=[f"{home}/new/new-0.step"])
    user.post("dismiss", names=[f"{home}/new/new-{number}.step" for number in (3, 4)])
    user.post("edit", names=[home], set={"checked": "2024-03-04"})
    user.post("move", old=f"{home}/new/new-0.step", new=f"{user.folders[-1]}/renamed.step")
    user.post("remove", names=[f"{home}/new/new-1.step"])
    user.send("remove_files", {"amendments": [{"name": f"{home}/new/new-2.step", "keeps": True}]})
    user.post("undelete", names=[f"{home}/new/new-2.step"])


def check_backup(user):
    def run(member, operation, *flags):
        user.world.run.add(operation)
        result = member.akin(operation, member.company.folder / member.name, *flags, status=None)
        return result.get("files", result.get("error", {}).get("code"))

    saved = user.both(lambda member: run(member, "backup"))
    assert saved == "denied" if user.role == "searcher" else saved > 0
    if user.role != "searcher":
        restored = user.both(lambda member: run(member, "restore", "--overwrite"))
        assert restored == ("denied" if user.role == "reader" else saved)
    user.world.run.add("restore")


def test_a_user_changes_only_their_own_folders(world):
    # The one who may write comes last, since the others' twins do not get their changes.
    for user in world.users:
        before = outside_entries(user)
        check_changes_outside(user)
        check_changes_inside(user)
        check_backup(user)
        user.send("backup", {"name": "elsewhere"}), user.send("refusal", {"operation": "add"})
        for kind, least in MESSAGE_ROLES.items():
            if least is None:
                user.send(kind)
        assert outside_entries(user) == before

    writer = world.users[-1]
    assert "checked" in check_status(writer)["metadata_keys"]
    check_listings(writer)
    check_searches(writer)


def test_a_user_sees_only_the_jobs_in_their_folders(world):
    writer = world.users[-1]
    for company in world.company, writer.twin_company:
        company.worker.stop()
        wait_until(lambda: not company.admin.call("status").get("workers"))
    contents = {folder: world.history.contents[0] + folder.encode() for folder in FOLDERS}
    for folder, content in contents.items():
        world.company.admin.queue(f"{folder}/queued.step", {"queued.step": content})
        if is_in(f"{folder}/", writer.folders):
            writer.twin_company.admin.queue(f"{folder}/queued.step", {"queued.step": content})

    assert 0 < check_status(writer)["jobs"]["waiting"] < len(FOLDERS)
    assert 0 < len(writer.send("jobs")["jobs"]) < len(FOLDERS)
    for folder, content in contents.items():
        writer.send("get_blob", {"blob": digest(content)})
        writer.send("edit", {"amendments": [{"name": f"{folder}/queued.step"}]})
        writer.send("remove", {"name": f"{folder}/queued.step"})

    # This is the last test of its world.
    assert world.sent == set(MESSAGE_ROLES)
    assert world.run == set(OPERATION_ROLES) - NOT_COMPARED
