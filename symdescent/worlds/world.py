"""The value of each quantity, given what the student has stated so far.

With nothing stated it is the truth. A value can often be reached in several ways: from a line as
typed or before it was rounded, by one formula or another. Each way is a choice, and `worlds`
goes through the combinations, the plainest first.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from flint import fmpq

from symdescent.arithmetic.balls import midpoint, to_ball, working_precision
from symdescent.arithmetic.budget import NoShortForm
from symdescent.arithmetic.exact import Number, is_exact, size_in_bits, symbols_in
from symdescent.arithmetic.signs import Undecided
from symdescent.engine.method import Trait
from symdescent.engine.record import Halt
from symdescent.engine.setting import Setting
from symdescent.worlds.quantities import Kind, Quantity

if TYPE_CHECKING:
    from symdescent.marking.model.assignment import Assignment

Rule = Callable[["World", Quantity], Any]
"""How a quantity follows from those before it."""
CONVENTION = "convention"
"""A choice whose key is a tuple that begins with this is the author's habit, and is kept."""
OWN_STEP = "own step"
"""With a step's number, the key of the size that the author chose where there is a choice."""
BITS = 512
_MOST_WORLDS = 48
_MOST_WORK = 3000


class Unavailable(Exception):
    """The quantity has no value here. The message says why."""


class Stated(NamedTuple):
    typed: Any
    meant: Any
    """The value before it was rounded or miscopied, if that differs."""


class Rounding(NamedTuple):
    """How the values that the student did not write down were shortened."""

    digits: int
    significant: bool
    cut: bool
    kinds: tuple[str, ...]
    is_plausible: bool = True
    """Nobody goes on from a value that they did not write down with fewer than two digits of it."""

    def applied_to_any(self, value: Number) -> Number:
        return self._replace(is_plausible=False).applied(value)

    def applied(self, value: Number) -> Number:
        if symbols_in(value) or value == 0:
            return value
        size = value if isinstance(value, fmpq) else midpoint(value)
        places = self.digits
        if self.significant:
            places -= 1 + int(
                (abs(to_ball(size)).log() / to_ball(10).log() + 1e-30).mid().floor().unique_fmpz()
            )
        scaled = abs(size) * fmpq(10) ** places
        whole = (scaled if self.cut else scaled + fmpq(1, 2)).floor()
        if self.is_plausible and whole < 10:
            return value
        return whole * (1 if size > 0 else -1) / fmpq(10) ** places


def mapped(value: Any, change: Callable[[Number], Number]) -> Any:
    if isinstance(value, tuple):
        return type(value)(mapped(entry, change) for entry in value)
    return value if isinstance(value, str) else change(value)


def bounded(value: Number) -> Number:
    """Balls and very long numbers become rationals, far finer than anything that is typed."""
    if is_exact(value) and (size_in_bits(value) <= 4 * BITS or symbols_in(value)):
        if size_in_bits(value) > 200 * BITS:
            raise NoShortForm("the formulas have grown too long")
        return fmpq(value) if isinstance(value, int) else value
    ball = to_ball(value)
    if ball.contains(0) or abs(ball) < fmpq(1, 10**2000):
        return fmpq(0)
    if not abs(ball) < 10**2000:
        raise OverflowError
    return midpoint(ball)


class Choices:
    """One way through the places where there is a choice. `met` shows which came up."""

    def __init__(self, choices: Mapping[Any, Any] | None = None) -> None:
        self.choices = choices or {}
        self.met: dict[Any, int] = {}
        self.known: dict[Quantity, Any] = {}

    def choose(self, key: Any, count: int) -> int:
        if count > 1:
            self.met[key] = count
        return min(self.choices.get(key, 0), count - 1)


Way = TypeVar("Way", bound=Choices)


class World(Choices):
    def __init__(
        self,
        assignment: Assignment,
        rules: Mapping[Kind, Rule],
        stated: Mapping[Quantity, Stated] | None = None,
        choices: Mapping[Any, Any] | None = None,
        rounding: Rounding | None = None,
        mistake: tuple[str, int | None] = ("", None),
    ) -> None:
        self.assignment, self.rules, self.rounding, self.mistake = (
            assignment,
            rules,
            rounding,
            mistake,
        )
        super().__init__(choices)
        self.is_truth, self.stated = stated is None, stated or {}
        self.problem = assignment.problem
        self.was_rounded = False
        self.asked: set[str] = set()
        """The usual mistakes that could have been made so far."""
        if self.is_truth:  # A class shares its problem, and so the true values.
            own = frozenset(
                pair for pair in self.choices.items() if isinstance(pair[0], str | tuple)
            )
            self.known = assignment.truths.setdefault(own, {})

    def route(self, name: str, count: int) -> int:
        """All routes give the same value in truth."""
        return 0 if self.is_truth else self.choose(name, count)

    def errs(self, mistake: str, index: int | None = None) -> bool:
        self.asked.add(mistake)
        name, at = self.mistake
        return name == mistake and (index is None or index == at)

    def __call__(self, kind: Kind, index: int | None = None, detail: Any = None) -> Any:
        quantity = Quantity(kind, index, detail)
        if quantity in self.stated:
            typed, meant = self.stated[quantity]
            return typed if meant is None or not self.choose(quantity, 2) else meant
        if quantity not in self.known:
            self.known[quantity] = self.outcome_of(quantity)
        value, met = self.known[quantity]
        self.met |= met
        if isinstance(value, Unavailable):
            raise Unavailable(*value.args)
        return value

    def outcome_of(self, quantity: Quantity) -> tuple[Any, dict[Any, int]]:
        """Its value or why it has none, and the choices that came up on the way."""
        outer, self.met = self.met, {}
        try:
            value = self.computed(quantity)
            if (
                self.rounding
                and quantity.kind in self.rounding.kinds
                and not self.is_given(quantity)
            ):
                self.was_rounded |= mapped(value, self.rounding.applied_to_any) != value
                value = mapped(value, self.rounding.applied)
            return value, self.met
        except Unavailable as reason:
            return reason, self.met
        finally:
            self.met = outer

    def settle(self, quantity: Quantity) -> None:
        """Forget the choices that have led to it, so that no other way is tried."""
        self.met.clear()
        if quantity in self.known:
            self.known[quantity] = self.known[quantity][0], {}

    def is_given(self, quantity: Quantity) -> bool:
        """The start is, and so is any step size that no search finds."""
        is_searched = self.assignment.method.has(Trait.MINIMIZES)
        return quantity == ("x", 0, None) or (quantity.kind == "alpha" and not is_searched)

    def has(self, kind: Kind, index: int | None = None, detail: Any = None) -> bool:
        return Quantity(kind, index, detail) in self.stated

    def computed(self, quantity: Quantity) -> Any:
        """From the quantities before it, whether or not it has been stated itself."""
        rule = self.assignment.formulas.get(quantity.kind) or self.rules.get(quantity.kind)
        if rule is None:
            raise Unavailable("the method has no such value")
        return self.attempt(lambda: rule(self, quantity))

    def attempt(self, work: Callable[[], Any]) -> Any:
        try:
            return mapped(work(), bounded)
        except Halt as halt:
            raise Unavailable(halt.stop.reason) from None
        except Undecided:
            raise Unavailable("it depends on the values of the parameters") from None
        except ArithmeticError:
            raise Unavailable("it is not defined at this point") from None

    def in_setting(self, work: Callable[[Setting], Any], exactly: bool = True) -> Any:
        """Exactly if that is wanted and can be done, and otherwise in balls."""
        try:
            if exactly or self.assignment.parameters:
                return work(self.assignment.exact)
        except NoShortForm:
            if self.assignment.parameters:
                raise
        with working_precision(BITS):
            return mapped(work(self.assignment.precise), bounded)


def worlds(make: Callable[[Mapping[Any, Any]], Way], fixed: Mapping[Any, Any]) -> Iterator[Way]:
    """Each world must be used before the next is asked for, since use shows its choices."""
    waiting, seen, work = deque([dict(fixed)]), {frozenset(fixed.items())}, 0
    for _ in range(_MOST_WORLDS):
        if not waiting or work > _MOST_WORK:
            return
        choices = waiting.popleft()
        world = make(choices)
        yield world
        work += len(world.known) * (not getattr(world, "is_truth", False))
        for key, count in world.met.items():
            for other in range(1, count) if key not in choices and len(seen) < _MOST_WORLDS else ():
                varied = {**choices, key: other}
                if frozenset(varied.items()) not in seen:
                    seen.add(frozenset(varied.items()))
                    waiting.append(varied)
