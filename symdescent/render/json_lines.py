"""JSON with one key or one record a line, which reads well and keeps the fast encoder."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator
from typing import Any

_RECORDS_A_PIECE = 1000


def render_json(data: dict[str, Any]) -> Iterator[bytes]:
    """In pieces, and perhaps from an iterator, so that a long run's text is never all in memory."""
    for at, (key, value) in enumerate(data.items()):
        yield f"{',' if at else '{'}\n  {json.dumps(key)}: ".encode()
        if isinstance(value, Iterator) or (
            value and isinstance(value, list) and isinstance(value[0], dict)
        ):
            records, opening = map(json.dumps, value), "["
            while some := [*itertools.islice(records, _RECORDS_A_PIECE)]:
                yield (opening + "\n    " + ",\n    ".join(some)).encode()
                opening = ","
            yield b"\n  ]"
        else:
            yield json.dumps(value).encode()
    yield b"\n}\n"
