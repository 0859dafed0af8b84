import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import wfopt
from tests.support import FIXTURES, written
from wfopt.formats.scenario import gecco

CONTENT = (FIXTURES / "reference" / "open.xml").read_bytes()


@pytest.fixture(autouse=True)
def _own_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(gecco, "user_cache", lambda: tmp_path / "cache")


@pytest.fixture
def upstream(monkeypatch, tmp_path):
    """A loopback server with two made-up official files."""
    monkeypatch.setattr(
        gecco, "CHECKSUMS", dict.fromkeys(["00", "2015-0"], hashlib.sha256(CONTENT).hexdigest())
    )
    files = [written(f"upstream/{gecco.upstream_path(name)}", CONTENT) for name in gecco.CHECKSUMS]
    monkeypatch.setattr(SimpleHTTPRequestHandler, "log_message", lambda *_: None)
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "upstream")
    ) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("WFOPT_GECCO_URL", f"http://127.0.0.1:{server.server_port}")
        yield files
        server.shutdown()


def test_download(cli, upstream):
    cli("run gecco/2015-0").refuses("wfopt fetch gecco")
    assert "2 new" in cli("fetch gecco").out and "0 new" in cli("fetch gecco").out
    assert len(wfopt.load_scenario("gecco/2015-0").site.grid) == 340


def test_altered_file_is_not_kept(cli, upstream):
    upstream[0].write_bytes(CONTENT + b" ")
    cli("fetch gecco").refuses("SHA-256")
    assert not gecco.cached_path("00").exists()


def test_missing_file(cli, upstream):
    upstream[1].unlink()
    reply = cli("fetch gecco")
    assert reply.status == 1 and "404" in reply.err and "--from" in reply.err


def test_local_copy_of_the_official_files(cli, outside_data):
    assert "35 new" in cli("fetch gecco --from", outside_data / "windflo").out
    sizes = {name: len(wfopt.load_scenario(f"gecco/{name}").site.grid) for name in gecco.CHECKSUMS}
    assert (sizes["00"], sizes["obs_00"]) == (1058, 1029)
