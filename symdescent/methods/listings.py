"""The methods in a few plain lines each, for algorithm boxes. Tests run them against the engine.

They carry no annotations or docstrings, since latexify would typeset those too.
"""
# ruff: noqa: ANN001, ANN201, B007
# mypy: allow-untyped-defs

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
