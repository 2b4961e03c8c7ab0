"""Momentum steps from z = x + β(x − x⁻): Polyak's with ∇f(x), Nesterov's with ∇f(z)."""

from __future__ import annotations

import contextlib
import random
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import sympy
from flint import fmpq

from symdescent.analysis.quadratic import QuadraticFacts
from symdescent.arithmetic.balls import difference
from symdescent.arithmetic.budget import NoShortForm
from symdescent.arithmetic.exact import ONE, ZERO, Number
from symdescent.arithmetic.kinds import Arithmetic, Exact, OutsideDomain
from symdescent.arithmetic.linear import Vector
from symdescent.arithmetic.signs import NEGATIVE
from symdescent.basics.errors import InputError, about
from symdescent.basics.verdicts import Verdict
from symdescent.document.blocks import Block, Piece, display, listed, say
from symdescent.document.course import Notation, if_fits, times
from symdescent.engine.method import Constant, Direction, GivenSteps, Method, Need, Trait
from symdescent.engine.record import Bearing, Halt, Point
from symdescent.engine.run import Run
from symdescent.engine.setting import Setting
from symdescent.explain.method import MethodWords
from symdescent.explain.steps import next_iterate
from symdescent.explain.working import Stage, Working
from symdescent.formula.names import GREEK
from symdescent.formula.tree import Formula, Name, Root, bracketed, equation, sum_of, terms_of
from symdescent.formula.values import split_sign
from symdescent.methods import listings
from symdescent.methods.choice import Request
from symdescent.problem.designs import Design, curvature_and_error, fixed_options
from symdescent.problem.sequences import InIndex
from symdescent.verify.judging import Move
from symdescent.verify.properties import Promise
from symdescent.worlds.evaluation import at_point, index_of, square_root
from symdescent.worlds.quantities import SCALAR, VECTOR, OwnKind, Quantity, kinds_in
from symdescent.worlds.world import CONVENTION, Unavailable, World

AHEAD = OwnKind("ahead", VECTOR, "extrapolated point")
SLOPE_AHEAD = OwnKind(
    "gradient_ahead", VECTOR, "gradient at the extrapolated point", ("gradient", AHEAD)
)
VELOCITY = OwnKind("velocity", VECTOR, "velocity")
FISTA_T = OwnKind("fista_t", SCALAR, "t of FISTA")
_FISTA = "fista"


def _own(world: World) -> _Momentum:
    direction = world.assignment.method.direction
    assert isinstance(direction, _Momentum)
    return direction


def _fista_t(world: World, quantity: Quantity) -> Number:
    k = index_of(quantity)
    if _own(world).momentum != _FISTA:
        raise Unavailable("the method has no such value")
    return (1 + square_root(world, 1 + 4 * world(FISTA_T, k - 1) ** 2)) / 2 if k else ONE


def _beta(world: World, quantity: Quantity) -> Number:
    k, momentum = index_of(quantity), _own(world).momentum
    if isinstance(momentum, str):
        return (world(FISTA_T, k - 1) - 1) / world(FISTA_T, k) if k else ZERO
    return (
        momentum.function(world.assignment.exact.arithmetic)(k)
        if isinstance(momentum, InIndex)
        else momentum
    )


def _last_move(world: World, k: int) -> Vector:
    return world("x", k) - world("x", k - 1)


def _ahead(world: World, quantity: Quantity) -> Vector:
    k = index_of(quantity)
    sign = 0 if world.errs("momentum-left-out") else -1 if world.errs("momentum-reversed") else 1
    return world("x", k) + _last_move(world, k) * (world("beta", k) * sign)


def _reached(world: World, k: int) -> Vector:
    looks_ahead = _own(world).looks_ahead != world.errs("other-gradient")
    size = world("alpha", k) * (-1 if world.errs("uphill", k) else 1) * world.problem.sense
    return world(AHEAD, k) - world(SLOPE_AHEAD if looks_ahead else "g", k) * size


def _velocity_factor(world: World, k: int) -> Number:
    """Books keep the move itself, or its opposite, with or without the step size."""
    size = world("alpha", max(k - 1, 0))
    return (ONE, -ONE, -1 / size, 1 / size)[world.choose((CONVENTION, VELOCITY), 4)]


def _velocity(world: World, quantity: Quantity) -> Vector:
    k = index_of(quantity)
    move = _reached(world, k - 1) - world("x", k - 1) if k else _last_move(world, 0)
    return move * _velocity_factor(world, k)


@dataclass(frozen=True)
class _Momentum(Direction):
    steps: GivenSteps
    momentum: Number | InIndex | str
    previous: Vector | None
    traits, needs = Trait.REMEMBERS, Need.NOTHING
    name: ClassVar[str]
    called: ClassVar[str]
    looks_ahead: ClassVar[bool]
    letters = {
        **dict.fromkeys("yzw", (AHEAD,)),
        **dict.fromkeys("vm", (VELOCITY, "move", "backward", "ascent", AHEAD)),
        "t": (FISTA_T, "alpha"),
        "g": ("g", SLOPE_AHEAD),
    }
    formulas = {
        "beta": _beta,
        AHEAD: _ahead,
        SLOPE_AHEAD: lambda world, q: Vector(at_point(world, "gradient", world(AHEAD, q.k))),
        VELOCITY: _velocity,
        FISTA_T: _fista_t,
    }
    mistakes = {
        "other-gradient": "The gradient was taken at the wrong point. Nesterov's method takes "
        "it at "
        "the extrapolated point, and the heavy ball at the iterate.",
        "momentum-left-out": "The momentum term was left out.",
        "momentum-reversed": "The momentum term has the wrong sign.",
    }

    @classmethod
    def method(cls, request: Request) -> Method:
        steps = request.given_steps(cls.called[0].upper() + cls.called[1:])
        return Method(cls(steps, cls._chosen_momentum(request), request.point("previous")), steps)

    @classmethod
    def _chosen_momentum(cls, request: Request) -> Number | InIndex | str:
        given = request.take("momentum")
        if given is None and cls.looks_ahead:
            k = sympy.Symbol("k")
            return InIndex((k - 1) / (k + 2))
        if given is None:
            raise InputError(
                "The heavy ball needs its momentum, such as --momentum 0.9.", "momentum"
            )
        if (
            isinstance(given, str)
            and re.fullmatch(r"\s*[A-Za-z]{3,}\s*", given)
            and given.strip() not in GREEK
        ):
            if given.strip().lower() == _FISTA:
                return _FISTA
            raise InputError(
                f"--momentum is a number, a formula in k or fista, not {given!r}.", "momentum"
            )
        if sequence := request.sequence("momentum"):
            return sequence
        with about("momentum"):
            value = request.problem.constant(given, "--momentum")
        if request.problem.assumptions.signs(value) == NEGATIVE:
            raise InputError(f"--momentum must not be negative, but it is {given}.", "momentum")
        return value

    @property
    def numbers(self) -> list[Number]:
        own = self.momentum.parameters if isinstance(self.momentum, InIndex) else []
        return [*super().numbers, *own]

    def before_start(self, start: Vector) -> Vector:
        return start if self.previous is None else self.previous

    def _earlier(self, here: Point, before: Point | None) -> Vector:
        return before.x if before else here.x if self.previous is None else self.previous

    def coasts(self, setting: Setting, here: Point, before: Point | None) -> bool:
        arithmetic, earlier = setting.arithmetic, self._earlier(here, before)
        if arithmetic.name == "float":
            return arithmetic.scale(here.x - earlier) > 1e-9 * arithmetic.scale(here.x) + 1e-140
        return not arithmetic.vanishes(here.x - earlier)

    def _weights(self, arithmetic: Arithmetic, index: int, before: Point | None) -> dict[str, Any]:
        if isinstance(self.momentum, InIndex):
            try:
                return {"beta": self.momentum.function(arithmetic)(index)}
            except (OutsideDomain, ZeroDivisionError):
                raise Halt("failed", "the formula gives no momentum for the next step") from None
        if not isinstance(self.momentum, str):
            return {"beta": self.momentum}
        if before is None or before.bearing is None:
            return {"beta": arithmetic.number(ZERO), "t": arithmetic.number(ONE)}
        old = before.bearing.worked["t"]
        new = (1 + arithmetic.sqrt(1 + 4 * old * old)) / 2
        return {"beta": (old - 1) / new, "t": new}

    def bearing(self, setting: Setting, index: int, here: Point, before: Point | None) -> Bearing:
        worked = self._weights(setting.arithmetic, index, before)
        push, gradient = (here.x - self._earlier(here, before)) * worked["beta"], here.gradient
        if self.looks_ahead:
            gradient = setting.oracle.gradient(here.x + push)
            worked |= {"ahead": here.x + push, "gradient": gradient}
        return Bearing(setting.downhill(gradient) + push / self.steps.size_at(index), worked)

    def promises(self, run: Run, facts: QuadraticFacts | None) -> Iterator[Promise]:
        words: list[Piece] = [f"each step obeys the recurrence of {self.called}"]
        yield Promise("momentum", self._obeys_recurrence, lambda _: words)

    def _obeys_recurrence(self, move: Move) -> Iterator[Verdict]:
        """x⁺ − (1 + β)x + βx⁻ + α∇f = 0, from the iterates alone."""
        view, beta, x = move.view, move.worked("beta"), move.before.x
        first = x if self.previous is None else view.arithmetic.vector(self.previous)
        earlier = move.recorded(1)[0] if move.index else first
        yield from self._is_right_momentum(move, beta)
        ahead, gradient = x * (1 + beta) - earlier * beta, move.before.gradient
        if self.looks_ahead:
            gradient = view.setting.oracle.gradient(ahead)
            yield move.same(move.worked("ahead"), ahead, lambda n: n.x)
            yield move.same(move.worked("gradient"), gradient, lambda n: 4 * n.gradient)
        yield move.balance(
            move.shift,
            (earlier - x) * beta,
            gradient * (move.size * move.sense),
            allowance=lambda n: n.x + 4 * n.gradient * move.size,
        )

    def _is_right_momentum(self, move: Move, beta: Number) -> Iterator[Verdict]:
        arithmetic, size = move.view.arithmetic, move.view.size
        if isinstance(self.momentum, InIndex):
            slips = [beta - self.momentum.function(arithmetic)(move.index)]
        elif not isinstance(self.momentum, str):
            slips = [beta - arithmetic.number(self.momentum)]
        elif move.index:
            old, new = move.worked("t", 1), move.worked("t")
            slips = [(new * new - new) / (old * old) - 1, beta - (old - 1) / new]
        else:
            slips = [beta, move.worked("t") - 1]
        return (move.judge(slip, "=", 1 + size(beta), lambda n: 0) for slip in slips)

    def title(self, words: MethodWords) -> str:
        return self.called

    def _letter(self, words: MethodWords, k: int | Formula) -> Name:
        letter, varies = (
            words.notation.free("β", "μ", "γ").letter,
            isinstance(self.momentum, InIndex | str),
        )
        return Name(letter, words.notation.index(k) if varies else None)

    def _t(self, n: Notation, k: int | Formula) -> Name:
        return Name(n.free("t", "θ", "τ").letter, n.index(k))

    def _ahead(self, n: Notation, k: int | Formula) -> Name:
        return n.vector_name(n.free("z", "w", "y", "v").letter, k, raised=True)

    def constants(self, words: MethodWords) -> list[Constant]:
        n, k = words.notation, words.notation.k
        if isinstance(self.momentum, str):
            value: Formula = (self._t(n, k - 1) - 1) / self._t(n, k)
        else:
            value = (
                self.momentum.formula(n)
                if isinstance(self.momentum, InIndex)
                else n.given(self.momentum)
            )
        role = "the momentum of FISTA," if isinstance(self.momentum, str) else "the momentum"
        earlier = n.x(0) if self.previous is None else n.row([*map(n.given, self.previous)])
        return [
            Constant(role, self._letter(words, k), value),
            Constant("the point before the start", n.x(-1), earlier),
        ]

    def _push(self, words: MethodWords, k: int | Formula) -> Formula:
        return self._letter(words, k) * bracketed(words.notation.x(k) - words.notation.x(k - 1))

    def _update(self, words: MethodWords, k: int | Formula) -> Formula:
        n = words.notation
        if self.looks_ahead:
            return words.against(self._ahead(n, k), n.alpha(k) * n.nabla_f(self._ahead(n, k)))
        return words.against(n.x(k), n.alpha(k) * n.g(k)) + self._push(words, k)

    def description(self, words: MethodWords, facts: QuadraticFacts | None) -> Iterator[Block]:
        n, k = words.notation, words.notation.k
        update = equation(n.x(k + 1), self._update(words, k))
        if self.looks_ahead:
            yield say("Each step looks ahead, and goes on from there:", lead="Method.")
            yield display([equation(self._ahead(n, k), n.x(k) + self._push(words, k)), update])
        else:
            yield say(
                "With ", equation(n.g(k), n.nabla_f(n.x(k))), ", each step is", lead="Method."
            )
            yield display(update)
        pieces: list[Piece] = [
            "Here ",
            *listed([equation(c.name, c.value) for c in self.constants(words)]),
            ". ",
        ]
        if isinstance(self.momentum, str):
            later = equation(self._t(n, k), (1 + Root(1 + 4 * self._t(n, k - 1) ** 2)) / 2)
            pieces += [
                "As in FISTA, ",
                equation(self._t(n, 0), 1),
                " and ",
                later,
                "; the first step has no momentum. ",
            ]
        yield say(*pieces, *self.steps.description(words, facts)[0])

    def stages(self, working: Working) -> list[Stage]:
        return [*self.steps.stages(working), self._worked] if working.step else []

    def _exact_beta(self, working: Working) -> Number:
        """Whatever arithmetic took the step."""
        with contextlib.suppress(NoShortForm):
            if isinstance(self.momentum, InIndex):
                return self.momentum.function(Exact(working.run.problem.assumptions))(working.index)
        return working.worked("beta") if isinstance(self.momentum, InIndex | str) else self.momentum

    def _worked(self, working: Working) -> Iterable[Block]:
        n, k, words, lines = working.n, working.index, working.words, working.lines
        earlier = working.run.points[k - 1].x if k else self.previous or working.shown_x
        beta, x = n.show(self._exact_beta(working)), n.vector(working.shown_x)
        size = n.show(working.run.step_size(k))
        if working.worked("t") is not None and k:
            lines.append(equation(self._t(n, k), n.show(working.worked("t"))))
        has_push = bool(k or self.previous)
        if isinstance(self.momentum, InIndex | str) and has_push:
            lines.append(equation(self._letter(words, k), beta))
        is_negative, beta = split_sign(beta)
        push = times(beta, n.vector(map(difference, working.shown_x, earlier)))
        pushes = [("-" if is_negative else "+", push)] if has_push else []
        if self.looks_ahead:
            ahead, name = n.vector(working.worked("ahead")), self._ahead(n, k)
            route = if_fits(sum_of([("+", x), *pushes]), 48) if has_push else n.x(k)
            lines.append(
                equation(
                    name,
                    n.x(k) + self._push(words, k) if has_push and k <= 1 else None,
                    route,
                    ahead,
                )
            )
            gradient = n.vector(working.worked("gradient"))
            lines.append(equation(n.nabla_f(name), gradient))
            numbers = words.against(ahead, times(size, gradient))
        else:
            numbers = sum_of(
                [*terms_of(words.against(x, times(size, n.vector(working.g)))), *pushes]
            )
        formula = self._update(words, k) if working.full or k == 1 else None
        lines.append(next_iterate(working, formula, if_fits(numbers, 64)))
        return ()

    def listing(self, words: MethodWords) -> Callable[..., Any]:
        return listings.nesterov if self.looks_ahead else listings.heavy_ball

    def direction_in(self, world: World, k: int) -> Vector:
        return (_reached(world, k) - world("x", k)) / world("alpha", k)

    def iterate_in(self, world: World, k: int) -> Vector | None:
        if world.has(VELOCITY, k + 1):
            return world("x", k) + world(VELOCITY, k + 1) / _velocity_factor(world, k + 1)
        return (
            None
            if any(world.has(kind, k) for kind in kinds_in("d ascent move backward"))
            else _reached(world, k)
        )

    @classmethod
    def design(cls, chance: random.Random, size: int) -> Design:
        options = {"direction": cls.name, **fixed_options(chance)}
        options["momentum"] = chance.choice([fmpq(1, n) for n in (2, 2, 3, 4, 5)])
        return Design(*curvature_and_error(chance, size, gentle=True), options)

    def is_instructive(self, points: Sequence[Point]) -> bool:
        return points[-1].f < points[1].f < points[0].f if points[2:] else points[1].f < points[0].f


@dataclass(frozen=True)
class HeavyBall(_Momentum):
    name, called, looks_ahead = "heavy-ball", "the heavy ball method", False


@dataclass(frozen=True)
class Nesterov(_Momentum):
    name, called, looks_ahead, shows_gradient = "nesterov", "Nesterov's method", True, False
