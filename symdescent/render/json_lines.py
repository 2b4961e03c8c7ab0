"""JSON with one key or one record a line, which reads well and keeps the fast encoder."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator
from typing import Any


def render_json(data: dict[str, Any]) -> bytes:
    """Records may come from an iterator, so that a long run's are never all in memory."""
    text = io.BytesIO()
    for at, (key, value) in enumerate(data.items()):
        text.write(f"{',' if at else '{'}\n  {json.dumps(key)}: ".encode())
        if isinstance(value, Iterator) or (
            isinstance(value, list) and value and isinstance(value[0], dict)
        ):
            text.writelines(
                f"{',' if n else '['}\n    {json.dumps(record)}".encode()
                for n, record in enumerate(value)
            )
            text.write(b"\n  ]")
        else:
            text.write(json.dumps(value).encode())
    text.write(b"\n}\n")
    return text.getvalue()
