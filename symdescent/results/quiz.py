"""Makes a quiz of a sheet, and names what it cannot hold."""

from __future__ import annotations

import itertools
import warnings
from typing import TYPE_CHECKING

from symdescent.basics import progress
from symdescent.basics.errors import InputError, Notice
from symdescent.platforms.keys import keys_of
from symdescent.platforms.quiz import NotNumerical, Question, Quiz, places_for
from symdescent.sheets.prose import plain_paragraphs

if TYPE_CHECKING:
    from symdescent.results.sheet import Sheet


def quiz_of(sheet: Sheet, diagnoses: bool) -> Quiz:
    questions, file, report = [], sheet._file, progress.listener.get()
    omitted: dict[str, list[str]] = {}
    for number, (entry, result) in enumerate(zip(file.entries, sheet.problems), 1):
        report("questions", number - 1, len(file.entries))
        with result._computing():
            asked = result._in_numbers()
            try:
                places = places_for([*itertools.chain(*asked.rows)])
            except NotNumerical as reason:
                omitted.setdefault(f"left out of the quiz, since {reason}", []).append(str(number))
                continue
            for part in asked.unasked:
                omitted.setdefault(f"the quiz cannot ask for {part}", []).append(str(number))
            name, text, solution = sheet._parts_of(number, entry, result, alone=True)
            keys = keys_of(asked, entry, places, diagnoses)
        text = [*text, *asked.conventions]
        questions.append(Question(name, entry.worth, text, keys, places, solution))
    notes = [
        f"Problem{'s' if numbers[1:] else ''} {', '.join(numbers)}: {reason}."
        for reason, numbers in omitted.items()
    ]
    if not questions:
        raise InputError(" ".join(["No problem can be a numerical question.", *notes]))
    for note in notes:
        warnings.warn(note, Notice, stacklevel=4)
    title = sheet._style.title or sheet._inputs[0].stem
    return Quiz(title, plain_paragraphs(file.text), questions, file.are_variants)
