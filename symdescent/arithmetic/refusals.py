"""Turns the limits that the mathematics runs into to refusals that say what to try."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator

from symdescent.arithmetic.balls import bits_for, working_precision
from symdescent.arithmetic.budget import FOR_A_TASK, NoShortForm, allowance
from symdescent.arithmetic.exact import symbols_in
from symdescent.arithmetic.signs import Undecided
from symdescent.basics.errors import InputError


def quiet_floats() -> contextlib.AbstractContextManager[object]:
    """Overflow is tested for, whatever the host wants of NumPy. If it wants anything, it has it."""
    numpy = sys.modules.get("numpy")
    return numpy.errstate(all="ignore") if numpy else contextlib.nullcontext()


@contextlib.contextmanager
def computing(digits: int, bits: int = 0) -> Iterator[None]:
    """All mathematics runs inside this, at a precision that suits the digits to be shown."""
    try:
        with working_precision(max(bits, bits_for(digits))), allowance(FOR_A_TASK), quiet_floats():
            yield
    except Undecided as undecided:
        names = ", ".join(sorted(map(str, symbols_in(undecided.value))))
        if not names:
            raise InputError(
                "A sign could not be decided exactly. Try --arithmetic precise."
            ) from None
        raise InputError(
            f"This needs numbers: a comparison depends on the parameter {names}, which has no "
            "value. Put a number in its place, or narrow it with --assume."
        ) from None
    except NoShortForm as error:
        raise InputError(
            f"This is beyond the budget for symbolic work: {error}. Put numbers in place of "
            "parameters and radicals."
        ) from None
    except RecursionError:
        raise InputError("The formula is nested too deeply to work with. Simplify it.") from None
