"""Runs the page's Playwright tests in Chromium, against real servers."""
import os
import shutil
import subprocess

from harness import ROOT, Akin, free_port

TOKEN = "a-readers-long-token"


def test_the_page(cluster, copy, kin, tmp_path):
    shutil.copytree(tmp_path / "library", tmp_path / "idle")
    (tmp_path / "tokens").write_text(f"reader {TOKEN}\n")
    idle = f"127.0.0.1:{free_port()}"
    cluster.broker(tmp_path / "idle", "--http", idle, "--tokens", tmp_path / "tokens")
    copy("add", kin)
    shutil.copytree(tmp_path / "library", tmp_path / "guarded")
    (tmp_path / "users").write_text(
        "".join(
            f"[{role}]\nrole = {role}\nfolders = samples\ntoken = the-token-of-the-{role}\n"
            for role in ("searcher", "reader", "writer", "admin")
        )
    )
    guarded = cluster.server(Akin("--library", tmp_path / "guarded"), "--users", tmp_path / "users")
    subprocess.run(
        ["npm", "test"],
        cwd=ROOT / "client/web",
        check=True,
        env={
            **os.environ,
            "AKIN_URL": f"http://127.0.0.1:{cluster.server(copy).port}",
            "AKIN_IDLE_URL": f"http://{idle}",
            "AKIN_USERS_URL": f"http://127.0.0.1:{guarded.port}",
            "AKIN_TOKEN": TOKEN,
            "AKIN_MODELLED": kin.parent,
            "AKIN_RESULTS": tmp_path / "results",
        },
    )
