"""Runs the page's Playwright tests in Chromium, against real servers."""
import json
import os
import re
import shutil
import subprocess

from harness import ROOT, SAMPLES, Akin, free_port, modelled
from step_text import referring_to

TOKEN = "a-readers-long-token"
ROLES = "searcher", "reader", "writer", "admin"

# Each job is done with the mouse and with the keyboard. Each of the two changes its own folder.
HANDS = {"mouse": "hands/left.step", "keyboard": "odd/spike.step"}

TABLE = """file,number,material,record
samples/bracket.step,PN-100203,6061,https://pdm.example.com/items/100203
samples/clamp.step,PN-100204,6061,javascript:document.title=1
samples/shaft.step,PN-100310,steel,
samples/bushing.step,PN-100311,steel,
samples/locating-pin.step,PN-100312,steel,
"""

PROCESS = {
    "faces": [{"id": 11, "fit": "H7", "tolerances": [{"kind": "cylindricity", "value": 0.02}]}]
}


def write(folder, files):
    """Each file is given as its text, or as the path of one to copy."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content if isinstance(content, str) else content.read_text())
    return folder


def stock(akin, folder):
    geometry, formats = modelled("geometry"), modelled("formats")
    names = {"1": "Base", "2": "Dowel"}
    kit = re.sub(
        r"'Open CASCADE STEP translator [\d.]+ \d+\.(\d)'",
        lambda found: f"'{names[found[1]]}'",
        (formats / "assembly.step").read_text(),
    )
    files = {"pump/kit.step": kit}
    files |= {f"rings/ring-{i:02}.step": geometry / "odd/ring.step" for i in range(70)}
    files |= {f"bodies/{name}": modelled("bodies") / name for name in ("kit.step", "pin.step")}
    revised = {}
    for hand, twin in HANDS.items():
        files[f"{hand}/angle.step"] = geometry / "revisions/first.step"
        files[f"{hand}/twin-a.step"] = files[f"{hand}/twin-b.step"] = geometry / twin
        files[f"{hand}/drawer/holder.step"] = geometry / "mounts/tapped.step"
        files[f"{hand}/drawer/tray.step"] = geometry / "pockets/sharp.step"
        revised[f"{hand}/angle.step"] = geometry / "revisions/drilled.step"
        revised[f"{hand}/angle.pmi.json"] = json.dumps(PROCESS)

    akin("add", modelled("kin"), geometry / "mounts", *write(folder / "first", files).iterdir())
    akin("add", *write(folder / "second", revised).iterdir())
    akin("edit", "--metadata", write(folder, {"table.csv": TABLE}) / "table.csv")


def users_files(folder, samples, kin):
    """What the tests drop on the page."""
    geometry, plate = modelled("geometry"), modelled("formats") / "plate.step"
    files = {
        "mine.step": kin / "turned.step",
        "broken.step": "ISO-10303-21;\nHEADER;\n",
        "drawer/holder.step": geometry / "hands/right.step",
        "drawer/tray.step": geometry / "pockets/larger.step",
        "drawer/top.step": referring_to(plate.read_text(), "parts/plate.step"),
        "drawer/parts/plate.step": plate,
        "drawer/OldVersions/plate.step": plate,
        "drawer/broken.step": "ISO-10303-21;\nHEADER;\n",
        "drawer/notes.txt": "Order more.",
    }
    write(folder, files)
    mesh = [SAMPLES, "--mesh", "10", samples / "flange-80.step", folder / "flange.stl"]
    subprocess.run(mesh, check=True)
    return folder


def test_the_page(cluster, copy, samples, kin, tmp_path):
    shutil.copytree(tmp_path / "library", tmp_path / "idle")
    (tmp_path / "tokens").write_text(f"reader {TOKEN}\n")
    idle = f"127.0.0.1:{free_port()}"
    cluster.broker(tmp_path / "idle", "--http", idle, "--tokens", tmp_path / "tokens")

    stock(copy, tmp_path)
    shutil.copytree(tmp_path / "library", tmp_path / "guarded")
    (tmp_path / "users").write_text(
        "".join(
            f"[ms-{role}]\nrole = {role}\nfolders = samples\ntoken = the-token-of-the-{role}\n"
            for role in ROLES
        )
    )
    guarded = cluster.server(Akin("--library", tmp_path / "guarded"), "--users", tmp_path / "users")

    # AKIN_PAGE_TESTS picks some of the tests by their titles.
    subprocess.run(
        ["npm", "test", "--", "--grep", os.environ.get("AKIN_PAGE_TESTS", ".")],
        cwd=ROOT / "client/web",
        check=True,
        env={
            **os.environ,
            "AKIN_URL": f"http://127.0.0.1:{cluster.server(copy).port}",
            "AKIN_IDLE_URL": f"http://{idle}",
            "AKIN_USERS_URL": f"http://127.0.0.1:{guarded.port}",
            "AKIN_TOKEN": TOKEN,
            "AKIN_FILES": users_files(tmp_path / "files", samples, kin),
            "AKIN_RESULTS": tmp_path / "results",
        },
    )
