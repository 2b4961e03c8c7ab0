"""What a direction and a step-size rule must declare. The rest of the program asks them.

The parts that every method needs are abstract, so that a missing one is a type error. The others
add something, and by default add nothing.
"""

from __future__ import annotations

import dataclasses
import enum
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from symdescent.arithmetic.exact import ZERO, Number, is_exact, symbols_in
from symdescent.arithmetic.kinds import Arithmetic
from symdescent.arithmetic.linear import Matrix, Vector
from symdescent.engine.record import Bearing, Halt, Point, Step
from symdescent.engine.setting import Setting

if TYPE_CHECKING:
    import random

    import sympy

    from symdescent.analysis.curvature import Curvature
    from symdescent.analysis.quadratic import QuadraticFacts
    from symdescent.document.blocks import Block, Picture, Piece
    from symdescent.document.course import Notation
    from symdescent.engine.run import Run
    from symdescent.explain.method import MethodWords
    from symdescent.explain.working import Stage, Working
    from symdescent.formula.tree import Formula, Name
    from symdescent.methods.choice import Request
    from symdescent.problem.designs import Design
    from symdescent.problem.reading import Problem
    from symdescent.verify.properties import Promise
    from symdescent.worlds.quantities import Kind
    from symdescent.worlds.world import Rule, World


class Need(enum.Flag):
    """What a direction asks of its problem. Only one that needs a set may have one."""

    NOTHING = 0
    HESSIAN = enum.auto()
    SET = enum.auto()


class Trait(enum.Flag):
    NONE = 0
    FOLLOWS_GRADIENT = enum.auto()
    """The direction is −g, so that solutions write x − αg."""
    REMEMBERS = enum.auto()
    """The direction depends on more than the iterate, so a repeated iterate is no cycle."""
    WHOLE_STEP = enum.auto()
    """The direction solves a model of f. Its natural step is 1, and it converges in few steps."""
    GIVEN = enum.auto()
    """The step sizes are set in advance, so f may get worse."""
    CONSTANT = enum.auto()
    MINIMIZES = enum.auto()
    """The step is the best along its direction, so the direction's length does not matter."""
    TRIES = enum.auto()
    """The rule tests step sizes against the bound of sufficient decrease."""
    ANY_STEP = enum.auto()
    """Books search in different ways, so any step that meets the rule's conditions is right."""
    OWN_RESIDUAL = enum.auto()
    """Progress is measured by `Bearing.residual`, so the last iterate has a bearing too."""
    ESTIMATES = enum.auto()
    """What the direction works out at the last iterate is a result, although no step follows."""
    PROJECTS = enum.auto()
    """A given step size is taken before projecting, and the step after that is 1."""
    ALONG_AXES = enum.auto()
    """The direction may vanish where the gradient does not. That step does not move."""
    NARROWS = enum.auto()
    """It narrows an interval, whose midpoint is the iterate."""
    FORKS = enum.auto()
    """A student may rightly break a tie in another way, and so reach other iterates."""
    ANY_LENGTH = enum.auto()
    """Although on a set, the direction may be scaled: the longest step is scaled with it."""
    ONCE = enum.auto()
    """The direction is good for one step."""


class Constant(NamedTuple):
    role: str
    name: Formula
    value: Formula


@dataclasses.dataclass(frozen=True)
class Part(ABC):
    """Its fields are its constants, which are exact until it is `converted`."""

    traits: ClassVar[Trait]
    formulas: ClassVar[Mapping[Kind, Rule]] = {}
    """For marking: the quantities that it adds, or works out in a way of its own."""
    mistakes: ClassVar[Mapping[str, str]] = {}
    """The usual mistakes that its formulas can make with `World.errs`, and their diagnoses."""

    def converted(self, arithmetic: Arithmetic) -> Self:
        changes = {
            name: value.converted(arithmetic)
            if isinstance(value, Part)
            else arithmetic.converted(value)
            for name, value in self.__getstate__().items()
            if isinstance(value, Part | Vector | Matrix) or is_exact(value)
        }
        return dataclasses.replace(self, **changes)

    def __getstate__(self) -> dict[str, Any]:
        """Its constants, without what it has cached, which may be a closure."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    @property
    def numbers(self) -> list[Number]:
        return [*_numbers_in(tuple(self.__getstate__().values()))]

    @property
    def all_traits(self) -> Trait:
        """With any that depend on its constants."""
        return self.traits

    @abstractmethod
    def promises(self, run: Run, facts: QuadraticFacts | None) -> Iterable[Promise]:
        """What theory says of each step. A promise never calls the code that made the step."""

    @abstractmethod
    def constants(self, words: MethodWords) -> list[Constant]: ...

    @abstractmethod
    def stages(self, working: Working) -> list[Stage]:
        """Its share of a worked step."""

    @abstractmethod
    def listing(self, words: MethodWords) -> Callable[..., Any] | None:
        """The function for its algorithm box. A rule that words state well enough has none."""

    @classmethod
    @abstractmethod
    def design(cls, chance: random.Random, size: int) -> Design:
        """A candidate exercise in so many variables. The generator keeps the pleasant ones."""

    def is_instructive(self, points: Sequence[Point]) -> bool:
        """Whether a candidate's run shows what the method is about."""
        return True


def _numbers_in(value: Any) -> Iterator[Number]:
    if isinstance(value, Part):
        yield from value.numbers
    elif isinstance(value, tuple):
        for entry in value:
            yield from _numbers_in(entry)
    elif is_exact(value) and not isinstance(value, bool):
        yield value


@dataclasses.dataclass(frozen=True)
class Direction(Part):
    needs: ClassVar[Need]
    shows_gradient: ClassVar[bool] = True
    """Whether a worked step begins with the gradient at its iterate."""
    residual_words: ClassVar[str] = "the gradient"
    at_rest: ClassVar[str] = ""
    """How a solution says that the residual vanishes, where that is not the gradient."""
    letters: ClassVar[Mapping[str, Sequence[Kind]]] = {}
    """What its letters mean in a student's work, ahead of what they mean in other methods.

    A key is a letter with its accent before it and its tag after it: "H", "Δg", "αmax".
    """
    published: ClassVar[Sequence[str]] = ()
    """The keys of `Bearing.worked` that JSON and the Python interface give."""

    @classmethod
    @abstractmethod
    def method(cls, request: Request) -> Method:
        """Itself and its rule, from the user's options."""

    @abstractmethod
    def bearing(self, setting: Setting, index: int, here: Point, before: Point | None) -> Bearing:
        """Use only operators and `setting.arithmetic`. Raise Halt to end the run."""

    @abstractmethod
    def title(self, words: MethodWords) -> str: ...

    @abstractmethod
    def description(self, words: MethodWords, facts: QuadraticFacts | None) -> Iterator[Block]:
        """The paragraph that states the method."""

    @abstractmethod
    def direction_in(self, world: World, k: int) -> Any:
        """From the values before it, as the student has stated them."""

    def started(self, problem: Problem) -> Problem:
        """With a start, where the method's options imply one."""
        return problem

    def before_start(self, start: Vector) -> Vector | None:
        """The iterate with the number −1, if it has one."""
        return None

    def within(self, tolerance: Number) -> Self:
        """For a run that stops at this tolerance."""
        return self

    def coasts(self, setting: Setting, here: Point, before: Point | None) -> bool:
        """Whether the run moves on from a stationary point."""
        return False

    def limit(self, words: MethodWords) -> Formula | None:
        """The name of `Bearing.longest`."""
        return None

    def gradient_step(self, rule: StepRule) -> Number | None:
        """The fixed multiple of the gradient that each step sets out with."""
        return None

    def rate_bound(self, rule: StepRule, curvature: Curvature) -> Number | None:
        """The share of the gap that a step may leave on a quadratic."""
        return None

    def residual(self, words: MethodWords, index: int | Formula) -> Formula | None:
        """What measures progress, where it is not the gradient."""
        return None

    def probed(self, words: MethodWords, index: int | Formula) -> list[Formula]:
        """In a search, the names of the `probes` that a step has worked, then of their `values`."""
        return []

    def conclusion(self, run: Run, words: MethodWords) -> Iterable[Block]:
        """What follows the result."""
        return ()

    def iterate_in(self, world: World, k: int) -> Any:
        """The iterate after step k, where books do not reach it as x + αd; else None."""
        return None

    def longest_in(self, world: World, k: int) -> Number | None:
        """As `Bearing.longest`."""
        return None


@dataclasses.dataclass(frozen=True)
class StepRule(Part):
    title: ClassVar[str]

    @classmethod
    @abstractmethod
    def chosen(cls, request: Request) -> Self: ...

    @abstractmethod
    def step(self, setting: Setting, index: int, here: Point, bearing: Bearing) -> Step:
        """Use only operators and `setting.arithmetic`. Raise Halt to end the run."""

    @abstractmethod
    def description(
        self, words: MethodWords, facts: QuadraticFacts | None
    ) -> tuple[list[Piece], list[Block]]:
        """The sentence that ends the method's paragraph, and what follows that."""

    @abstractmethod
    def size_in(self, world: World, k: int) -> Number:
        """From the values before it, as the student has stated them."""

    def exact_size(self, index: int, step: Step) -> Number:
        """A step's size, exactly if the rule knows it whatever arithmetic took it."""
        return step.size

    def shortcut(self, setting: Setting, here: Point, bearing: Bearing, taken: Step) -> Step | None:
        """For a replay: the step from a nearby run's, where that saves most of a search."""
        return None

    def pictures(self, run: Run, words: MethodWords) -> Iterable[Picture]:
        return ()

    def remarks(self, run: Run) -> list[Piece]:
        """What the closing note must say of it."""
        return []


@dataclasses.dataclass(frozen=True)
class GivenSteps(StepRule):
    """Step sizes that are set in advance."""

    @abstractmethod
    def size_at(self, index: int) -> Number: ...

    @abstractmethod
    def formula(self, words: MethodWords) -> Formula:
        """The size of step k."""

    def step(self, setting: Setting, index: int, here: Point, bearing: Bearing) -> Step:
        size = self.size_at(index)
        if bearing.longest is not None and setting.arithmetic.sign(size - bearing.longest) > 0:
            raise Halt("failed", "the next step size is above 1, and so would leave the set")
        return Step(size)

    def exact_size(self, index: int, step: Step) -> Number:
        return self.size_at(index)


@dataclasses.dataclass(frozen=True)
class TrialRule(StepRule):
    """A search that begins at `initial` and asks for `decrease` of what the slope promises."""

    initial: Number
    decrease: Number

    @abstractmethod
    def lettered(self) -> Mapping[str, Number]:
        """Its constants under the letters that books give them."""

    @abstractmethod
    def possible_trials(self) -> Iterator[Number]:
        """The sizes that a student may have tried, the likeliest first. There are few."""

    def meant_by(self, size: Number) -> Number:
        """Where any size may be tried: the trial that a long decimal was rounded from."""
        return size

    def objection(self, world: World, k: int, size: Number) -> str:
        """Where any step that meets the conditions is right: why this one is not, or nothing."""
        return ""

    def decrease_letter(self, notation: Notation) -> Name | None:
        """Where it is not the course's letter for Armijo's constant."""
        return None


class Method(NamedTuple):
    direction: Direction
    rule: StepRule

    def converted(self, arithmetic: Arithmetic) -> Method:
        return Method(self.direction.converted(arithmetic), self.rule.converted(arithmetic))

    def has(self, traits: Trait) -> bool:
        return traits in self.direction.all_traits | self.rule.traits

    def is_idle(self, bearing: Bearing) -> bool:
        """Whether there is no direction for the rule to search along."""
        may_be = Trait.ALONG_AXES in self.direction.traits and Trait.GIVEN not in self.rule.traits
        return may_be and all(entry == 0 for entry in bearing.direction)

    def step(self, setting: Setting, index: int, here: Point, bearing: Bearing) -> Step:
        if self.is_idle(bearing):
            return Step(setting.arithmetic.number(ZERO))
        return self.rule.step(setting, index, here, bearing)

    @property
    def gradient_step(self) -> Number | None:
        return self.direction.gradient_step(self.rule)

    @property
    def constant_size(self) -> Number | None:
        rule = self.rule
        return (
            rule.size_at(0) if isinstance(rule, GivenSteps) and self.has(Trait.CONSTANT) else None
        )

    def possible_trials(self) -> Iterable[Number]:
        return self.rule.possible_trials() if isinstance(self.rule, TrialRule) else ()

    @property
    def numbers(self) -> list[Number]:
        return self.direction.numbers + self.rule.numbers

    @property
    def parameters(self) -> set[sympy.Symbol]:
        return set().union(*map(symbols_in, self.numbers))


class Goal(NamedTuple):
    steps: int | None
    tolerance: Number | None = None
