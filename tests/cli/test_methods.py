"""Each method's first steps, against NumPy written from the papers' formulas."""
import itertools

import numpy as np
import pytest
from numpy.linalg import norm
from support import deblur, load, save_float

STEPS, ETA, SHAPE = 5, 0.03, (6, 7)


class Problem:
    """Two lopsided blurs as dense matrices, with the prior l1 or none."""

    def __init__(self, prior):
        random = np.random.default_rng(1)
        self.eta = ETA if prior == "l1" else 0
        sharp = load(save_float("in.tif", random.uniform(size=SHAPE)))
        self.matrices = []
        for index, shape in enumerate([(2, 3), (3, 2)]):
            kernel = random.uniform(size=shape)
            np.savetxt(f"{index}.txt", kernel)
            columns = [sum(kernel[y, x] * np.roll(unit.reshape(SHAPE), (y - shape[0] // 2, x - shape[1] // 2), (0, 1))
                           for y, x in np.ndindex(shape)).ravel() for unit in np.eye(sharp.size)]
            self.matrices.append(np.array(columns).T / kernel.sum())
        self.start = np.mean([a @ sharp.ravel() for a in self.matrices], axis=0)
        self.forces = [lambda x, a=a: a.T @ a @ (x - sharp.ravel()) for a in self.matrices]

    def mean_force(self, x):
        return np.mean([force(x) for force in self.forces], axis=0)

    def resolve(self, x, step):
        return np.sign(x) * np.maximum(abs(x) - step * self.eta, 0)

    def descend(self, force, x, step=1.0):
        return self.resolve(x - step * force(x), step)

    def tseng(self, force, x, step, factor, growth=0.0):
        y = self.descend(force, x, step)
        return y - step * (force(y) - force(x)), min(factor * norm(x - y) / norm(force(x) - force(y)), step + growth)

    def search(self, force, x, mu):
        for step in (0.5**k for k in itertools.count()):
            y = self.descend(force, x, step)
            if step * norm(force(x) - force(y)) <= mu * norm(x - y):
                return step

    def contract(self, force, x, step, delta):
        y = self.descend(force, x, step)
        d = x - y - step * (force(x) - force(y))
        beta = (x - y) @ d / (d @ d)
        return x - delta * beta * d, delta * (2 - delta) * beta * ((x - y) @ d), self.resolve(x - step * delta * beta * force(y), step * delta * beta)


def project(point, half_spaces):
    """Tries every set of active constraints <a, z> <= b."""
    half_spaces = [(a, b) for a, b in half_spaces if a.any()]
    for size in range(1, len(half_spaces) + 1):
        for active in itertools.combinations(half_spaces, size):
            a, b = map(np.array, zip(*active))
            multipliers = np.linalg.solve(a @ a.T, a @ point - b)
            z = point - a.T @ multipliers
            if multipliers.min() >= 0 and all(normal @ z <= bound + 1e-12 for normal, bound in half_spaces):
                return z
    return point


def nearer(to, than, slack=0.0):
    return 2 * (than - to), than @ than - to @ to - slack


def beyond(start, x):
    return start - x, (start - x) @ x


def extrapolated(xs, most, bound):
    step = xs[-1] - xs[-2]
    return xs[-1] + (min(most, bound(norm(step))) * step if step.any() else 0)


def viscosity(p, xs, n, state):
    x, results = xs[-1], []
    for force in p.forces:
        step = p.search(force, x, 0.95)
        y = p.descend(force, x, step)
        normal = x - step * force(x) - y
        results.append(project(x - step * force(y), [(normal, normal @ y)]))
    return x / 2 / (n + 1) + n / (n + 1) * np.mean(results, axis=0)


def tseng(p, xs, n, state, a=None, b=None, bound=None):
    r = extrapolated(xs, 0.25, bound or (lambda length: 1 / ((n + 1) ** 1.1 * length)))
    ts, state["steps"] = zip(*(p.tseng(force, r, step, 0.95) for force, step in zip(p.forces, state["steps"])))
    a = a or 1 / (n + 1)
    b = b or 0.99 * (1 - a)
    return a * xs[-1] / 2 + (1 - a - b) * xs[-1] + b * max(ts, key=lambda t: norm(t - r))


def mann_tseng(p, xs, n, state, relaxation=None, growth=None):
    r = extrapolated(xs, 0.25, lambda length: 1 / ((n + 1) ** 1.1 * max(length, length**2)))
    ts, state["steps"] = zip(*(p.tseng(force, r, step, 0.95 * (relaxation or 1 + 1 / (n + 1)), growth or (n + 1) ** -1.4)
                               for force, step in zip(p.forces, state["steps"])))
    return max((t / 4 + 3 / 4 * p.descend(force, t) for force, t in zip(p.forces, ts)), key=lambda u: norm(u - r))


def pmica(p, xs, n, state, searches=False, thetas=(-0.75, -0.5, -0.25, -0.125, -0.0625)):
    v = xs[-1] + sum(theta * (xs[-1 - k] - xs[-2 - k]) for k, theta in enumerate(thetas[:n]))
    results = [p.contract(force, v, p.search(force, v, 0.9) if searches else 0.68, 0.6) for force in p.forces]
    y, slack, _ = max(results, key=lambda result: norm(result[0] - xs[-1]))
    return project(xs[0], [nearer(y, v, slack), beyond(xs[0], xs[-1])])


def cesaro(p, xs, n, state, halpern=False):
    u = extrapolated(xs, 0.5, lambda length: 1 / (n**2 * length))
    w, state["step"] = p.tseng(p.mean_force, u, state["step"], 0.785)
    mean = np.mean([0.75 * w + 0.25 * p.descend(force, w) for force in p.forces], axis=0)
    a, b = 1 / (n + 1), n / (n + 1) / 2
    return a * (xs[0] if halpern else xs[-1] / 2) + (1 - a - b) * xs[-1] + b * mean


def hybrid(p, xs, n, state):
    x = xs[-1]
    state["cuts"].append(nearer(max((0.75 * x + 0.25 * p.descend(force, x) for force in p.forces), key=lambda u: norm(u - x)), x))
    return project(xs[0], state["cuts"])


def fista(p, xs, n, state):
    """Beck and Teboulle's (4.1) to (4.3)."""
    t, x = state.get("t", 1), p.descend(p.mean_force, state.get("y", xs[-1]))
    state["t"] = (1 + np.sqrt(1 + 4 * t * t)) / 2
    state["y"] = x + (t - 1) / state["t"] * (x - xs[-1])
    return x


def gibali_thong(p, xs, n, state, mann):
    t, state["step"] = p.tseng(p.mean_force, xs[-1], state["step"], 0.95)
    a, b = 1 / (n + 1), 0.99 * n / (n + 1)
    return (1 - a - b) * xs[-1] + b * t if mann else a * xs[-1] / 2 + (1 - a) * t


def inertial_forward_backward(p, xs, n, state, halpern):
    r = extrapolated(xs, 0.25, lambda length: 1 / ((n + 1) ** 1.1 * length))
    a, b = 1 / (n + 1), 0.99 * n / (n + 1)
    return a * (xs[0] if halpern else r / 2) + (1 - a - b) * r + b * p.descend(p.mean_force, r, 0.5)


def hybrid_pc(p, xs, n, state, second):
    results = [p.contract(force, xs[-1], 0.25, 1.5) for force in p.forces]
    return project(xs[0], [beyond(xs[0], xs[-1])] + [nearer(w if second else z, xs[-1], slack) for z, slack, w in results])


METHODS = {
    "viscosity": viscosity,
    "tseng": tseng,
    "mann-tseng": mann_tseng,
    "pmica": pmica,
    "pmica --set line-search=1": lambda *given: pmica(*given, searches=True),
    "cesaro": cesaro,
    "halpern-cesaro": lambda *given: cesaro(*given, halpern=True),
    "hybrid": hybrid,
    "forward-backward": lambda p, xs, n, state: p.descend(p.mean_force, xs[-1]),
    "fista": fista,
    "tseng --set a_n=1/(100*n+1)": lambda p, xs, n, state: tseng(p, xs, n, state, a=1 / (100 * n + 1)),
    "tseng --set b_n=(1-a_n)/2 --set c_n=0.01/n^2": lambda p, xs, n, state: tseng(p, xs, n, state, b=n / (n + 1) / 2, bound=lambda length: 0.01 / n**2 / length),
    "tseng --set xi_n=min(0.25,1/(last_step^4+n^2))": lambda p, xs, n, state: tseng(p, xs, n, state, bound=lambda length: 1 / (length**4 + n**2)),
    "mann-tseng --set p_n=0.3/n^2 --set q_n=1+0.1/n": lambda p, xs, n, state: mann_tseng(p, xs, n, state, 1 + 0.1 / n, 0.3 / n**2),
    "pmica --set theta_n=0.1/(n+k)": lambda p, xs, n, state: pmica(p, xs, n, state, thetas=[0.1 / (n + k) for k in range(5)]),
    "mtta": lambda *given: gibali_thong(*given, mann=True),
    "vtta": lambda *given: gibali_thong(*given, mann=False),
    "htfbsa": lambda *given: inertial_forward_backward(*given, halpern=True),
    "mvifbsa": lambda *given: inertial_forward_backward(*given, halpern=False),
    "hybrid-pc1": lambda *given: hybrid_pc(*given, second=False),
    "hybrid-pc2": lambda *given: hybrid_pc(*given, second=True),
}


@pytest.mark.parametrize("prior", ["none", "l1"])
@pytest.mark.parametrize("method", METHODS)
def test_first_steps(method, prior):
    problem = Problem(prior)
    xs, state = [problem.start] * 2, {"step": 0.5, "steps": [0.5, 0.5], "cuts": []}
    for n in range(1, STEPS + 1):
        xs.append(METHODS[method](problem, xs, n, state))
    deblur("-k", "0.txt", "-k", "1.txt", "--plain", "--prior", f"{prior}:{ETA}", "-n", STEPS, "-s", *method.split(), "in.tif", "out.tif")
    assert norm(load("out.tif").ravel() - xs[-1]) < 1e-3 * norm(xs[-1] - xs[-2])
