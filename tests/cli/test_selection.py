"""--region and --mask."""
import numpy as np
import pytest
from support import deblur, kernel_of, load, photograph, psnr, refused, sample, save, small_picture


def partly_blurred(chosen):
    shot, sharp = photograph(sample("astronaut")[20:252, 130:362], kernel_of("-d", 4))
    shot[~chosen] = sharp[~chosen]
    return load(save("shot.png", shot)), sharp


def shapes():
    y, x = np.indices((200, 200))
    return {"region": (abs(x - 89.5) < 60) & (abs(y - 99.5) < 50), "mask": np.hypot(x - 100, y - 90) < 60}


@pytest.mark.parametrize("kind", ["region", "mask"])
def test_only_the_chosen_part_changes_and_its_border_is_restored_too(kind):
    chosen = shapes()[kind]
    shot, sharp = partly_blurred(chosen)
    flags = ["--region", "120x100+30+50"] if kind == "region" else ["--mask", save("mask.png", chosen)]
    deblur("restore", "-d", 4, *flags, "shot.png", "out.png")
    result = load("out.png")
    border = chosen & ~np.logical_and.reduce([np.roll(chosen, step, axis) for step in (-3, 3) for axis in (0, 1)])
    assert (result[~chosen] == shot[~chosen]).all()
    assert psnr(result[chosen], sharp[chosen]) > psnr(shot[chosen], sharp[chosen]) + 5
    assert psnr(result[border], sharp[border]) > psnr(shot[border], sharp[border]) + 1


def test_a_part_of_a_wholly_blurred_picture_fades_in():
    shot, _ = partly_blurred(np.ones((200, 200), bool))
    deblur("restore", "-d", 4, "--region", "120x100+30+50", "shot.png", "out.png")
    change = abs(load("out.png") - shot)[60:140]
    assert change[:, 30].mean() < 0.25 * change[:, 50:130].mean()


def test_a_crop_keeps_its_meaning_beside_a_region():
    partly_blurred(shapes()["region"])
    deblur("restore", "-d", 4, "--region", "120x100+30+50", "shot.png", "whole.png")
    deblur("restore", "-d", 4, "--region", "120x100+30+50", "--crop", "80x70+10+20", "shot.png", "part.png")
    assert psnr(load("part.png"), load("whole.png")[20:90, 10:90]) > 40


def test_the_blur_is_estimated_inside_the_region():
    partly_blurred(shapes()["region"])
    flag, radius = deblur("estimate", "--region", "120x100+30+50", "shot.png").stdout.split()[:2]
    assert flag == "-d"
    assert float(radius) == pytest.approx(4, rel=0.05)


def test_a_selection_that_does_not_fit_is_refused():
    command = ["restore", "-d", 2, small_picture(), "out.png"]
    assert "the mask is 9 x 8 but the picture is 56 x 48" in refused(*command, "--mask", save("mask.png", np.ones((8, 9))))
    assert "no white" in refused(*command, "--mask", save("mask.png", np.zeros((48, 56))))
    assert "region" in refused(*command, "--region", "40x40+30+0", status=2)
    assert "WIDTHxHEIGHT" in refused(*command, "--region", "40", status=2)
