"""What a lecturer would write without symdescent. Run as a script, it is the SymPy peer."""

from __future__ import annotations

from typing import Any


def rosenbrock() -> int:
    import numpy as np

    def f(v: Any) -> float:
        return 100 * (v[1] - v[0] ** 2) ** 2 + (1 - v[0]) ** 2

    def gradient(v: Any) -> Any:
        return np.array(
            [-400 * v[0] * (v[1] - v[0] ** 2) - 2 * (1 - v[0]), 200 * (v[1] - v[0] ** 2)]
        )

    x, steps = np.array([-1.2, 1.0]), 0
    while np.linalg.norm(g := gradient(x)) > 1e-4:
        size, value, slope = 1.0, f(x), g @ g
        while f(x - size * g) > value - 1e-4 * size * slope:
            size /= 2
        x, steps = x - size * g, steps + 1
    return steps


def scipy_bfgs() -> Any:
    from scipy.optimize import minimize, rosen, rosen_der

    return minimize(rosen, [-1.2, 1.0], jac=rosen_der, method="BFGS")


def dense(matrix: Any, b: Any, steps: int) -> Any:
    x = 0 * b
    for _ in range(steps):
        g = matrix @ x - b
        x = x - (g @ g) / (g @ (matrix @ g)) * g
    return x


def sympy_script(steps: int) -> None:
    import sympy

    x, y, t = sympy.symbols("x y t")
    f = 4 * x**2 - 4 * x * y + 2 * y**2
    gradient, point = sympy.Matrix([f.diff(x), f.diff(y)]), sympy.Matrix([2, 3])
    for _ in range(steps):
        ray = point - t * gradient.subs({x: point[0], y: point[1]})
        phi = sympy.expand(f.subs({x: ray[0], y: ray[1]}))
        (size,) = sympy.solve(phi.diff(t), t)
        point = ray.subs(t, size)
        print(sympy.latex(size), sympy.latex(point))


if __name__ == "__main__":
    sympy_script(1000)
