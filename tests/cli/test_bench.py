"""The runs of compare: sweeps, formulas, starts, folders, and what is kept."""
import itertools
import os
import shlex
import signal
import statistics
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from support import BINARY, IMAGES, THREE, deblur, load, psnr, refused, rows_of, sample, save, small_picture


def compared(*arguments, status=0):
    deblur("compare", *arguments, "--csv", "runs.csv", status=status)
    return rows_of("runs.csv")


def figures(row):
    return {name: cell for name, cell in row.items() if name != "seconds"}


def test_every_combination_of_the_lists_is_run():
    rows = compared("-d", 2, "-n", 3, "--noise", "0,1,5", "--seed", "1,2", "--prior", "none,tv", "-s", "tseng,fista,mann-tseng",
                    "--set", "inertia=0,0.5", "--set", "mann-tseng.inertia=0.3", small_picture())
    methods = [("tseng", "inertia=0"), ("tseng", "inertia=0.5"), ("fista", ""), ("mann-tseng", "inertia=0.3")]
    assert sorted((row["noise"], row["seed"], row["prior"], (row["solver"], row["parameters"])) for row in rows) == sorted(
        itertools.product("015", "12", ("none", "tv"), methods))
    noisy = [row["iterate_psnr_db"] for row in rows if row["noise"] == "5"]
    assert len(set(noisy)) == len(noisy)


def test_the_figures_are_the_same_on_any_number_of_threads():
    words = [*THREE, "-n", 5, "-s", "viscosity,tseng,fista", "--noise", "0,2", small_picture(side=80)]
    alone, *others = ([figures(row) for row in compared(*words, "-j", threads)] for threads in (1, 2, 5))
    assert others == [alone, alone]


@pytest.mark.parametrize("flags", [
    "-g 5,1.3 -m 7,20 --plain --noise 0.7,3 --seed 4,9 --prior l1:0.002,box -s tseng,htfbsa --set inertia=0.1 --set 'a_n=1 / (100*n + 1)'",
    "-d 2.5 -k 'my kernel.txt' --noise 2 --boundary free --linear --strength 1.5 --preset fast --start 'my start.png' --depth 16",
    "-d 2 --tolerance 0.3 --start zero -s forward-backward --set epsilon=0.01",
])
def test_a_row_holds_all_that_is_needed_to_run_it_again(flags):
    np.savetxt("my kernel.txt", [[1, 2, 0], [0, 3, 1]])
    small_picture("my start.png", "coffee")
    for row in compared(*shlex.split(flags), "-n", 6, small_picture("a picture.png"))[::-5]:
        words = [word for name in ("solver", "seed", "noise", "prior", "boundary") for word in (f"--{name}", row[name])]
        words += ["--plain"] * int(row["plain"]) + [f"--set={each}" for each in row["parameters"].split()]
        words += [f"--{flag}" for flag in shlex.split(row["options"])]
        words += ["--{}={}".format(*blur.split(" ", 1)) for blur in row["blurs"].split(" + ")]
        assert figures(compared(*words, row["picture"])[-1]) == figures(row)


def test_seeds_give_a_mean_and_a_deviation():
    rows = compared("-d", 2, "-n", 5, "--noise", 20, "--seed", "1,2,3", "-s", "tseng,fista", small_picture(side=24), "--table", "table.csv")
    table = rows_of("table.csv")[0]
    for solver in ("tseng", "fista"):
        values = [float(row["psnr_db"]) for row in rows if row["solver"] == solver]
        assert statistics.stdev(values) > 0.03
        assert float(table[solver]) == pytest.approx(statistics.mean(values), abs=0.006)
        assert float(table[f"{solver} deviation"]) == pytest.approx(statistics.stdev(values), abs=0.006)


@pytest.mark.parametrize("start", ["zero", "other.png"])
def test_the_run_starts_where_it_is_told(start):
    expected = np.zeros((48, 56, 3)) if start == "zero" else load(small_picture(start, "coffee"))
    deblur("-d", 2, "--plain", "-n", 1, "--start", start, small_picture(), "out.png", "--log", "log.csv")
    assert float(rows_of("log.csv")[0]["psnr_db"]) == pytest.approx(psnr(expected, load("in.png")), abs=1e-3)


@pytest.mark.parametrize("flags, cause", [
    ("--set a_n=1/(n+", "a_n=1/(n+"),
    ("--set a_n=1/m", '"m"'),
    ("--set z_n=1/n", "a_n"),
    ("--set fista.step=1", "not run"),
    ("--noise 1,x", "number"),
    ("--snapshots 2", "--save-results"),
    ("--save-results r --snapshots 9", "3 iterations"),
    ("--plot p.jpg", ".pdf"),
    ("--montage m.tex", ".pdf"),
    ("--table t.docx", ".tex"),
    ("--montage m.pdf --inset 99x9+0+0", "inside"),
])
def test_a_mistake_is_told_before_any_run(flags, cause):
    assert cause in refused("compare", "-d", 2, "-n", 3, "--csv", "runs.csv", *flags.split(), small_picture(), status=2)
    assert os.listdir() == ["in.png"]


def test_a_term_outside_the_theorems_range_is_an_error_that_gives_n():
    assert "n = 4" in deblur("-d", 2, "--set", "a_n=n/3", small_picture(), "out.png", status=2).stderr
    assert "n = 1" in deblur("-d", 2, "-s", "tseng", "--set", "a_n=0.5", "--set", "b_n=0.6", "in.png", "out.png", status=2).stderr
    assert not Path("out.png").exists()


def test_a_run_that_fails_costs_no_other_row():
    failed, good = compared("-d", 2, "--plain", "-n", 20, "-s", "tseng", "--set", "step=1e30,0.5", small_picture(), "--table", "t.md", status=1)
    assert (failed["psnr_db"], good["message"]) == ("", "")
    assert "diverged" in failed["message"]
    assert f"| disk 2 | - | **{float(good['psnr_db']):.2f}** |" in Path("t.md").read_text()


def test_an_interrupt_keeps_the_finished_rows():
    seeds = ",".join(map(str, range(1, 200)))
    with subprocess.Popen([BINARY, "compare", "-d", "3", "--noise", "1", "--seed", seeds, "-n", "10", "-j", "1", IMAGES / "text.png", "--csv", "runs.csv",
                           "--save-results", "results"], stdout=subprocess.DEVNULL,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as running:
        while running.poll() is None and not list(Path().glob("results/002*.png")):
            time.sleep(0.01)
        running.send_signal(signal.SIGINT)
    rows = rows_of("runs.csv")
    assert running.returncode != 0
    assert 2 <= len(rows) < 199
    assert [row["output"] for row in rows] == sorted(map(str, Path("results").iterdir()))


def test_results_and_snapshots_are_the_iterates():
    words = ["-d", 2, "--plain", "-s", "fista", small_picture()]
    result = compared(*words, "-n", 9, "--save-results", "results", "--snapshots", "2,5")[0]["output"]
    for iterations, path in ((2, result.replace(".png", "-n2.png")), (5, result.replace(".png", "-n5.png")), (9, result)):
        deblur(*words, "out.png", "-n", iterations)
        assert (load(path) == load("out.png")).all()


def test_compare_and_metrics_take_folders():
    for folder in ("sharp", "theirs"):
        Path(folder).mkdir()
    expected = []
    for name in ("camera", "coffee"):
        sharp = load(small_picture(f"sharp/{name}.png", name))
        expected.append(psnr(load(save(f"theirs/{name}.tif", 0.9 * sharp)), sharp))
    assert [row["picture"] for row in compared("-d", 2, "-n", 1, "sharp")] == ["sharp/camera.png", "sharp/coffee.png"]
    measured = [float(line.split()[0]) for line in deblur("metrics", "sharp", "theirs").stdout.splitlines()[1:]]
    assert measured == pytest.approx([*expected, np.mean(expected)], abs=1e-3)
    save("theirs/stray.png", sample("text"))
    assert "stray.png" in deblur("metrics", "sharp", "theirs", status=1).stderr
