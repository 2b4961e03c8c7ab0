"""Starts the page's server in a process of its own, on a free port of the loopback."""

import contextlib
import http.client
import json
import subprocess
import sys
from urllib.parse import urlsplit

_WITH_LIMITS = """
import json, sys
from symdescent.page.server import serve
from symdescent.page.workers import Limits
serve("127.0.0.1", 0, lambda address: print(address, flush=True), Limits(**json.loads(sys.argv[1])))
"""


@contextlib.contextmanager
def served(folder, **limits):
    """Yields the page's address. Without limits it is the command itself that runs."""
    words = ["-m", "symdescent", "serve", "--port", "0", "--no-browser"]
    words = ["-c", _WITH_LIMITS, json.dumps(limits)] if limits else words
    with subprocess.Popen([sys.executable, *words], cwd=folder, stdout=subprocess.PIPE) as server:
        try:
            yield server.stdout.readline().decode().split()[-1]
        finally:
            server.terminate()


def sent(address, path, request=None, **headers):
    """A connection on which the request is under way."""
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
    body = request if request is None or isinstance(request, bytes) else json.dumps(request)
    connection.request("GET" if request is None else "POST", path, body, headers)
    return connection


def received(connection):
    with contextlib.closing(connection):
        response = connection.getresponse()
        body = response.read()
    is_json = "json" in response.headers["content-type"]
    return response.status, json.loads(body) if is_json else body, response.headers


def asked(address, path, request=None, **headers):
    return received(sent(address, path, request, **headers))
