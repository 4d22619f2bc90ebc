"""What was written against the latest release, or stored with any, keeps working. Its files are in tests/data/release-*."""
import itertools
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import BUILD, ROOT, THREE, deblur, kernel_of, load, release_only, rows_of, small_picture

FIRST, SECOND, LATEST = RELEASES = [ROOT / "tests/data" / f"release-{version}" for version in ("1.0", "1.1", "1.2")]
COMMANDS = [(release, command) for release in RELEASES for command in (release / "commands.txt").read_text().splitlines()]
EXACT = [[*THREE, *flags.split()] for flags in ("", "-s tseng", "--plain", "-s tseng --plain --prior box")]
EXACT += ["restore -d 2 --plain -s viscosity --reference in.png".split()]
RACES = [[*itertools.chain(*blurs), "-s", solver] for size in (1, 2, 3) for blurs in itertools.combinations(zip(THREE[::2], THREE[1::2]), size)
         for solver in ("viscosity", "tseng")]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


@pytest.fixture(autouse=True)
def with_stored_files(in_empty_folder):
    for release in RELEASES:
        shutil.copytree(release, ".", dirs_exist_ok=True)
    small_picture()


def outcome(command):
    """What a script sees: the files that appear, the tables' columns, and the words of each kind of line."""
    before = set(Path().rglob("*"))
    lines = deblur(*command.split()).stdout.splitlines()
    files = sorted(str(path) for path in set(Path().rglob("*")) - before)
    lines = lines[1:] if command.startswith("estimate") else lines
    shapes = {re.sub(r"[-+]?(\d[\d.]*(e[-+]\d+)?|inf)|(?<=family )\w+|(un)?sure", "#", " ".join(line.split())) for line in lines}
    return {"files": files, "lines": sorted(shapes), "columns": {name: list(rows_of(name)[0]) for name in files if name in ("log.csv", "runs.csv")}}


def psnrs(arguments):
    deblur(*arguments, "-n", 12, "--log", "log.csv", "in.png", "out.png")
    return [float(row["psnr_db"]) for row in rows_of("log.csv")[1::4]]


def milestones(arguments):
    deblur(*arguments, "--log", "log.csv", small_picture(side=96), "out.png")
    return [float(rows_of("log.csv")[n]["psnr_db"]) for n in (20, 50, 100)]


def recorded(release, key):
    return json.loads((release / "outcomes.json").read_text())[key]


@pytest.mark.parametrize("release, command", COMMANDS, ids=lambda each: getattr(each, "name", each))
def test_scripts_see_the_same_files_columns_and_lines(release, command):
    then, now = recorded(release, command), outcome(command)
    assert now["files"] == then["files"]
    assert all(now["columns"][name][: len(columns)] == columns for name, columns in then["columns"].items())
    assert all(any(new.startswith(line) for new in now["lines"]) for line in then["lines"])


@each_release
def test_those_scripts_use_every_flag_of_the_release(release):
    """test_view.py gives --no-browser."""
    used = set(re.findall(r"(?<!\S)--?[a-z-]+", " ".join(command for own, command in COMMANDS if own <= release)))
    assert set(recorded(release, "flags")) - used == {"-h", "--help", "--version", *["--no-browser"] * (release != FIRST)}
    assert deblur("-h").stdout == deblur("--help").stdout
    assert deblur("--version").stdout.startswith("deblur 1.")


@each_release
@pytest.mark.parametrize("arguments", EXACT, ids=" ".join)
def test_plain_and_noise_free_runs_give_the_same_numbers(release, arguments):
    """A preconditioned run does so with the release's settings."""
    settings = ["epsilon=0.001"] * ("--plain" not in arguments)
    if release == FIRST:
        settings += {"": ["step=1"], "-s tseng": ["inertia=0.25", "inertia-sum=1"]}.get(" ".join(arguments[len(THREE) :]), [])
    assert psnrs([*arguments, *(f"--set={setting}" for setting in settings)]) == pytest.approx(recorded(release, " ".join(arguments)), abs=0.002)


@pytest.mark.parametrize("arguments", RACES, ids=" ".join)
def test_the_defaults_are_level_with_the_latest_release_and_ahead_of_the_others_at_20_50_and_100_iterations(arguments):
    then = np.max([recorded(release, "milestones " + " ".join(arguments)) for release in (FIRST, SECOND)], axis=0)
    now = np.array(milestones(arguments))
    assert (now > then).all()
    assert (now > np.minimum(recorded(LATEST, "milestones " + " ".join(arguments)), 90) - 0.05).all()  # beyond 90 dB it is rounding


def test_a_stored_grid_opens_whole():
    """The release blurred in.png with it."""
    deblur("blur", "-k", "grid.csv", "--depth", 32, "in.png", "out.tif")
    assert load("out.tif")[..., 1] == pytest.approx(load("blurred-by-grid.tif"), abs=1e-5)


@pytest.mark.parametrize("ending, tolerance", [("csv", 1e-11), ("png", 1e-5), ("tif", 1e-7)])
def test_stored_kernels_open_whole(ending, tolerance):
    assert kernel_of("-k", f"kernel.{ending}") == pytest.approx(np.loadtxt("kernel.csv", delimiter=","), abs=tolerance)


def test_a_stored_manifest_means_the_same():
    deblur("restore", "--manifest", "manifest.csv", "--csv", "runs.csv")
    rows = rows_of("runs.csv")
    assert [row["blurs"] for row in rows[:3]] == ["disk 2", "gaussian 5,1 + motion 7,11", "kernel kernel.csv"]
    assert [load(row["output"]).shape for row in rows] == [(48, 56, 3)] * 4


def run_program(source, headers):
    subprocess.run(["cc", source, f"-I{headers}", f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-ldeblur", "-o", "program"], check=True)
    return subprocess.check_output("./program", text=True)


@release_only
def test_the_example_built_against_the_old_header_runs():
    before, after = map(float, re.findall(r"[\d.]+", run_program(LATEST / "example.c", LATEST)))
    assert after > before + 5


@release_only
def test_every_function_field_and_constant_is_where_it_was():
    """But for least_gain, which the manual never showed, and the room that was kept for new fields."""
    header = re.sub(r"/\*.*?\*/", "", (LATEST / "deblur.h").read_text(), flags=re.S)
    values = re.findall(r"\bDEBLUR_(?!H\b)[A-Z_]+", header)
    values += [f"sizeof(Deblur{name})" for name in "Error Region Setting Metrics Shot Term Space Euclidean Operator Problem Parameter".split()]
    for name, body in re.findall(r"struct (Deblur\w+) \{(.*?)\}", header, re.S):
        fields = re.findall(r"(\w+)(?:\[\w+\])?[,;]", re.sub(r"\(\*(\w+)\)\(.*?\)", r"\1", body, flags=re.S))
        values += [f"{what}({name}, {field})" for field in fields if field not in ("least_gain", "reserved") for what in ("offsetof", "SIZE")]
    prototypes = re.findall(r"^\w[\w *]*\bdeblur_\w+\(.*?\);", header, re.S | re.M)  # a changed one would clash
    values += [f"dlsym(RTLD_DEFAULT, \"{name}\") == (void *){name}" for name in re.findall(r"\b(deblur_\w+)\(", header)]
    Path("layout.c").write_text("\n".join([
        "#define _GNU_SOURCE", "#include <deblur.h>", "#include <dlfcn.h>", "#include <stdio.h>", *prototypes,
        "#define SIZE(type, field) sizeof(((type *)0)->field)",
        "int main(void) {", *(f'printf("%ld\\n", (long)({value}));' for value in values), "}"]))
    assert len(values) > 300
    assert run_program("layout.c", ROOT / "src") == run_program("layout.c", LATEST)
