"""Methods and problems of one's own."""
import csv
import os
import re
import subprocess
from pathlib import Path

import deblur
import numpy as np
import pytest
import scipy.sparse
from PIL import Image
from scipy.ndimage import convolve
from scipy.sparse.linalg import aslinearoperator, lsqr

ROOT = Path(__file__).resolve().parents[2]
SHARP = np.asarray(Image.open(ROOT / "images/astronaut.png"))[80:140, 180:250]
BLURS = [deblur.disk(3), deblur.motion(9, 20)]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)


def landweber(problem):
    x = problem.start
    while True:
        x = x - sum(a.gradient(x) for a in problem.operators) / len(problem.operators)
        yield x


def proximal_gradient(problem):
    x = problem.start
    step = 1 / problem.lipschitz
    while True:
        x = problem.resolvent(x - step * np.mean([a.gradient(x) for a in problem.operators], axis=0), step)
        yield x


def problem_of(picture, kernels, look, **options):
    """Lets `look` see the problem while it lasts."""
    def method(problem):
        look(problem)
        yield problem.start
    deblur.compare([picture], kernels, [method], iterations=1, **options)


def test_the_manual_leads_from_a_method_to_a_paper():
    Path("images").symlink_to(ROOT / "images")
    exec(blocks("experiments.md", "python")[0], {})
    Path("paper.tex").write_text(blocks("experiments.md", "latex")[0])
    log = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper.tex"], check=True, capture_output=True, text=True).stdout
    text = subprocess.run(["pdftotext", "paper.pdf", "-"], check=True, capture_output=True, text=True).stdout
    assert "Overfull" not in log
    assert " ".join(text.split()).count("Form: plain; prior: box; noise: 1; boundary: periodic.") == 3
    assert len(re.findall(r"heavy.ball", text)) == 1 + 1 + 3


@pytest.mark.parametrize("method, options", [
    (landweber, {"plain": True}),
    (landweber, {"plain": True, "boundary": "free", "noise": 2, "start": "zero"}),
    (proximal_gradient, {"plain": True, "prior": "l1:0.01", "noise": 2, "seed": 5}),
    (proximal_gradient, {"plain": True, "prior": "box", "tolerance": 0.2}),
    (proximal_gradient, {"settings": {"epsilon": 0.01}}),
], ids=str)
@pytest.mark.parametrize("picture", [SHARP, SHARP[..., 1]], ids=["rgb", "grey"])
def test_a_generator_matches_the_built_in_solver(method, options, picture):
    rows = deblur.compare([picture], BLURS, solvers=["forward-backward", method], iterations=30, **options).rows
    assert [row["solver"] for row in rows] == ["forward-backward"] * 3 + [method.__name__] * 3
    for built_in, own in zip(rows[:3], rows[3:]):
        assert own["psnr_db"] == pytest.approx(built_in["psnr_db"], abs=0.02)
        assert (own["iterations"], own["blurred_psnr_db"]) == (built_in["iterations"], built_in["blurred_psnr_db"])


def test_the_rows_are_those_of_the_command():
    Image.fromarray(SHARP).save("in.png")
    deblur.compare(["in.png"], BLURS, ["tseng", "fista"], iterations=5, noise=[0, 2], settings={"inertia": [0, 0.5], "a_n": "1/(n+9)"}).save_csv("ours.csv")
    subprocess.run([os.environ["DEBLUR"], *"compare in.png -d 3 -m 9,20 -s tseng,fista -n 5 --noise 0,2 --set inertia=0,0.5 --set a_n=1/(n+9) --csv its.csv".split()],
                   check=True, capture_output=True)
    ours, its = ([{**row, "seconds": None} for row in csv.DictReader(Path(name).read_text().splitlines())] for name in ("ours.csv", "its.csv"))
    assert len(ours) == 3 * 2 * 3
    assert ours == its


@pytest.mark.parametrize("boundary", ["periodic", "free"])
def test_an_operator_has_its_adjoint_and_its_gradient(boundary):
    def look(problem):
        a = problem.operators[0]
        x, y = np.random.default_rng(1).normal(size=(2, *problem.start.shape))
        assert np.vdot(a.forward(x), y) == pytest.approx(np.vdot(x, a.adjoint(y)), rel=1e-3)
        assert a.lipschitz == pytest.approx(1)
        assert a.gradient(x) == pytest.approx(a.adjoint(a.forward(x) - a.data), abs=1e-4)
    problem_of(SHARP, [np.arange(15.0).reshape(3, 5)], look, plain=True, boundary=boundary)


def test_scipy_takes_an_operator():
    kernel, sharp = np.array([[0, 1, 0], [0, 6, 2], [0, 0, 1]]) / 10, SHARP[..., 1] / 255

    def look(problem):
        a = problem.operators[0]
        assert a.data == pytest.approx(convolve(sharp, kernel, mode="wrap"), abs=1e-5)
        assert lsqr(aslinearoperator(a), a.data.ravel())[0] == pytest.approx(sharp.ravel(), abs=1e-3)
    problem_of(sharp, [kernel], look, plain=True)


def raises(problem):
    yield problem.start
    raise KeyError("mine")


def wrong_shape(problem):
    yield problem.start[1:]


def returns(problem):
    return problem.start


def overflows(problem):
    yield problem.start * np.nan


@pytest.mark.parametrize("method, error, words", [
    (raises, KeyError, "raises failed in iteration 2"), (wrong_shape, ValueError, r"wrong_shape.*\(60, 70, 3\)"),
    (returns, TypeError, "must yield"), (overflows, ArithmeticError, "diverged")])
def test_a_method_that_fails_is_named_and_the_finished_rows_are_kept(method, error, words):
    with pytest.raises(error, match=words) as caught:
        deblur.compare([SHARP], BLURS[:1], [method, "tseng", landweber], iterations=3)
    assert [row["psnr_db"] is None for row in caught.value.runs.rows] == [True, False, False]
    caught.value.runs.save_table("table.md")


def test_a_bad_ending_or_formula_is_a_value_error():
    runs = deblur.compare([SHARP], BLURS[:1], iterations=2)
    for save in (runs.save_table, runs.save_plot, runs.save_montage):
        with pytest.raises(ValueError, match="end the name in"):
            save("paper.docx")
    with pytest.raises(ValueError, match="a_n=1/"):
        deblur.simulate(SHARP, BLURS, settings={"a_n": "1/"})
    assert os.listdir() == []


def test_simulate_shows_each_iterate_with_its_errors():
    seen, sharp = [], SHARP / 255
    result = deblur.simulate(sharp, BLURS, plain=True, iterations=4, callback=lambda iteration: seen.append(iteration.image))
    assert len(seen) == 5
    assert result.figure_error == pytest.approx([np.linalg.norm(x - sharp) for x in seen], rel=1e-3)
    assert result.cauchy_error[1:] == pytest.approx([np.linalg.norm(x - last) for last, x in zip(seen, seen[1:])], rel=1e-3)


def test_the_manuals_sparse_signal_is_recovered():
    names = {}
    exec(blocks("python.md", "python")[1], names)
    assert names["found"].iterations < 300
    assert np.mean((names["found"].x - names["signal"]) ** 2) < 5e-5


@pytest.mark.parametrize("kind", [np.asarray, scipy.sparse.csr_matrix, aslinearoperator])
def test_solve_takes_any_kind_of_matrix(kind):
    matrix, data = np.random.default_rng(1).normal(size=(30, 8)), np.arange(30.0)
    found = deblur.solve([(kind(matrix), data)], np.zeros(8), "forward-backward", tolerance=1e-12)
    assert found.x == pytest.approx(np.linalg.lstsq(matrix, data, rcond=None)[0])


def test_solve_takes_functions_and_passes_their_errors_on():
    found = deblur.solve([lambda x: x - [2, -3]], [0, 0], "fista", resolvent=lambda x, step: x.clip(-1, 1), tolerance=1e-9)
    assert found.x == pytest.approx([1, -1])
    with pytest.raises(ZeroDivisionError):
        deblur.solve([lambda x: 1 // 0], [0, 0])
    with pytest.raises(ValueError, match="shape"):
        deblur.solve([lambda x: x[:1]], [0, 0])
