"""TLS and sign-on through a real nginx, with the very settings that the docs give."""
import base64
import contextlib
import http.client
import json
import re
import shutil
import ssl
import subprocess

import pytest
from harness import BUILD, ENVIRONMENT, ROOT, Akin, Cluster, Web, free_port

NGINX = shutil.which("nginx") or "/usr/sbin/nginx"
TOKEN = "0123456789abcdef0123"

# What Debian's own nginx.conf would give, but with all files in the test's folder.
FRAME = """daemon off; master_process off; pid {folder}/nginx.pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path {folder}; proxy_temp_path {folder}; fastcgi_temp_path {folder};
    uwsgi_temp_path {folder}; scgi_temp_path {folder};
    {site}
}}
"""


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)[1]


class Proxy:
    def __init__(self, cluster, page, akin_port):
        folder, self.port = cluster.folder, free_port()
        site = example(page, "nginx").replace("listen 443", f"listen 127.0.0.1:{self.port}")
        site = site.replace(":7471", f":{akin_port}")
        site = re.sub("/etc/(ssl|nginx)", str(folder), site)
        config = folder / f"nginx-{self.port}.conf"
        config.write_text(FRAME.format(folder=folder, site=site))
        cluster.launch([NGINX, "-e", "stderr", "-c", config], self.port)
        self.tls = ssl.create_default_context(cafile=folder / "akin.pem")

    def send(self, path, body=None, user=None, **headers):
        if user:
            password = base64.b64encode(f"{user}:password-of-{user}".encode()).decode()
            headers["Authorization"] = f"Basic {password}"
        link = http.client.HTTPSConnection("127.0.0.1", self.port, timeout=90, context=self.tls)
        with contextlib.closing(link):
            link.request("GET" if body is None else "POST", path, body, headers)
            response = link.getresponse()
            return response.status, response.read()

    def call(self, operation, user, headers=(), **words):
        status, body = self.send(f"/api/v1/{operation}", json.dumps(words), user, **dict(headers))
        assert status == 200, body
        return json.loads(body)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sign-on")
    subprocess.run(
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=akin "
        "-addext subjectAltName=IP:127.0.0.1 -keyout akin.key -out akin.pem".split(),
        cwd=folder,
        check=True,
    )
    (folder / "akin.passwd").write_text(
        "".join(f"{user}:{{PLAIN}}password-of-{user}\n" for user in ("pumps", "valves", "visitor"))
    )
    (folder / "users.ini").write_text(
        "[pumps]\nrole = writer\nfolders = pumps\n[valves]\nrole = searcher\nfolders = valves\n"
        f"[it]\nrole = admin\ntoken = {TOKEN}\n"
    )
    settings = re.findall(r"^(trusted-\w+) = (.*)", example("deployment.md", "ini"), re.M)
    with Cluster(folder) as cluster:
        server = cluster.server(
            Akin("--library", folder / "library", "--users", folder / "users.ini"),
            *(f"--{name}={value}" for name, value in settings),
        )
        yield cluster, server.port, Proxy(cluster, "deployment.md", server.port)


def test_users_sign_on_at_the_proxy_and_see_their_own_folders(site, samples):
    _, port, proxy = site
    assert proxy.send("/")[0] == proxy.send("/api/v1/list", user="nobody")[0] == 401
    content = (samples / "plate.step").read_bytes() + b"\n" * (3 << 20)
    status, body = proxy.send("/api/v1/uploads?name=plate.step", content, "pumps")
    assert status == 201
    proxy.call("add", "pumps", files=[json.loads(body)["upload"]], into="pumps")
    assert (
        proxy.call("revisions", "pumps", name="pumps/plate.step")["revisions"][0]["user"] == "pumps"
    )
    assert proxy.send("/api/v1/export?part=pumps/plate.step&as=source", user="pumps") == (
        200,
        content,
    )
    assert proxy.call("list", "valves")["parts"] == []

    assert proxy.send("/api/v1/list", user="visitor")[0] == 403
    events = Web(port, Authorization=f"Bearer {TOKEN}")("audit", user="visitor")["events"]
    assert [event["outcome"] for event in events] == ["denied"]


def test_the_header_counts_only_from_the_proxy(site):
    _, port, proxy = site
    forged = {"X-Remote-User": "it"}
    Web(port, **forged)("whoami", status=401)
    assert proxy.send("/api/v1/whoami", **forged)[0] == 401
    assert proxy.call("whoami", "valves", forged)["user"] == "valves"

    # A proxy that added its header to the client's would send two.
    link = http.client.HTTPConnection("127.0.0.1", port, 90, source_address=("127.0.0.2", 0))
    with contextlib.closing(link):
        link.putrequest("GET", "/api/v1/whoami")
        link.putheader("x-remote-user", "it"), link.putheader("X-Remote-User", "valves")
        link.endheaders()
        assert link.getresponse().status == 403


def test_a_program_comes_through_the_same_proxy_with_its_token(site):
    proxy = site[2]
    forged = {"Authorization": "Bearer not-a-token-of-anybody", "X-Remote-User": "it"}
    assert proxy.send("/api/v1/whoami", **forged)[0] == 401
    assert proxy.call("whoami", None, {"Authorization": f"Bearer {TOKEN}"})["user"] == "it"


def test_another_sites_page_can_not_use_a_browsers_sign_on(site):
    proxy = site[2]
    for headers in {"Origin": "https://elsewhere.example"}, {"Sec-Fetch-Site": "cross-site"}:
        assert proxy.send("/api/v1/remove?folder=pumps", "{}", "pumps", **headers)[0] == 403
    for headers in {"Origin": f"https://127.0.0.1:{proxy.port}"}, {"Sec-Fetch-Site": "same-origin"}:
        proxy.call("list", "pumps", headers)


def test_the_example_of_tls_with_tokens(site):
    cluster, port, _ = site
    proxy = Proxy(cluster, "http.md", port)
    assert (
        proxy.send("/api/v1/list")[0]
        == proxy.send("/api/v1/list", **{"X-Remote-User": "it"})[0]
        == 401
    )
    token = {"Authorization": f"Bearer {TOKEN}"}
    assert proxy.send("/api/v1/uploads?name=a.step", bytes(3 << 20), **token)[0] == 201


def test_a_header_is_not_trusted_without_a_proxy_and_users(tmp_path):
    (tmp_path / "users").write_text("")
    users, header = ["--users", tmp_path / "users"], ["--trusted-header", "X-User"]
    for flags in (
        users + header,
        [*header, "--trusted-proxy", "::1"],
        [*users, *header, "--trusted-proxy", "proxy"],
    ):
        done = subprocess.run(
            [BUILD / "bin/akin", "--library", tmp_path / "library", "serve", "--http", "0", *flags],
            capture_output=True,
            env=ENVIRONMENT,
            timeout=60,
        )
        assert done.returncode == 2 and b"--trusted-proxy" in done.stderr
