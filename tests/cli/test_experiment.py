"""The experiment, and blur, psf and metrics."""
import re
from pathlib import Path

import numpy as np
import pytest
from skimage.metrics import peak_signal_noise_ratio, structural_similarity
from support import (IMAGES, ROOT, SAMPLES, SOLVERS, THREE, deblur, kernel_of, load, psnr, refused, release_only,
                     rows_of, sample, save, small_picture)


def logged(*arguments, column="psnr_db"):
    deblur(*arguments, "out.png", "--log", "log.csv", "-q")
    return [float(row[column]) for row in rows_of("log.csv")]


@pytest.mark.parametrize("path", sorted((ROOT / "tests/data/psf").glob("*.csv")), ids=lambda path: path.stem)
def test_kernels_equal_matlabs(path):
    family, *values = path.stem.split("-")
    expected = np.loadtxt(path, delimiter=",", ndmin=2)
    kernel = kernel_of(f"--{family}", ",".join(values))
    assert kernel.shape == expected.shape
    assert abs(kernel - expected).max() < 1e-6


@pytest.mark.parametrize("name", ["camera", "chelsea"])
def test_metrics_agree_with_scikit_image(name):
    deblur("blur", "-d", 2, "--noise", 3, IMAGES / f"{name}.png", "shot.png")
    a, b = sample(name), load("shot.png")
    figures = dict(line.split()[:2] for line in deblur("metrics", IMAGES / f"{name}.png", "shot.png").stdout.splitlines())
    ssim = structural_similarity(a, b, data_range=1, gaussian_weights=True, use_sample_covariance=False,
                                 channel_axis=2 if a.ndim == 3 else None)
    assert float(figures["PSNR"]) == pytest.approx(peak_signal_noise_ratio(a, b), abs=1e-3)
    assert float(figures["SSIM"]) == pytest.approx(ssim, abs=1e-5)
    assert float(figures["SNR"]) == pytest.approx(10 * np.log10((a**2).sum() / ((a - b) ** 2).sum()), abs=1e-3)


@release_only
@pytest.mark.parametrize("name, solver, prior, expected", [
    ("camera", "viscosity", "none", [15.853, 16.973, 24.964, 27.869]),
    ("camera", "tseng", "none", [15.858, 16.996, 25.152, 27.721]),
    ("astronaut", "viscosity", "none", [15.752, 17.023, 24.419, 27.469]),
    ("astronaut", "viscosity", "box", [15.756, 17.025, 24.485, 27.623]),
    ("astronaut", "tseng", "none", [15.770, 17.128, 24.635, 27.269]),
    ("astronaut", "tseng", "box", [15.769, 17.132, 24.722, 27.505]),
])
def test_plain_matches_an_independent_implementation(name, solver, prior, expected):
    course = logged(*THREE, "--plain", "-s", solver, "--prior", prior, "-n", 200, IMAGES / f"{name}.png")
    assert [course[n] for n in (1, 10, 50, 200)] == pytest.approx(expected, abs=0.02)


@release_only
@pytest.mark.parametrize("name", SAMPLES)
def test_the_defaults_are_exact_and_more_blurs_do_better(name):
    for solver, at_20 in (("viscosity", 42), ("tseng", 65)):
        course = logged(*THREE, "-s", solver, IMAGES / f"{name}.png")
        assert len(course) == 101
        assert course[100] > 100
        assert name != "astronaut" or course[20] > at_20
        assert (load("out.png") == sample(name)).all()
    deblur("compare", *THREE, IMAGES / f"{name}.png", "--csv", "runs.csv")
    runs = {frozenset(row["blurs"].split(" + ")): float(row["psnr_db"]) for row in rows_of("runs.csv")}
    exact = {frozenset(row["blurs"].split(" + ")) for row in rows_of("runs.csv") if row["iterations_to_exact"]}
    assert len(runs) == 7
    assert all(runs[more] > runs[fewer] or {more, fewer} <= exact for more in runs for fewer in runs if fewer < more)


@pytest.mark.parametrize("flags", [[], ["-s", "tseng"], ["--linear"]], ids=str)
def test_the_iteration_that_is_called_exact_is_so(flags):
    said = deblur(*THREE, *flags, "-n", 200, small_picture(), "out.png", "--csv", "runs.csv").stdout
    first = int(rows_of("runs.csv")[0]["iterations_to_exact"])
    assert f"from iteration {first}" in said
    assert "inf" not in said
    for iterations in (first - 1, first):
        deblur(*THREE, *flags, "-n", iterations, "--depth", 32, "in.png", "out.tif")
        assert (abs(load("out.tif").clip(0, 1) - load("in.png")).max() < 0.5 / 255) == (iterations == first)


def test_exact_runs_are_ranked_by_their_iterations_and_nothing_is_infinite():
    run = deblur("compare", *THREE, "-g", "1,1", "--combinations", "1+2+3,2+3,1,4", "-s", "viscosity,tseng", small_picture(),
                 "--csv", "runs.csv", "--log", "log.csv", "--report", "page.html", "--plot", "psnr.svg", "--table", "table.md")
    page = re.sub(r"data:[^\"]*", "", Path("page.html").read_text())
    assert not any(re.search(r"\b(inf|nan)\b", text) for text in (run.stdout, page, *(Path(name).read_text() for name in ("runs.csv", "log.csv", "psnr.svg", "table.md"))))
    ranked = [re.findall(r">([^<]+)</td>", row)[-1] for row in re.findall(r"<tr><td.*", page)]
    needed = sorted(int(row["iterations_to_exact"]) for row in rows_of("runs.csv") if row["iterations_to_exact"])
    assert len(set(needed)) > 2
    assert ranked == [*map(str, needed), *"-" * (8 - len(needed))]
    rings = re.findall(r'stroke-width[:="]+0\.5\b', Path("psnr.svg").read_text())
    assert len(rings) == len(needed)


def test_a_small_noise_costs_little():
    ends = [logged(*THREE, "--noise", noise, small_picture(side=64))[-1] for noise in (0, 1e-6, 7e-4, 8e-4, 1e-2)]
    assert ends[1] > ends[0] - 1 > 100
    assert abs(ends[2] - ends[3]) < 4
    assert ends[3] > 70 > ends[4] > 54


@release_only
def test_a_noisy_run_does_not_decay():
    course = logged(*THREE, "--noise", 2, IMAGES / "camera.png")
    assert course[-1] >= max(max(course) - 0.3, 28.5)


@release_only
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ["camera", "chelsea"])
def test_every_solver_gains_5_db(solver, name):
    course = logged(*THREE, "-s", solver, IMAGES / f"{name}.png")
    assert course[-1] >= course[0] + 5


@pytest.mark.parametrize("prior", ["none", "box", "l1", "tv", "dct", "bm3d", "learned"])
@pytest.mark.parametrize("mode", [[], ["--plain", "-s", "forward-backward"], ["--boundary", "free"]], ids=str)
def test_every_prior_works_in_the_experiment(prior, mode):
    course = logged("-d", 3, "-m", "9,30", "--noise", 1, "--prior", prior, "-n", 20, *mode, small_picture(side=64))
    assert course[-1] > course[0] + 1.5


def test_what_is_printed_and_logged():
    run = deblur(*THREE, "-n", 3, small_picture(), "out.png", "--log", "log.csv", "--save-blurred", "a/b")
    assert "blurs its input itself" in run.stderr.splitlines()[0]
    assert "deblur restore" in run.stderr.splitlines()[0]
    assert [line.split()[0] for line in run.stdout.splitlines()] == ["iteration"] * 4 + ["form"] + ["blurred"] * 3 + ["restored", "time"]
    printed = [float(figure) for figure in re.findall(r"PSNR +(\S+)", run.stdout)]
    assert printed[-1] == pytest.approx(psnr(load("out.png"), load("in.png")), abs=1e-3)
    assert printed[5] == pytest.approx(psnr(load("a/b/blurred-2.png"), load("in.png")), abs=0.01)
    assert Path("log.csv").read_text().startswith("iteration,psnr_db,cauchy_error,figure_error,seconds\n0,")
    assert [float(row["psnr_db"]) for row in rows_of("log.csv")] == pytest.approx(printed[:4], abs=1e-3)


@pytest.mark.parametrize("boundary", ["periodic", "free"])
def test_the_logged_errors_are_euclidean_norms(boundary):
    for count in (2, 3):
        deblur(*THREE, "--boundary", boundary, "-n", count, "--depth", 32, small_picture(), f"{count}.tif", "--log", "log.csv")
    last = rows_of("log.csv")[3]
    assert float(last["cauchy_error"]) == pytest.approx(np.linalg.norm(load("3.tif") - load("2.tif")), rel=1e-3)
    assert float(last["figure_error"]) == pytest.approx(np.linalg.norm(load("3.tif") - load("in.png")), rel=1e-3)


def test_a_saved_jpeg_is_measured_as_saved():
    run = deblur(*THREE, small_picture(), "out.JPG", "--jpeg-quality", 70)
    assert float(re.findall(r"PSNR +(\S+)", run.stdout)[-1]) == pytest.approx(psnr(load("out.JPG"), load("in.png")), abs=0.01)


def test_stopping_rules():
    course = logged(*THREE, "--target-psnr", 40, small_picture())
    assert course[-2] < 40 <= course[-1]
    steps = logged(*THREE, "--tolerance", 0.01, "in.png", column="cauchy_error")
    assert steps[-1] < 0.01 <= min(steps[1:-1])
    assert len(logged(*THREE, "--target-psnr", 90, "-n", 7, "in.png")) == 8


def test_noise_is_seeded_and_in_the_units_of_8_bits():
    save("grey.png", np.full((200, 200), 128 / 255))
    for name, seed, threads in (("a", 1, 1), ("b", 1, 2), ("c", 2, 2)):
        deblur("blur", "-g", 1, "--noise", 4, "--seed", seed, "-j", threads, "--depth", 16, "grey.png", f"{name}.png")
    assert (load("a.png") == load("b.png")).all()
    assert (load("a.png") != load("c.png")).any()
    assert load("a.png").std() * 255 == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize("step", [1000, 1e30])
def test_a_diverging_run_writes_nothing(step):
    run = deblur(*THREE, "--plain", "-s", "tseng", "--set", f"step={step}", "-n", 20, small_picture(), "out.png", status=1)
    assert "diverged" in run.stderr
    assert not Path("out.png").exists()


@pytest.mark.parametrize("words, cause", [
    ("", "--help"),
    ("--frobnicate", "--frobnicate"),
    ("-d", "needs a value"),
    ("in.png out.png", "no blur"),
    ("-d 6 in.png", "output"),
    ("-d -1 in.png out.png", "radius"),
    ("-d 9999 in.png out.png", "1025"),
    ("-g 9,x in.png out.png", "SIZE,SIGMA"),
    ("-d 2 -n many in.png out.png", "whole number"),
    ("-d 2 -s newton in.png out.png", "tseng"),
    ("-d 2 --prior magic in.png out.png", "bm3d"),
    ("-d 2 --set mu=1 in.png out.png", "(0, 1)"),
    ("-d 2 --set nu=1 in.png out.png", "rho"),
    ("-d 2 --iter 3 in.png out.png", "--iterations"),
    ("-d 2 --auto in.png out.png", "restore"),
    ("-d 2 restore in.png out.png", "comes first"),
    ("-d 2 in.png out.gif", ".png"),
    ("-d 2 --depth 32 in.png out.png", ".tif"),
    ("restore in.png out.png", "--auto"),
    ("restore -d 2 -d 3 in.png in.png in.png out.png", "one blur per shot"),
    ("restore -d 2 --target-psnr 30 in.png out.png", "--reference"),
    ("restore -d 2 --crop 99x9+0+0 in.png out.png", "inside"),
    ("compare " + "-d 2 " * 7 + "in.png", "--combinations"),
])
def test_wrong_usage_gets_one_line(words, cause):
    small_picture()
    assert cause in refused(*words.split(), status=2)
    assert [path.name for path in Path().iterdir()] == ["in.png"]


def test_help_opens_with_examples_and_lists_every_solver():
    assert deblur("--help").stdout.startswith("Examples:")
    assert all(f"\n{solver}: " in deblur("help", "solvers").stdout for solver in SOLVERS)
