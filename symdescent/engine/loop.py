"""The iteration, written once for every method and every kind of number."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

from symdescent.arithmetic.kinds import OutsideDomain
from symdescent.arithmetic.signs import Undecided
from symdescent.basics.optional import present
from symdescent.engine.method import Goal, Method, Trait
from symdescent.engine.record import Bearing, Halt, Point, Step, Stop
from symdescent.engine.setting import Setting
from symdescent.engine.stopping import Watch

Observer = Callable[[int, Point], None]


def iterate(
    setting: Setting,
    method: Method,
    goal: Goal,
    points: list[Point],
    observe: Observer,
    numeric: bool,
) -> Stop:
    """Extend `points` until the run stops. If an error is raised, they hold all that was done.

    The last point may come from an exact run; what is known exactly of it is kept.
    """
    working = method.converted(setting.arithmetic)
    direction, measures = working.direction, method.has(Trait.OWN_RESIDUAL)
    choose = working.step if method.has(Trait.ALONG_AXES) else working.rule.step
    watch = Watch(setting, method, goal, numeric)
    here, before = (
        resumed(setting, points[-1]),
        resumed(setting, points[-2]) if points[1:] else None,
    )
    while True:
        index, known = len(points) - 1, points[-1]
        bearing: Bearing | None = None
        step: Step | None = None
        try:
            if measures:
                bearing = direction.bearing(setting, index, here, before)
            residual = present(bearing.residual) if bearing else here.gradient
            if stop := watch.stop(index, here, residual, before):
                if method.has(Trait.ESTIMATES):
                    with contextlib.suppress(Halt, ArithmeticError, Undecided):
                        bearing = direction.bearing(setting, index, here, before)
                return stop
            observe(index, here)
            bearing = bearing or direction.bearing(setting, index, here, before)
            chosen = choose(setting, index, here, bearing)
            following = setting.moved(here, bearing.direction, chosen.size, index)
            step = chosen
        except Halt as halt:
            return halt.stop
        except (OutsideDomain, ZeroDivisionError):
            return Stop(
                "failed", "the next step leads to a point where f or its gradient is undefined"
            )
        except OverflowError:
            return watch.straying.overflowed(here, before)
        finally:
            points[-1] = Point(*known[:4], known.bearing or bearing, step)
        before = points[-1] if here is known and not known.bearing else Point(*here[:4], bearing)
        here = following
        points.append(following)


def resumed(setting: Setting, point: Point) -> Point:
    """A recorded point and its direction, in the setting's arithmetic."""
    if point.arithmetic == setting.arithmetic.name:
        return point
    arithmetic, bearing = setting.arithmetic, point.bearing
    if bearing:
        worked = {name: arithmetic.converted(value) for name, value in bearing.worked.items()}
        bearing = Bearing(arithmetic.vector(bearing.direction), worked)
    return setting.point(arithmetic.vector(point.x))._replace(bearing=bearing)
