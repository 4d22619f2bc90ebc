"""Each kind of search, once, on a picture small enough for the sanitizers. test_auto.py and test_varying.py test how well they do."""
import re

import numpy as np
import pytest
from camera import page, shake_path, snapshot, through_varying_lens, to_light, trace, with_lamps
from scipy.ndimage import gaussian_filter
from support import deblur, kernel_of, load, photograph, sample, save

SHAKE = trace(shake_path(9, 3), 13)


def streaks():
    return snapshot(with_lamps(0.2 * to_light(sample("coffee")[100:220, 200:320]), 6, 12, radii=(1, 2)), SHAKE, 2000)[0]


def printed():
    return snapshot(0.7 * to_light(page(130, 130, 2))[..., None] * np.ones(3), SHAKE, 8000)[0]


def echo():
    return photograph(sample("camera")[60:190, 180:310], np.pad([[0.6]], ((0, 4), (0, 8))) + np.pad([[0.4]], ((4, 0), (8, 0))))[0]


def two_tones():
    code = np.kron(np.random.default_rng(4).random((17, 17)) > 0.5, np.ones((4, 4)))
    return photograph(0.15 + 0.7 * np.pad(code, 30, constant_values=1), kernel_of("-d", 5), 2)[0]


def grain():
    shot = photograph(sample("astronaut")[20:260, 120:360].mean(2), kernel_of("-d", 5))[0]
    return shot + 0.15 * gaussian_filter(np.random.default_rng(2).normal(size=shot.shape), 0.8)


def turn():
    times = np.linspace(-3, 3, 800)[:, None]
    kernels = np.array([[trace(shake_path(4, 1) + times * [x, -y], 13) for x in (-1, 0, 1)] for y in (-1, 0, 1)])
    return through_varying_lens(sample("astronaut")[:296, 100:396].mean(2), kernels)[0]


def soft_corners():
    scene, outer = sample("astronaut")[:280, 100:380].mean(2), np.hypot(*np.indices((280, 280)) / 140 - 1) ** 2
    return sum(np.clip(1 - abs(1.5 * outer - sigma), 0, 1) * gaussian_filter(scene, sigma) for sigma in range(4))


def subject():
    scene = sample("astronaut")[:220, 100:320].mean(2)
    scene[50:170, 50:170] = photograph(scene[34:186, 34:186], kernel_of("-m", "13,0"))[0]
    return scene


@pytest.mark.parametrize("make, finding", [
    (streaks, "found camera shake"), (printed, "found camera shake"), (echo, "found camera shake"), (two_tones, r"found -d (4\.9|5)"),
    (grain, r"found -d [456]"), (turn, "a camera that turned"), (soft_corners, "softer toward the corners"), (subject, r"found -m 1[23].*a moving subject"),
], ids=lambda each: getattr(each, "__name__", ""))
def test_each_search_finds_its_kind_of_blur(make, finding):
    shot = make()
    said = deblur("restore", "--auto", *["--preset", "fast"] * (make is not turn), save("shot.png", shot + np.random.default_rng(1).normal(0, 0.004, shot.shape)), "out.png").stderr
    assert re.search(finding, said)
    assert (load("out.png") != load("shot.png")).any()
