"""What to tell of a value that is not the true one: what was due, and which mistake explains it."""

from __future__ import annotations

import contextlib

from symdescent.engine.method import TrialRule
from symdescent.marking.interpret.readings import Reading
from symdescent.marking.interpret.values import Value
from symdescent.marking.judge import mistakes
from symdescent.marking.judge.marker import Marker
from symdescent.marking.judge.marks import CARRIED, WRONG, Finding
from symdescent.marking.judge.targets import compared, steps_shown, target_of
from symdescent.marking.model.compare import DIFFERENT, agrees, flattened, relative_distance
from symdescent.worlds.quantities import VECTOR, WORD, kind_named
from symdescent.worlds.world import Rounding, Unavailable

_INPUTS = {
    "x": ("x", "alpha", "d"),
    "alpha": ("slope", "curvature"),
    "g": ("x",),
    "f": ("x",),
    "d": ("g",),
}


def with_due_values(finding: Finding, marker: Marker, reading: Reading, value: Value) -> Finding:
    """Raises Unavailable if a wrong claim's subject has no value in either world."""
    typed = value.in_world(marker.own_world())
    found, reason = [], None
    for world in (marker.true_world(), marker.own_world()):
        try:
            found.append(target_of(reading.subject, world, typed, marker.stated))
        except Unavailable as error:
            found.append(None)
            reason = error
    expected, follows = found
    if reason and expected is None and follows is None and finding.mark == WRONG:
        raise reason
    is_whole = finding.mark == CARRIED and finding.coordinate is None and expected is not None
    drift = relative_distance(typed.entries, flattened(expected)) if is_whole else None
    return finding._replace(expected=expected, follows=follows, drift=drift)


def diagnosed(finding: Finding, marker: Marker, reading: Reading, value: Value) -> Finding:
    world, quantity = marker.own_world(), finding.quantity
    try:
        verdicts, due = compared(reading, value, world, marker.stated)
    except Unavailable:
        return finding
    finding = finding._replace(
        wrong_entries=tuple(place for place, v in enumerate(verdicts) if v == DIFFERENT)
    )
    if value.shape.kind == WORD or not marker.diagnoses:
        return finding
    possible = mistakes.possible_in(world)
    step = None if quantity is None or quantity.k is None else quantity.k - (quantity.kind == "x")
    if quantity and step is not None and step >= 0:
        with contextlib.suppress(Unavailable):
            inputs = {
                kind: world(kind_named(kind), step) for kind in _INPUTS.get(quantity.kind, ())
            }
            finding = finding._replace(inputs=inputs)
    if (
        isinstance(rule := world.assignment.method.rule, TrialRule)
        and finding.quantity
        and reading.subject.kind == "alpha"
    ):
        with contextlib.suppress(Unavailable):
            objections = (
                rule.objection(world, reading.k, size)
                for size in steps_shown(reading, value, world, reading.k)
            )
            if objection := next(objections, ""):
                return finding._replace(diagnosis=objection)
    named = [
        words
        for name, words in possible.items()
        if marker.first_match(reading, value, iter([marker.own_world(mistake=(name, step))]))
    ]
    if named:
        first, *others = dict.fromkeys(named)
        also = "".join(mistakes.ALSO + words for words in others[:1])
        return finding._replace(diagnosis=first + also)
    coarse = (
        marker.own_world(rounding=Rounding(1, significant, cut, ("alpha",), is_plausible=False))
        for significant in (True, False)
        for cut in (True, False)
    )
    if quantity and quantity.kind == "x" and marker.first_match(reading, value, coarse):
        return finding._replace(diagnosis=mistakes.CUT_SHORT)
    entries, typed = flattened(due), value.in_world(world)
    entries = entries if finding.coordinate is None else [entries[finding.coordinate]]
    for words, slipped in mistakes.slips(entries, value.shape.kind == VECTOR):
        if any(typed.entries) and agrees(typed, slipped):  # A zero shows no sign and no size.
            return finding._replace(diagnosis=words)
    return finding
