"""Shots as cameras, microscopes and telescopes make them."""
import re

import numpy as np
import pytest
import tifffile
from camera import exposure, snapshot, stamp, star_field, strokes, through_lens, to_light, with_lamps
from scipy.ndimage import gaussian_filter
from support import SOLVERS, deblur, kernel_of, load, photograph, psnr, release_only, sample, save, save_float, shake_kernel


def restore(*arguments, out="out.png"):
    """The result, and the line about the first shot."""
    line = re.search(r"^shot 1 .*", deblur("restore", *arguments, out).stdout, re.M)[0]
    return load(out), line


def left_out(line):
    return int(re.search(r"left out (\d+)", line)[1])


def shake_file(seed=2, side=15):
    np.savetxt("shake.csv", shake_kernel(seed, side), delimiter=",")
    return shake_kernel(seed, side)


def defocused(name="astronaut", side=200):
    return photograph(sample(name)[30 : 30 + side, 130 : 130 + side], kernel_of("-d", 4))


def counts_psnr(picture, sharp):
    return psnr(np.minimum(picture, sharp.max()), sharp) + 20 * np.log10(np.ptp(sharp))


@release_only
@pytest.mark.parametrize("full_well, smoothing, name", [(4000, 0, "shot.png"), (1000, 0.6, "shot.png"), (2500, 0, "shot.jpg")])
def test_a_daylight_photo_restores_about_as_well_as_with_the_best_noise_by_hand(full_well, smoothing, name):
    shot, sharp = snapshot(0.9 * to_light(sample("coffee")[40:300, 150:410]), shake_file(), full_well, smoothing)
    flags = ["--linear", "-k", "shake.csv", save(name, shot, quality=90)]
    result, line = restore(*flags)
    by_hand = max(psnr(restore(*flags, "--noise", noise)[0], sharp) for noise in (2, 4, 7))
    assert psnr(result, sharp) > max(psnr(shot, sharp) + 3, by_hand - 0.5)
    assert "grows with the light" in line


@pytest.mark.parametrize("brightest, gain", [(800, 5), (12, 3)])
def test_photons_over_an_offset(brightest, gain):
    shot, sharp = exposure(brightest * (strokes(220, 18, (1, 5)) + 0.05), kernel_of("-g", 2))
    tifffile.imwrite("shot.tif", shot)
    result = 65535 * restore("-g", 2, "shot.tif", out="out.tif")[0]
    assert counts_psnr(result, sharp) > counts_psnr(shot, sharp) + gain
    assert result.min() > 100 + 0.02 * brightest - 2


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_counted_photons_on_a_ground_without_noise(seed):
    sharp = 12 * strokes(220, 6, (1, 5), seed)
    tifffile.imwrite("shot.tif", 100 + np.random.default_rng(seed).poisson(gaussian_filter(sharp, 2)).astype(np.uint16))
    assert "grows" in restore("-g", 2, "shot.tif", out="out.tif")[1]


def test_white_noise_is_not_taken_for_anything_else():
    _, line = restore("-d", 4, save("shot.png", defocused(side=300)[0]))
    assert left_out(line) == 0
    assert "grows" not in line
    assert "white 255" in line


def lamps_at_12_bits():
    scene = with_lamps(2500 * sample("camera")[40:240, 130:330], 5, 30000)
    shot, sharp = exposure(scene, kernel_of("-d", 4), white=4095)
    tifffile.imwrite("shot.tif", shot)
    return shot, sharp


def test_lamps_come_back_as_lamps_and_the_white_level_is_found():
    shot, sharp = lamps_at_12_bits()
    result, line = restore("-d", 4, "shot.tif", out="out.tif")
    assert "white 4095" in line
    assert counts_psnr(65535 * result, sharp) > counts_psnr(shot, sharp) + 5
    assert (65535 * result >= 4095).sum() == pytest.approx((sharp >= 4095).sum(), rel=0.4)
    assert (shot >= 4095).sum() > 2 * (sharp >= 4095).sum()
    unclipped, line = restore("-d", 4, "--white", 65535, "shot.tif", out="out.tif")
    assert "white 65535" in line
    assert counts_psnr(65535 * unclipped, sharp) < counts_psnr(65535 * result, sharp) - 1


@pytest.mark.parametrize("flags", [[], ["--tile", 128], ["-s", "tseng"]], ids=str)
def test_streaks_at_night(flags):
    shot, sharp = snapshot(with_lamps(0.25 * to_light(sample("coffee")[60:260, 180:380]), 5, 20), shake_file(9, 19), 1500)
    result, _ = restore("--linear", "-k", "shake.csv", *flags, save("shot.jpg", shot, quality=92))
    assert psnr(result, sharp) > psnr(shot, sharp) + 4


def test_branches_survive_against_a_bright_sky():
    cover = strokes(200, 14, (2, 4))[..., None]
    shot, sharp = snapshot((1 - cover) * np.array([1.5, 1.7, 2.0]) + 0.03 * cover, kernel_of("-g", 1))
    result, _ = restore("--linear", "-g", 1, save("shot.png", shot))
    branches = sharp.max(axis=2) < 0.3
    assert psnr(result, sharp) > psnr(shot, sharp) + 1
    assert result[branches].mean() < shot[branches].mean() - 0.1


def with_flaws(shot):
    """Dead and hot pixels, a stamp and a frame. Also returns where the last two are."""
    flawed, drawn = shot.copy(), stamp(shot.shape)
    for k, (row, column) in enumerate(np.random.default_rng(1).integers(12, 130, (10, 2))):
        flawed[row, column] = shot[row, column].mean() < 0.5
    flawed[drawn] = (1, 0.6, 0.1)
    frame = np.pad(np.zeros(np.subtract(shot.shape[:2], 12), bool), 6, constant_values=True)
    flawed[frame] = 0
    return flawed, drawn | frame


@pytest.mark.parametrize("flags", [pytest.param(["-s", solver], marks=release_only) for solver in SOLVERS] + [["--prior", "tv"], ["--preset", "best"], ["--tile", 96]], ids=str)
def test_samples_that_were_never_blurred_cost_nothing(flags):
    shot, sharp = defocused(side=180)
    flawed, drawn = with_flaws(shot)
    clean, _ = restore("-d", 4, *flags, save("clean.png", shot))
    result, line = restore("-d", 4, *flags, save("shot.png", flawed))
    assert (result[drawn] == load("shot.png")[drawn]).all()
    assert psnr(result[~drawn], sharp[~drawn]) > psnr(clean[~drawn], sharp[~drawn]) - 0.6
    assert left_out(line) == pytest.approx(drawn.sum() + 10, abs=20)


@pytest.mark.parametrize("colour", [(1, 0.6, 0.1), (0, 0, 0), (1, 1, 1)])
@pytest.mark.parametrize("name", ["shot.png", "shot.jpg"])
def test_bold_stamps_do_not_ring(colour, name):
    shot, sharp = photograph(sample("chelsea")[:200, 100:400], kernel_of("-d", 4))
    drawn = stamp(shot.shape, zoom=2)
    shot[drawn] = sharp[drawn] = colour
    result, _ = restore("-d", 4, save(name, shot, quality=92))
    assert psnr(result[-50:], sharp[-50:]) > psnr(load(name)[-50:], sharp[-50:])


def test_each_shot_of_several_has_flaws_of_its_own():
    scene = sample("astronaut")[30:210, 130:310]
    (first, sharp), (second, _) = photograph(scene, kernel_of("-d", 4)), photograph(scene, kernel_of("-m", 9), seed=2)
    clean, _ = restore("-d", 4, "-m", 9, save("a.png", first), save("b.png", second))
    flawed, drawn = with_flaws(second)
    result, _ = restore("-d", 4, "-m", 9, "a.png", save("b.png", flawed))
    assert psnr(result[~drawn], sharp[~drawn]) > psnr(clean[~drawn], sharp[~drawn]) - 1
    assert psnr(result[drawn], sharp[drawn]) > psnr(first[drawn], sharp[drawn]) + 2


def test_nan_is_a_missing_sample():
    shot, sharp = defocused("camera")
    holes = np.random.default_rng(1).random(shot.shape) < 0.01
    holes[50:54, 60:64] = True
    clean, _ = restore("-d", 4, save_float("clean.tif", shot), out="out.tif")
    result, line = restore("-d", 4, save_float("shot.tif", np.where(holes, np.nan, shot)), out="out.tif")
    assert left_out(line) == holes.sum()
    assert psnr(result, sharp) > psnr(clean, sharp) - 0.4


@pytest.mark.parametrize("subtracted", [False, True])
@pytest.mark.parametrize("seed", [1, 2])
def test_stars_keep_their_flux_and_get_no_ring(subtracted, seed):
    fluxes, kernel = np.geomspace(4e3, 1e6, 25), kernel_of("--moffat", 4)
    stars, places = star_field(240, fluxes, seed=seed)
    shot = exposure(np.pad(stars, len(kernel) // 2) + 900, kernel, seed=seed)[0] - 1000.0 * subtracted
    tifffile.imwrite("shot.tif", shot.astype("f4" if subtracted else "u2"))
    result = restore("--moffat", 4, "--depth", 32, "shot.tif", out="out.tif")[0] * (1 if subtracted else 65535)
    sky = 0 if subtracted else 1000
    assert result.min() > sky - 30
    assert np.median(result) == pytest.approx(sky, abs=3)
    elsewhere = np.ones(shot.shape, bool)
    for (row, column), flux in zip(places, fluxes):
        box = np.s_[row - 10 : row + 11, column - 10 : column + 11]
        assert result[box].max() > shot[box].max()
        assert flux < 3e4 or (result[box] - sky).sum() == pytest.approx(flux, rel=0.05)
        elsewhere[row - 3 : row + 4, column - 3 : column + 4] = False
    assert result[elsewhere].max() < sky + 90


@release_only
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_kernel_that_is_only_nearly_right_still_helps(seed):
    kernel = shake_file(seed, 19)
    true = 0.8 * kernel + 0.2 * kernel.T
    blurred, sharp = through_lens(sample("astronaut")[20:300, 100:380], true)
    save("shot.jpg", blurred + np.random.default_rng(seed).normal(0, 0.004, blurred.shape), quality=92)
    assert psnr(restore("-k", "shake.csv", "shot.jpg")[0], sharp) > psnr(blurred, sharp) + 1
