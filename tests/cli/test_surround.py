"""A dead surround of any shape is no part of the scene."""
import numpy as np
import pytest
from camera import page
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter
from support import deblur, kernel_of, load, photograph, psnr, sample, save

SHOT, SHARP = photograph(sample("coffee")[40:232, 200:456], kernel_of("-d", 4))
Y, X = np.indices(SHOT.shape[:2]) - np.reshape([80, 112], (2, 1, 1))
SHAPES = {"circle": 74 - np.hypot(Y, X), "cut circle": 105 - np.hypot(Y, X), "fan": np.minimum(150 - np.hypot(Y + 78, X), Y + 70 - abs(X)),
          "two circles": 52 - np.hypot(Y, abs(X) - 56), "letterbox": 60.5 - abs(Y)}


def gain_inside(shape, path, level=0.0, noise=0.0, caption=False):
    cover = np.clip(SHAPES[shape] + 0.5, 0, 1)[..., None]
    surround = level + np.random.default_rng(2).normal(0, noise / 255, SHOT.shape)
    surround[4:12, 4:40:3] += 0.8 * caption
    deblur("restore", "-d", 4, save(path, cover * SHOT + (1 - cover) * surround, quality=92), "out.png")
    inside, outside = SHAPES[shape] > 2, SHAPES[shape] < -3
    assert np.array_equal(load("out.png")[outside], load(path)[outside])
    return psnr(load("out.png")[inside], SHARP[inside]) - psnr(SHOT[inside], SHARP[inside])


@pytest.mark.parametrize("shape", SHAPES)
def test_the_scene_inside_gains_and_the_surround_stays(shape):
    assert gain_inside(shape, "shot.png") > 4


@pytest.mark.parametrize("path, how", [("shot.png", {"level": 0.04, "noise": 1}), ("shot.png", {"level": 1}), ("shot.png", {"caption": True}), ("shot.jpg", {})], ids=str)
def test_a_surround_may_be_noisy_white_captioned_or_compressed(path, how):
    assert gain_inside("circle", path, **how) > (2 if path.endswith("jpg") else 4)


@pytest.mark.parametrize("scene", [page(200, 160, 2), 0.8 * (SHAPES["circle"] > 15)], ids=["page", "moon"])
def test_a_flat_background_that_was_blurred_with_the_scene_is_no_surround(scene):
    assert "left out 0" in deblur("restore", "-g", 1.2, save("shot.png", gaussian_filter(scene, 1.2)), "out.png").stdout


@pytest.mark.parametrize("seed", range(6))
def test_a_clipped_sky_between_branches_is_no_surround(seed):
    random, branches = np.random.default_rng(seed), Image.new("L", (220, 180))
    for _ in range(14):
        ImageDraw.Draw(branches).line(random.uniform(-20, 230, 4).tolist(), 255, int(random.integers(3, 12)))
    light = gaussian_filter(np.where(np.asarray(branches), 0.1, 3), 1)
    summary = deblur("restore", "--linear", "-g", 1, save("shot.png", light.clip(0, 1) ** (1 / 2.2)), "out.png").stdout
    assert int(summary.split("left out")[1].split()[0]) < 10  # a speck of sky may pass for a hot pixel
