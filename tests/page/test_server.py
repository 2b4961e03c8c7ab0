"""The server's guard and its limits."""

import sys

import pytest

from tests.support.server import asked, received, sent, served

MODEL = {"objective": "4x^2-4xy+2y^2", "start": "2,3"}
HEAVY = {
    "objective": "x^4+y^4+sin(xy)",
    "start": "1,2",
    "step_size": "1e-9",
    "steps": "1000000",
    "arithmetic": "float",
}


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / "secret.txt").write_text("secret")
    with served(folder, workers=2, seconds=4, upload=1000) as address:
        yield address


def test_the_page_comes_under_a_strict_policy(address):
    status, page, headers = asked(address, "/")
    policy = headers["content-security-policy"]
    assert status == 200 and b"Your work" in page
    assert "default-src 'none'" in policy and "unsafe" not in policy


@pytest.mark.parametrize("path", ["/secret.txt", "/../secret.txt", "/static/page.js", "/app.py"])
def test_no_path_reaches_a_file(address, path):
    assert asked(address, path)[0] == 404


@pytest.mark.parametrize(
    "header", [{"Host": "other.invalid"}, {"Origin": "http://other.invalid"}, {"Origin": "null"}]
)
def test_a_foreign_host_or_origin_is_refused(address, header):
    assert asked(address, "/solve", MODEL, **header)[0] == 403
    assert asked(address, "/solve", MODEL, Origin=address.rstrip("/"))[0] == 200


def test_an_oversize_upload_is_refused_in_words(address):
    status, answer, _ = asked(address, "/check", {"work": "x" * 2_000_000})
    assert status == 413 and "larger than 0.001 MB" in answer["error"]["message"]


def test_heavy_work_is_stopped_and_stalls_nobody(address):
    heavy = sent(address, "/solve", HEAVY)
    assert asked(address, "/solve", MODEL)[1]["ok"]
    status, answer, _ = received(heavy)
    assert status == 422 and "more than 4 seconds" in answer["error"]["message"]
    assert asked(address, "/solve", MODEL)[1]["ok"]


def test_a_full_queue_is_refused_and_slow_work_gives_way(tmp_path):
    with served(tmp_path, workers=1, queue=1, seconds=3, patience=1) as address:
        under_way = [sent(address, "/solve", HEAVY) for _ in range(3)]
        messages = " ".join(received(one)[1]["error"]["message"] for one in under_way)
        assert "too many requests" in messages and "others are waiting" in messages
        assert asked(address, "/solve", MODEL)[1]["ok"]


@pytest.mark.skipif(sys.platform != "linux", reason="memory is limited only on Linux")
def test_memory_is_limited(tmp_path):
    with served(tmp_path, workers=1, seconds=100, memory=250_000_000) as address:
        assert "memory" in asked(address, "/solve", HEAVY)[1]["error"]["message"]
        assert asked(address, "/solve", MODEL)[1]["ok"]


def test_a_taken_port_is_named(address, command):
    port = address.rstrip("/").rpartition(":")[2]
    status, _, errors = command("serve", "--port", port, "--no-browser")
    assert status == 2 and f"port {port}" in errors
