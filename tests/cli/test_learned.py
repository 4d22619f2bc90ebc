"""The learned prior, and the tools that train it, the estimator and the blur map."""
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from camera import exposure, star_field
from support import IMAGES, ROOT, deblur, kernel_of, load, photograph, psnr, release_only, sample, save, save_float

pytestmark = release_only


def restored(*arguments):
    deblur("restore", *arguments, "out.tif", "--depth", 32, "-q")
    return load("out.tif")


@pytest.mark.parametrize("name, noise, lead", [("astronaut", 1, 0.1), ("camera", 8, 0.1), ("coffee", 20, 0)])
def test_it_beats_the_dct_at_any_noise(name, noise, lead):
    shot, sharp = photograph(sample(name)[40:240, 130:330], kernel_of("-d", 3), noise)
    save("shot.png", shot)
    assert psnr(restored("-d", 3, "--preset", "best", "shot.png"), sharp) > psnr(restored("-d", 3, "shot.png"), sharp) + lead


@pytest.mark.parametrize("solver", ["viscosity", "tseng"])
def test_the_papers_solvers_run_on_it(solver):
    shot, sharp = photograph(sample("astronaut")[40:200, 130:290], kernel_of("-d", 4))
    flags = ["-d", 4, "-s", solver, save("shot.png", shot)]
    assert psnr(restored(*flags, "--prior", "learned"), sharp) > psnr(restored(*flags), sharp) - 0.2


def test_tiles_leave_no_seams():
    shot, sharp = photograph(sample("camera")[40:200], kernel_of("-d", 3))
    whole, tiled = (restored("-d", 3, "--preset", "best", "--tile", size, save("shot.png", shot)) for size in (0, 192))
    assert ((whole - tiled)[16:-16, 16:-16] ** 2).mean(axis=0).max() ** 0.5 < 2 / 255
    assert abs(psnr(whole, sharp) - psnr(tiled, sharp)) < 0.05


@pytest.mark.parametrize("channels", [(), (3,)])
def test_flat_noise_stays_flat(channels):
    noise = np.random.default_rng(1).normal(0, 4 / 255, (160, 160, *channels))
    result = restored("-d", 3, "--preset", "best", save("shot.png", 0.5 + noise))
    assert result.std() < 0.25 * noise.std()
    assert abs(result - 0.5).max() < 2 * noise.std()


def test_a_star_field_gains_no_stars():
    fluxes, kernel = np.geomspace(4e3, 3e5, 16), kernel_of("--moffat", 4)
    stars, places = star_field(200, fluxes)
    shot = exposure(np.pad(stars, len(kernel) // 2) + 900, kernel)[0]
    result = restored("--moffat", 4, "--preset", "best", save_float("shot.tif", shot)) - 1000
    for (row, column), flux in zip(places, fluxes):
        assert flux < 3e4 or result[row - 10 : row + 11, column - 10 : column + 11].sum() == pytest.approx(flux, rel=0.05)
        result[row - 3 : row + 4, column - 3 : column + 4] = 0
    assert result.max() < 90


def test_training_lowers_the_loss_and_resumes():
    shutil.copytree(IMAGES, "pictures")
    command = [ROOT / "tools/train", "pictures", "prior.weights", "--steps", "30"]
    first, again = (subprocess.run(command, capture_output=True, text=True, check=True).stdout for _ in range(2))
    before, after = map(float, re.findall(r"denoises to (\S+)", first))
    assert after > before + 1
    assert again.splitlines() == first.splitlines()[-1:]
    assert Path("prior.weights").stat().st_size == (ROOT / "src/prior/network.weights").stat().st_size < 3e6


def test_training_the_estimator_lowers_its_error():
    command = [ROOT / "tools/train", "estimator", IMAGES, "estimator.weights", "--shots", "2", "--steps", "20"]
    before, after = map(float, re.findall(r"error of (\S+)", subprocess.run(command, capture_output=True, text=True, check=True).stdout))
    assert after < before
    assert Path("estimator.weights").stat().st_size == (ROOT / "src/blind/estimator.weights").stat().st_size < 3e6


def test_training_the_blur_map_lowers_its_loss():
    command = [ROOT / "tools/train", "map", IMAGES, "map.weights", "--shots", "24", "--steps", "8"]
    before, after = map(float, re.findall(r"loss is (\S+)", subprocess.run(command, capture_output=True, text=True, check=True).stdout))
    assert after < before
    assert Path("map.weights").stat().st_size == (ROOT / "src/measure/blur_map.weights").stat().st_size < 3e6
