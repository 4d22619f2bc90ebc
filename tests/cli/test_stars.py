"""Star fields: points on a smooth ground, and the kernel that they show."""
import re

import numpy as np
import pytest
import tifffile
from camera import stars_through, to_light
from scipy.ndimage import gaussian_filter, maximum_filter
from scipy.signal import fftconvolve
from support import deblur, kernel_of, sample

SIDE, SKY = 200, 400
GALAXY = 1500 * np.exp(-np.hypot(*(np.indices((SIDE, SIDE)) - 100) / [[[14]], [[24]]]) ** 2 / 2)


def field(count, fwhm, ground=0, seed=1, brightest=2e5, **shape):
    """The shot, and the places and fluxes of its stars, most of which are faint."""
    random = np.random.default_rng(seed)
    places, fluxes = random.uniform(0, SIDE - 1, (count, 2)), brightest * np.arange(1, count + 1) ** -0.9
    return random.poisson(SKY + ground + stars_through(SIDE, places, fluxes, fwhm, **shape)).astype("f4"), places, fluxes


def restored(shot, *words):
    tifffile.imwrite("shot.tif", shot, photometric="rgb" if shot.ndim == 3 else None)
    messages = deblur("restore", *words, "--depth", 32, "shot.tif", "out.tif").stderr
    return tifffile.imread("out.tif") * (65535 if shot.dtype == "u2" else 1), messages


def heights(picture, shot):
    """Of the stars that are clear in the shot."""
    above = shot - SKY
    stars = (above > np.median(above) + 15 * np.median(abs(above - np.median(above)))) & (above == maximum_filter(above, 5)) & np.pad(np.ones((SIDE - 16,) * 2, bool), 8)
    return maximum_filter(picture - SKY, 3)[stars]


def richardson_lucy(shot, kernel, iterations):
    def blur(picture):
        return fftconvolve(np.pad(picture, len(kernel) // 2, "reflect"), kernel, "valid")

    result = shot
    for _ in range(iterations):
        result = result * blur(shot / blur(result))
    return result


@pytest.mark.parametrize("count, fwhm, auto", [(5, 4, True), (60, 3, False), (60, 1.6, False), (60, 1.6, True), (3000, 1.8, False), (3000, 2.2, True), (40, 7, True)])
def test_stars_narrow_and_keep_their_light_from_a_few_to_a_crowd(count, fwhm, auto):
    shot, _, fluxes = field(count, fwhm, brightest=2e5 * max(1, fwhm / 4) ** 2 * (1 + count / 1000))
    result, messages = restored(shot, *(["--auto"] if auto else ["--moffat", fwhm]))
    before, after = heights(shot, shot), heights(result, shot)
    assert (after > before).mean() > 0.97
    assert "warning" not in messages
    assert np.median(after / heights(richardson_lucy(shot, kernel_of("--moffat", fwhm), 10), shot)) > 1
    assert 0.96 * (shot - SKY).sum() < (result - SKY).sum() < 1.04 * fluxes.sum()  # stars at the border get light back
    assert result.min() > shot.min() - 20


def test_a_galaxy_stays_smooth():
    shot, places, _ = field(40, 3.5, GALAXY)
    starless = maximum_filter(stars_through(SIDE, places, np.ones(40), 1.5) > 0.01, 11) == 0
    error = (restored(shot, "--moffat", 3.5)[0] - SKY - GALAXY)[starless & (GALAXY > 200)]
    noise = (shot - SKY - GALAXY)[starless & (GALAXY > 200)].std()
    assert error.std() < 1.1 * noise
    assert abs(error).max() < 8 * noise


def test_one_dark_sample_does_not_lift_the_floor():
    shot = field(40, 3, brightest=3e6)[0]
    shot[5, 5:9] = -1
    result = restored(shot, "--moffat", 3.3)[0]
    assert result[15:].min() > SKY - 100


def test_clipped_stars_do_not_mislead():
    shot = field(40, 3, brightest=1e7)[0].clip(0, 65535).astype("u2")
    result, messages = restored(shot, "--auto")
    assert float(re.search(r"FWHM ([\d.]+)", messages)[1]) == pytest.approx(3, rel=0.04)
    assert result.min() > SKY - 100


@pytest.mark.parametrize("fwhm, beta, stretch", [(1.6, 2.5, 1), (3, 4, 1), (5, 2.5, 1), (2.5, 3, 2)])
def test_the_kernel_is_read_from_the_stars(fwhm, beta, stretch):
    tifffile.imwrite("shot.tif", field(50, fwhm, GALAXY, brightest=1e6, beta=beta, stretch=stretch)[0])
    flags, *lines = deblur("estimate", "shot.tif").stdout.splitlines()
    said = dict(line.split(" ", 1) for line in lines)
    assert float(said["fwhm"]) == pytest.approx(fwhm * stretch, rel=0.03)
    assert 15 < int(said["stars"]) <= 50
    kernel = kernel_of(*flags.split())
    true = stars_through(len(kernel), [[len(kernel) // 2] * 2], [1], fwhm, beta, stretch)
    assert abs(kernel - true / true.sum()).sum() < 0.1


def test_an_ellipse_lies_at_its_angle():
    kernel, line = kernel_of("--moffat", "9x2,20,30"), kernel_of("-m", "15,30")
    assert fftconvolve(kernel, line).max() > 2 * fftconvolve(kernel, line[::-1]).max()


def test_white_stars_stay_white():
    shot = np.dstack([field(30, fwhm, brightest=1e6)[0] for fwhm in (3.6, 3, 2.6)])
    result = gaussian_filter(restored(shot, "--auto")[0] - SKY, (1, 1, 0))
    cores = result[result[..., 1] > 0.05 * result.max()]
    assert np.median(abs(cores[:, 0] / cores[:, 2] - 1)) < 0.1


@pytest.mark.parametrize("offset, warning", [(6, "of their light"), (12, "of the stars faded")])
def test_stars_that_fade_or_change_their_light_get_a_warning(offset, warning):
    kernel = np.pad(kernel_of("--moffat", 3), offset)
    np.savetxt("double.csv", np.roll(kernel, offset, 1) + np.roll(kernel, -offset, 1), delimiter=",")
    assert warning in restored(field(60, 3)[0], "-k", "double.csv")[1]


def test_the_corrector_leaves_stars_alone_unless_asked():
    shot = field(30, 3)[0]
    usual = restored(shot, "--auto")[0]
    assert (usual == restored(shot, "--auto", "--no-correct")[0]).all()
    assert (usual != restored(shot, "--auto", "--correct")[0]).any()


@pytest.mark.parametrize("name", ["astronaut", "camera", "coffee", "text"])
def test_a_deep_photograph_is_no_star_field(name):
    tifffile.imwrite("shot.tif", to_light(sample(name)).astype("f4"))
    assert "stars" not in deblur("estimate", "--auto=moffat", "shot.tif").stdout
