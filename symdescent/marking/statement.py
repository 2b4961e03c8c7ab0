"""A claim, split into its sides but not yet understood."""

from __future__ import annotations

from typing import NamedTuple


class Statement(NamedTuple):
    """label, relations[0], parts[0], relations[1], ... as typed. `fault` makes it unreadable."""

    line: int
    label: str
    relations: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    accepted: bool | None = None
    """The student's verdict on an Armijo trial."""
    is_trial: bool = False
    row: int | None = None
    """The iterate that a table's row is about."""
    component: int | None = None
    fault: str = ""
    after_dash: bool = False
    """The line began with a dash, which may be a bullet or a minus sign."""


NEW_STEP = Statement(0, "a heading such as Iteration 2")
IN_PROSE = ":"
"""The relation of `alpha0: 1/2` or `x1 is (0, 1)`, a claim only if its label names something."""
