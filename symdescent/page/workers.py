"""Runs each request in a worker process, within hard limits of time and memory."""

from __future__ import annotations

import asyncio
import concurrent.futures
import contextlib
import importlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Awaitable, Callable, Iterator
from typing import Any, NamedTuple

from pebble import ProcessExpired, ProcessPool

_WARM = "symdescent.page.warm"
_TICK = 0.1


class Limits(NamedTuple):
    workers: int = min((os.cpu_count() or 1) + 2, 16)
    """More than there are cores, so that slow requests leave some for the quick ones."""
    seconds: float = 10
    download_seconds: float = 60
    patience: float = 1.5
    """After so many seconds a request is slow, and gives way to others."""
    memory: int = 1_000_000_000
    queue: int = 128
    upload: int = 8_000_000


class Refused(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def _prepare(memory: int) -> None:
    # A handler written in Python would not run while FLINT computes.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    importlib.import_module(_WARM)
    if sys.platform == "linux":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        limit = memory if hard == resource.RLIM_INFINITY else min(memory, hard)
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))


def _end_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _work(job: str, body: bytes) -> Any:
    from symdescent.page.answers import answer

    return answer(job, body)


class Workers:
    def __init__(self, limits: Limits) -> None:
        self.limits, self._admitted, self._waiting, self._slow = limits, 0, 0, 0
        self._free = asyncio.Semaphore(limits.workers)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # A worker that is forked from a warm process replaces a killed one at once.
        context: Any = multiprocessing.get_context(
            "forkserver" if sys.platform == "linux" else "spawn"
        )
        context.set_forkserver_preload([_WARM])
        self._pool = ProcessPool(
            limits.workers, initializer=_prepare, initargs=[limits.memory], context=context
        )

    def first_answer(self, job: str) -> Any:
        """Waits for as long as a worker takes to start."""
        return self._pool.schedule(_work, [job, b"{}"]).result()

    def close(self) -> None:
        self._pool.stop()
        self._pool.join()

    @contextlib.contextmanager
    def admitted(self) -> Iterator[None]:
        """A request counts from before its body is read, which bounds the server's own memory."""
        if self._admitted >= self.limits.queue + self.limits.workers:
            raise Refused(503, "The server has too many requests waiting. Try again in a moment.")
        self._admitted += 1
        try:
            yield
        finally:
            self._admitted -= 1

    async def answer(self, job: str, body: bytes, is_gone: Callable[[], Awaitable[bool]]) -> Any:
        self._waiting += 1
        try:
            await self._free.acquire()
        finally:
            self._waiting -= 1
        try:
            if await is_gone():
                raise Refused(400, "The request was withdrawn.")
            return await self._run(job, body, is_gone)
        finally:
            self._free.release()

    async def _run(self, job: str, body: bytes, is_gone: Callable[[], Awaitable[bool]]) -> Any:
        seconds = self.limits.download_seconds if job == "download" else self.limits.seconds
        future = asyncio.wrap_future(self._pool.schedule(_work, [job, body], timeout=seconds))
        try:
            await asyncio.wait([future], timeout=self.limits.patience)
            await self._while_slow(future, is_gone)
            return future.result()
        except concurrent.futures.TimeoutError:
            cause = f"This took more than {seconds:g} seconds, which is the page's limit."
            raise Refused(422, f"{cause} Ask for less, or use the command line.") from None
        except ProcessExpired:
            cause = "The work was stopped, probably for want of memory. Ask for less."
            raise Refused(422, cause) from None
        finally:
            future.cancel()

    async def _while_slow(
        self, future: asyncio.Future[Any], is_gone: Callable[[], Awaitable[bool]]
    ) -> None:
        self._slow += 1
        try:
            while not future.done():
                is_in_the_way = self._waiting and self._slow > self.limits.workers // 2
                if is_in_the_way or await is_gone():
                    cause = "This is slow work, and others are waiting. Try again in a moment."
                    raise Refused(503, cause)
                await asyncio.wait([future], timeout=_TICK)
        finally:
            self._slow -= 1
