"""usage: pmica_twin.py

Example 4.2 of Li, Dong and Gibali (2022) in NumPy alone, and how far rounding moves its iteration counts.
"""
from typing import Any

import numpy as np

Array = Any
NODES, STEP, DELTA, ERRORS = 1000, 0.35, 1.8, (0.01, 0.005, 0.001, 0.0005)
THETAS = (-3 / 4, -1 / 2, -1 / 4, -1 / 8, -1 / 16, -1 / 32)
T = (np.arange(NODES) + 0.5) / NODES


def inner(x: Array, y: Array) -> Array:
    return x @ y / NODES


def first(x: Array) -> Array:
    return x + 2 * T * np.exp(T) / (np.e * np.sqrt(np.e**2 - 1)) * (1 - inner(T * np.exp(T), np.cos(x)))


def second(x: Array) -> Array:
    return x + np.sqrt(21) / 7 * (T + 0.5 - T * np.exp(-(x**2)).mean() - inner(T, np.exp(-(x**2))))


def contract(operator: Any, v: Array) -> tuple[Array, float]:
    """y, and how much nearer to every solution it is than v, in squares."""
    z = v - STEP * operator(v)
    z /= max(inner(z, z) ** 0.5, 1)
    d = v - z - STEP * (operator(v) - operator(z))
    beta = inner(v - z, d) / inner(d, d)
    return v - DELTA * beta * d, DELTA * (2 - DELTA) * beta * inner(v - z, d)


def project(x: Array, normals: Array, bounds: Array) -> Array:
    """Onto two half-spaces: the nearest of the feasible points that each set of active faces gives."""
    gram, excess = inner(normals, normals.T), inner(normals, x) - bounds
    points = [x - np.linalg.lstsq(gram[np.ix_(faces, faces)], excess[faces], rcond=1e-14)[0] @ normals[faces] for faces in ([0], [1], [0, 1])]
    feasible = [point for point in [x, *points] if (inner(normals, point) - bounds < 1e-12 * gram.diagonal() ** 0.5 + 1e-300).all()]
    return min(feasible or points[2:], key=lambda point: float(inner(point - x, point - x)))


def norms(start: Array) -> Array:
    """Of each iterate, until the least error is reached."""
    past = [start] * (len(THETAS) + 1)
    while inner(past[-1], past[-1]) > ERRORS[-1] ** 2:
        x = past[-1]
        v = x + sum(theta * (past[-1 - k] - past[-2 - k]) for k, theta in enumerate(THETAS))
        y, slack = max((contract(operator, v) for operator in (first, second)), key=lambda found: float(inner(found[0] - x, found[0] - x)))
        past.append(project(start, np.array([v - y, start - x]), np.array([(inner(v - y, v + y) - slack) / 2, inner(start - x, x)])))
    return np.sqrt(np.square(past[len(THETAS) :]).mean(axis=1))


def main() -> None:
    runs = [norms(1 + 1e-12 * seed * np.cos(seed * T)) for seed in range(101)]
    counts = np.array([[np.argmax(run <= error) for error in ERRORS] for run in runs])
    for error, own, spread in zip(ERRORS, counts[0], np.percentile(counts, [0, 50, 100], axis=0).T):
        print(f"| {error} | {own} | {spread[0]:.0f} to {spread[2]:.0f}, median {spread[1]:.0f} |")
    print("Two runs differ by", ", ".join(f"{abs(runs[1][n] / runs[0][n] - 1):.0e} after {n}" for n in (10, 20, 30, 40, 50, 60, 80)))


if __name__ == "__main__":
    main()
