"""Importing this works one request of each usual kind, so that no user waits for an import."""

from __future__ import annotations

import gc
import json

from symdescent.page.answers import answer

for _job, _request in (
    ("solve", {"objective": "x^2+2y^2", "start": "2,1"}),
    ("solve", {"objective": "x^4+e^y", "start": "1,1", "step_size": "armijo"}),
    ("solve", {"objective": "x^2+2y^2", "task": "analyze"}),
    ("check", {"work": "f = x^2\nx0 = 1\nalpha0 = 2"}),
):
    answer(_job, json.dumps(_request).encode())
# A collection would go through all of SymPy, and copy the pages that forked workers share.
gc.freeze()
