import re

import numpy as np
import pytest
from scipy.ndimage import shift as moved
from support import (SOLVERS, THREE, deblur, kernel_of, load, photograph, psnr, refused, release_only, rows_of, sample,
                     save, save_float, shake_kernel, small_picture)


def restored(*arguments):
    deblur("restore", *arguments, "out.png", "-q")
    return load("out.png")


def shoot(flags, name="astronaut", noise=1.0, side=224, path="shot.png", seed=1, **how):
    top = 0 if name == "text" else 40
    shot, sharp = photograph(sample(name)[top : top + side, 130 : 130 + side], kernel_of(*flags), noise, seed)
    return load(save(path, shot, **how)), sharp


def test_better_presets_restore_better():
    shot, sharp = shoot(["-d", 5], side=160)
    gains = [psnr(restored("-d", 5, "--preset", preset, "shot.png"), sharp) - psnr(shot, sharp) for preset in ("fast", "balanced", "best")]
    assert 6 < gains[0] < gains[1] < gains[2]


@pytest.mark.parametrize("shape", [(15, 15), (14, 12), (1, 8)])
def test_the_edges_are_restored_and_nothing_moves(shape):
    kernel = shake_kernel(2, 15)[: shape[0], : shape[1]] if shape[0] > 1 else np.arange(1.0, 9)[None]
    np.savetxt("kernel.txt", kernel)
    shot, sharp = shoot(["-k", "kernel.txt"], "camera")
    result = restored("-k", "kernel.txt", "shot.png")
    rim = np.ones(shot.shape, bool)
    rim[8:-8, 8:-8] = False
    assert psnr(result, sharp) > psnr(shot, sharp) + 6
    assert psnr(result[rim], sharp[rim]) > psnr(shot[rim], sharp[rim]) + 2
    assert abs(result[rim].mean() - sharp[rim].mean()) < 1 / 255


@pytest.mark.parametrize("flags", [["-d", 4], ["-g", 1.5], ["-m", "13,60"]], ids=str)
@pytest.mark.parametrize("noise", [0, 2, 10])
def test_the_noise_is_estimated(flags, noise):
    shoot(flags, "chelsea", noise)
    restored(*flags, "-n", 0, "--csv", "run.csv", "shot.png")
    assert float(rows_of("run.csv")[0]["noise"]) == pytest.approx(np.hypot(noise, 12**-0.5), rel=0.1)


@pytest.mark.parametrize("quality", [60, 90])
def test_a_noisy_jpeg_improves(quality):
    shot, sharp = shoot(["-g", 2], "chelsea", 2.5, path="shot.jpg", quality=quality)
    assert psnr(restored("-g", 2, "shot.jpg"), sharp) > psnr(shot, sharp) + 0.7


@pytest.mark.parametrize("name, noise", [("text", 0), ("camera", 1)])
@pytest.mark.parametrize("flag, size, rest", [("-d", 5, ""), ("-m", 15, ",120"), ("-g", 2, "")])
@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_a_blur_that_is_a_tenth_off_still_helps(name, noise, flag, size, rest, factor):
    shot, sharp = shoot([flag, f"{size}{rest}"], name, noise)
    assert psnr(restored(flag, f"{size * factor}{rest}", "shot.png"), sharp) > psnr(shot, sharp) + 1


def test_a_blur_is_corrected_only_openly_and_only_when_wrong():
    shoot(["-d", 5])
    assert "-d 5" in deblur("restore", "-d", 4.5, "shot.png", "out.png").stderr
    assert deblur("restore", "-d", 5, "shot.png", "out.png").stderr == ""
    assert deblur("restore", "-d", 4.5, "--exact-blur", "shot.png", "out.png").stderr == ""


def three_shots(shifts=((0, 0),) * 3, exposures=(1, 1, 1), noises=(2, 2, 2), side=240, border=28):
    scene = 0.8 * sample("astronaut")[20 : 20 + side, 130 : 130 + side].mean(axis=2)
    for index, (shift, exposure, noise) in enumerate(zip(shifts, exposures, noises)):
        kernel = kernel_of(*THREE[2 * index : 2 * index + 2])
        save(f"{index}.png", photograph(exposure * moved(scene, shift, order=5), kernel, noise, index, border)[0])
    return scene[border:-border, border:-border], [*THREE, "0.png", "1.png", "2.png"]


def test_hand_held_shots_restore_nearly_as_well_as_aligned_ones():
    sharp, arguments = three_shots(side=400)
    aligned = psnr(restored(*arguments), sharp)
    three_shots([(0, 0), (-9.6, 7.3), (4.5, -10)], [1, 1.2, 1 / 1.2], side=400)
    assert psnr(restored(*arguments), sharp) > aligned - 0.5
    found = re.findall(r"shift (\S+),(\S+) +exposure (\S+)", deblur("restore", *arguments, "-n", 0, "out.png").stdout)
    assert np.array(found, float) == pytest.approx(np.array([[7.3, -9.6, 1.2], [-10, 4.5, 1 / 1.2]]), abs=0.06)
    assert psnr(restored(*arguments, "--no-align"), sharp) < aligned - 5


def test_a_noisy_shot_counts_for_little():
    sharp, arguments = three_shots(noises=(1, 1, 25))
    assert psnr(restored(*arguments), sharp) > psnr(restored(*THREE[:4], "0.png", "1.png"), sharp) - 0.1


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_restores_photographs(solver):
    sharp, arguments = three_shots(noises=(1, 1, 1), side=170)
    start = psnr(restored(*arguments, "-n", 0), sharp)
    assert psnr(restored(*arguments, "-s", solver), sharp) > start + 5
    assert psnr(restored(*arguments, "-s", solver, "--plain"), sharp) > start + 1


def test_one_shot_with_two_blurs_suffered_both():
    shot, sharp = shoot(["-d", 2, "-m", 7], side=128)
    assert "in turn" in deblur("restore", "-d", 2, "-m", 7, "shot.png", "out.png").stderr
    assert psnr(load("out.png"), sharp) > psnr(shot, sharp) + 4


def test_the_reference_only_reports():
    shot, sharp = shoot(["-d", 3], side=96)
    alone = deblur("restore", "-d", 3, "shot.png", "alone.png")
    watched = deblur("restore", "-d", 3, "shot.png", "watched.png", "--reference", save("sharp.png", sharp))
    assert "residual" in alone.stdout
    assert "PSNR" not in alone.stdout
    assert watched.stdout.count("PSNR") == alone.stdout.count("residual") + 2 > 8
    assert (load("alone.png") == load("watched.png")).all()


def test_strength_smooths():
    shoot(["-d", 3], noise=3, side=96)
    roughness = [abs(np.diff(restored("-d", 3, "--strength", strength, "shot.png"), axis=0)).mean() for strength in (0.5, 1, 3)]
    assert roughness[0] > roughness[1] > roughness[2]


@pytest.mark.parametrize("level", [0, 3, 128, 255])
@pytest.mark.parametrize("flags", [[], ["--preset", "best", "--linear"], ["-s", "viscosity"], ["-s", "tseng"]], ids=str)
def test_a_flat_picture_stays_as_it_is(level, flags):
    save("flat.png", np.full((40, 50, 3), level / 255))
    assert (restored("-d", 4, *flags, "flat.png") == level / 255).all()


def test_stars_on_black_come_back_as_points():
    sky = np.zeros((128, 128))
    sky[40, 50] = sky[80, 90] = sky[64, 30] = 0.9
    shot, sharp = photograph(sky, kernel_of("-d", 3), noise=0)
    deblur("restore", "-d", 3, "--depth", 32, save("shot.png", shot), "out.tif")
    assert np.isfinite(load("out.tif")).all()
    assert psnr(load("out.tif"), sharp) > psnr(shot, sharp) + 3


def to_srgb(light):
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * np.maximum(light, 1e-9) ** (1 / 2.4) - 0.055)


def test_linear_light():
    light = ((sample("camera")[40:264, 130:354] + 0.055) / 1.055) ** 2.4
    shot, sharp = map(to_srgb, photograph(light, kernel_of("-d", 4), noise=0.1))
    save("shot.png", shot)
    assert psnr(restored("-d", 4, "--linear", "shot.png"), sharp) > psnr(restored("-d", 4, "shot.png"), sharp) + 1


@pytest.mark.parametrize("flags", [["-m", "15,30"], ["-m", "21,11"], ["-d", 6]], ids=str)
@pytest.mark.parametrize("brightness", [3, 20])
def test_clipped_highlights_do_not_ring(flags, brightness):
    scene = 0.6 * sample("camera")[40:264, 130:354]
    calm, _ = photograph(scene, kernel_of(*flags))
    scene[60:70, 150:160] = scene[150:156, 60:66] = scene[170:, 160:] = brightness
    shot, sharp = photograph(scene, kernel_of(*flags))
    result, unlit = restored(*flags, save("shot.png", shot)), abs(shot - calm) < 1e-6
    assert psnr(result[unlit], sharp[unlit]) > psnr(shot[unlit], sharp[unlit]) + 3
    assert np.percentile(result[sharp > 1], 2) > 0.9


@release_only
@pytest.mark.parametrize("flags", [["-d", 6], ["-m", "21,11"]], ids=str)
def test_tiles_and_crops_agree_with_the_whole(flags):
    strip = np.hstack([sample(name)[:300].mean(axis=2) for name in ("astronaut", "coffee", "chelsea")] * 2)
    shot, sharp = photograph(strip, kernel_of(*flags))
    whole = restored(*flags, "--tile", 0, save("shot.png", shot))
    tiled = restored(*flags, "shot.png")
    assert (whole != tiled).any()
    assert abs(psnr(whole, sharp) - psnr(tiled, sharp)) < 0.05
    assert ((whole - tiled)[:, 16:-16] ** 2).mean(axis=0).max() ** 0.5 < 2 / 255
    assert psnr(restored(*flags, "--crop", "100x80+703+151", "shot.png"), whole[151:231, 703:803]) > 42


@pytest.mark.parametrize("flags", [["--tile", 128], ["--preset", "best"], ["--prior", "tv"], ["-s", "tseng", "--preset", "best", "-n", 6]], ids=str)
def test_threads_do_not_change_the_result(flags):
    shoot(["-d", 2], "camera", side=170)
    shoot(["-m", 7], "camera", side=170, path="other.png", seed=2)
    one, two, three = (restored("-d", 2, "-m", 7, *flags, "-j", threads, "shot.png", "other.png") for threads in (1, 2, 3))
    assert (one == two).all()
    assert (one == three).all()


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (7, 1), (2, 3), (17, 5)])
@pytest.mark.parametrize("flags", [["-d", 12], ["-m", 3, "--preset", "best", "--boundary", "periodic"], ["--auto"]], ids=str)
def test_tiny_pictures_keep_their_size_and_level(shape, flags):
    save("tiny.png", 0.5 + np.random.default_rng(1).normal(0, 0.004, shape))
    result = restored(*flags, "tiny.png")
    assert result.shape == shape
    assert abs(result - 0.5).max() < 0.05


@pytest.mark.parametrize("scale, offset", [(4000, -700), (1e-4, 0)])
def test_floats_keep_their_scale(scale, offset):
    shot, sharp = photograph(sample("camera")[40:200, 130:290], kernel_of("-d", 3))
    deblur("restore", "-d", 3, save_float("shot.tif", scale * shot + offset), "out.tif")
    assert psnr((load("out.tif") - offset) / scale, sharp) > psnr(shot, sharp) + 5


def test_shots_that_do_not_fit_together_are_refused():
    small_picture("a.png"), small_picture("b.png", side=40), small_picture("grey.png", "camera")
    assert "56 x 48 against 48 x 40" in refused("restore", "-d", 2, "-d", 3, "a.png", "b.png", "out.png")
    assert "grey" in refused("restore", "-d", 2, "-d", 3, "a.png", "grey.png", "out.png")
