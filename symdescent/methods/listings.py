"""The methods in a few plain lines each, for algorithm boxes. Tests run them against the engine.

They carry no annotations or docstrings, since latexify would typeset those too.
"""
# ruff: noqa: ANN001, ANN201, B007
# mypy: allow-untyped-defs

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # Only tests run them, and NumPy would add a sixth to every command's time.
    from numpy import dot
    from numpy.linalg import solve


def steepest(grad, step, x, N):
    for k in range(N):
        d = -grad(x)
        alpha = step(x, d)
        x = x + alpha * d
    return x


def newton(grad, hess, step, x, N):
    for k in range(N):
        d = solve(hess(x), -grad(x))
        alpha = step(x, d)
        x = x + alpha * d
    return x


def conjugate(grad, step, x, N):
    g = grad(x)
    d = -g
    for k in range(N):
        alpha = step(x, d)
        x = x + alpha * d
        h = grad(x)
        d = -h + dot(h, h) / dot(g, g) * d
        g = h
    return x


def projection(grad, project, s, step, x, N):
    for k in range(N):
        d = project(x - s * grad(x)) - x
        alpha = step(x, d)
        x = x + alpha * d
    return x


def exact(grad, Q, x, d):
    g = grad(x)
    return -dot(g, d) / dot(d, Q @ d)


def armijo(f, grad, alpha, beta, sigma, x, d):
    p = dot(grad(x), d)
    while f(x + alpha * d) > f(x) + sigma * alpha * p:
        alpha = beta * alpha
    return alpha


def polak_ribiere(grad, step, x, N):
    g = grad(x)
    d = -g
    for k in range(N):
        alpha = step(x, d)
        x = x + alpha * d
        h = grad(x)
        d = -h + dot(h, h - g) / dot(g, g) * d
        g = h
    return x


def quasi_newton(grad, update, step, H, x, N):
    for k in range(N):
        g = grad(x)
        d = -dot(H, g)
        s = step(x, d) * d
        x = x + s
        H = update(H, s, grad(x) - g)
    return x


def direct_quasi_newton(grad, update, step, B, x, N):
    for k in range(N):
        g = grad(x)
        d = solve(B, -g)
        s = step(x, d) * d
        x = x + s
        B = update(B, s, grad(x) - g)
    return x


def heavy_ball(grad, alpha, beta, p, x, N):
    for k in range(N):
        z = x + beta(k) * (x - p)
        p = x
        x = z - alpha(k) * grad(x)
    return x


def nesterov(grad, alpha, beta, p, x, N):
    for k in range(N):
        z = x + beta(k) * (x - p)
        p = x
        x = z - alpha(k) * grad(z)
    return x


def coordinate(grad, axis, step, x, N):
    for k in range(N):
        e = axis(k)
        d = -dot(grad(x), e) * e
        alpha = step(x, d)
        x = x + alpha * d
    return x


def secant(grad, step, p, x, N):
    for k in range(N):
        d = -grad(x) * (x - p) / (grad(x) - grad(p))
        p = x
        x = x + step(x, d) * d
    return x


def gauss_newton(normal, grad, step, x, N):
    for k in range(N):
        d = solve(normal(x), -grad(x))
        alpha = step(x, d)
        x = x + alpha * d
    return x


def frank_wolfe(grad, vertex, step, x, N):
    for k in range(N):
        d = vertex(grad(x)) - x
        alpha = step(x, d)
        x = x + alpha * d
    return x


def rosen(grad, projector, step, x, N):
    for k in range(N):
        d = -dot(projector(x), grad(x))
        alpha = step(x, d)
        x = x + alpha * d
    return x


def along(step, x, d):
    alpha = step(x, d)
    return x + alpha * d
