"""Spreads a long job over the machine's cores."""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any, TypeVar

from symdescent.basics import progress

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

may_spawn: ContextVar[bool] = ContextVar("may_spawn", default=False)
"""A new process imports the caller's script again, so only the command allows it."""
_TRIAL_SECONDS, _WORTH_SECONDS = 1.0, 3.0
"""A process takes most of a second to start, so a job is timed before it is spread."""
_work: list[Callable[[Any], Any]] = []


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, 32)


def _prepare(work: Callable[[Any], Any]) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _work.append(work)


def _do(item: Any) -> Any:
    return _work[0](item)


def mapped(
    work: Callable[[Item], Outcome],
    items: Sequence[Item],
    label: str,
    lost: Callable[[Item], Outcome] | None = None,
) -> list[Outcome]:
    """In order. `lost` gives the outcome for an item whose process died."""
    outcomes: list[Outcome] = []
    report, start = progress.listener.get(), time.monotonic()
    for done, item in enumerate(items):
        report(label, done, len(items))
        spent = time.monotonic() - start
        is_long = (
            done and spent > _TRIAL_SECONDS and spent / done * (len(items) - done) > _WORTH_SECONDS
        )
        if is_long and may_spawn.get() and _cores() > 1 and items[done + 1 :]:
            break
        outcomes.append(work(item))
    else:
        return outcomes
    import multiprocessing

    from pebble import ProcessExpired, ProcessPool

    rest = items[len(outcomes) :]
    context: Any = multiprocessing.get_context("spawn")
    pool = ProcessPool(
        min(_cores(), len(rest)), initializer=_prepare, initargs=[work], context=context
    )
    try:
        for item, future in [(item, pool.schedule(_do, [item])) for item in rest]:
            try:
                outcomes.append(future.result())
            except ProcessExpired:
                outcomes.append((lost or work)(item))
            report(label, len(outcomes), len(items))
    finally:
        pool.stop()
        pool.join()
    return outcomes
