"""The command line: a thin front on the Python interface."""

from __future__ import annotations

import gc
import os
import sys

_EXIT_INTERRUPTED = 130


def run() -> None:
    """The console script.

    Most of a short command's time is importing SymPy. Collecting garbage during that, and
    taking its objects apart at exit, would add a third to it.
    """
    gc.set_threshold(200_000, 50, 100)
    try:
        from symdescent.basics.parallel import may_spawn
        from symdescent.cli.commands import main

        may_spawn.set(True)
        status = main(sys.argv[1:])
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        status = _EXIT_INTERRUPTED
    if (
        sys.gettrace()
        or sys.getprofile()
        or sys.modules.keys() & {"matplotlib", "multiprocessing.pool", "pebble"}
    ):
        sys.exit(status)
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except (OSError, ValueError, AttributeError):
            continue
    os._exit(status)
