"""Listens, and serves the page until it is interrupted."""

from __future__ import annotations

import contextlib
import ipaddress
import signal
import socket
import threading
from collections.abc import Callable

import uvicorn

from symdescent.basics.errors import InputError, whole_number
from symdescent.page.app import application
from symdescent.page.workers import Limits, Workers

USUAL_PORT = 8347


def _listening(host: str, port: int | None) -> socket.socket:
    """Without a port that was asked for, any will do if the usual one is taken."""
    try:
        family, *_, address = socket.getaddrinfo(host, port or 0, type=socket.SOCK_STREAM)[0]
        if port is None:
            with contextlib.suppress(OSError):
                return socket.create_server((address[0], USUAL_PORT), family=family)
        return socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        where = host if port is None else f"{host}, port {port}"
        raise InputError(
            f"Cannot listen on {where}: {cause}. Give another --host or --port."
        ) from None


def serve(host: str, port: object, announce: Callable[[str], None], limits: Limits) -> None:
    """`announce` is given the page's address, once it answers."""
    number = None if port is None else whole_number(port, "port", 0, 65535)
    with _listening(host, number) as listener:
        # Without this, each answer on a kept connection waits 40 ms for an acknowledgement.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        bound, number = listener.getsockname()[:2]
        address = ipaddress.ip_address(bound)
        name = (
            socket.gethostname()
            if address.is_unspecified
            else f"[{bound}]"
            if address.version == 6
            else bound
        )
        own_names = (
            (name, host.lower(), "localhost", "127.0.0.1", "[::1]") if address.is_loopback else ()
        )
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, signal.default_int_handler)
        with contextlib.suppress(KeyboardInterrupt), contextlib.closing(Workers(limits)) as workers:
            settings = uvicorn.Config(
                application(workers, own_names),
                log_level="warning",
                access_log=False,
                lifespan="off",
                ws="none",
                server_header=False,
                timeout_graceful_shutdown=1,
            )
            announce(f"http://{name}:{number}/")
            uvicorn.Server(settings).run([listener])
