"""The keys of a question, each with its usual mistakes."""

from __future__ import annotations

from symdescent.arithmetic.refusals import computing
from symdescent.marking.model.assignment import assignment_for
from symdescent.platforms.mistaken import mistaken_values
from symdescent.platforms.quiz import Asked, Blank, Key, apart, decimal_of
from symdescent.sheets.file import Entry, marking_options
from symdescent.worlds.world import BITS


def keys_of(asked: Asked, entry: Entry, places: int, diagnoses: bool) -> list[list[Key]]:
    options = marking_options(entry.task, entry.options)

    def key(blank: Blank) -> Key:
        value = decimal_of(blank.value, places)
        with computing(0, BITS):
            mistaken = mistaken_values(assignment_for(options), blank) if diagnoses else iter(())
            return Key(blank.label, value, apart(value, mistaken, places))

    return [[*map(key, row)] for row in asked.rows]
