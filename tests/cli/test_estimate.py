import re
from pathlib import Path

import numpy as np
import pytest
import tifffile
from support import (IMAGES, SAMPLES, deblur, kernel_of, load, photograph, psnr, psnr_up_to_shift, release_only, rows_of,
                     sample, save, shake_kernel)


def estimate(*arguments):
    flags, *lines = deblur("estimate", *arguments).stdout.splitlines()
    return flags.split(), dict(line.split(" ", 1) for line in lines)


@release_only
@pytest.mark.parametrize("name, flag, values, ending", [
    ("camera", "-d", [4.3], "png"), ("chelsea", "-d", [9], "jpg"), ("coffee", "-m", [17, 140], "png"),
    ("astronaut", "-m", [38, 63], "jpg"), ("astronaut", "-g", [2.4], "png"), ("camera", "-g", [9, 4], "png"),
])
def test_family_size_angle_and_noise_are_found(name, flag, values, ending):
    shot, _ = photograph(sample(name), kernel_of(flag, ",".join(map(str, values))), 1.5, border=20)
    flags, facts = estimate(save(f"shot.{ending}", shot, quality=92))
    found = [float(value) for value in flags[1].split(",")]
    assert flags[0] == flag
    assert found == pytest.approx(values, rel=0.1)
    assert "(sure)" in facts["confidence"]
    assert flag != "-m" or abs(found[1] - values[1]) < 2
    assert ending == "jpg" or float(facts["noise"]) == pytest.approx(1.53, rel=0.1)


def test_the_printed_flags_and_the_saved_kernel_restore_alike():
    shot, sharp = photograph(sample("camera")[30:260, 120:350], kernel_of("-m", "13,30"))
    flags, _ = estimate(save("shot.png", shot), "--save-kernel", "kernel.csv", "--auto=motion")
    assert "found -m" in deblur("restore", "--auto=motion", "--no-correct", "shot.png", "auto.png", "--report", "page.html").stderr
    deblur("restore", *flags, "shot.png", "flags.png")
    deblur("restore", "-k", "kernel.csv", "shot.png", "file.png")
    assert psnr(load("auto.png"), load("flags.png")) > 60
    assert psnr(load("auto.png"), load("file.png")) > 60
    assert psnr(load("auto.png"), sharp) > psnr(shot, sharp) + 5
    assert f"motion {flags[1]}" in Path("page.html").read_text()


def test_camera_shake():
    shot, sharp = photograph(sample("astronaut")[20:260, 120:360].mean(axis=2), shake_kernel(3, 17))
    assert "camera shake" in deblur("restore", "--auto", save("shot.png", shot), "out.png").stderr
    assert psnr_up_to_shift(load("out.png"), sharp) > psnr_up_to_shift(shot, sharp) + 3


@release_only
@pytest.mark.parametrize("name", SAMPLES)
def test_a_sharp_picture_comes_back_as_it_is(name):
    run = deblur("restore", "--auto", IMAGES / f"{name}.png", "out.png")
    assert psnr(load("out.png"), sample(name)) >= 35
    assert "left as it is" in run.stderr


@pytest.mark.parametrize("spread", [0, 0.02])
def test_a_picture_without_detail_is_left_alone_aloud(spread):
    save("blank.png", 0.5 + np.random.default_rng(1).normal(0, spread, (130, 140)))
    run = deblur("restore", "--auto", "-q", "blank.png", "out.png", "--csv", "run.csv")
    assert "unsure" in run.stderr
    assert rows_of("run.csv")[0]["status"] == "unchanged"
    assert (load("out.png") == load("blank.png")).all()


@release_only
def test_several_shots_and_batches_get_a_blur_each():
    Path("shots").mkdir()
    for index, flags in enumerate([("-d", 4), ("-m", "15,70")]):
        shot, sharp = photograph(sample("camera")[:330, 100:430], kernel_of(*flags), 2, index)
        save(f"shots/{index}.png", shot)
    deblur("restore", "--auto", "-o", "out", "shots", "--csv", "runs.csv")
    deblur("restore", "--auto", "shots/0.png", "shots/1.png", "both.png")
    assert [row["blurs"].split()[0] for row in rows_of("runs.csv")] == ["disk", "motion"]
    assert psnr(load("both.png"), sharp) > max(psnr(load(f"out/{index}.png"), sharp) for index in (0, 1))


@release_only
def test_a_crop_chooses_where_to_look():
    halves = [photograph(sample("camera")[:330, 100:430], kernel_of("-d", radius))[0] for radius in (3, 7)]
    save("shot.png", np.hstack(halves))
    for left, radius in ((0, 3), (298, 7)):
        assert float(estimate("shot.png", "--crop", f"298x298+{left}+0")[0][1]) == pytest.approx(radius, rel=0.05)


def test_the_kernel_that_a_stack_saves_is_the_one_in_its_table():
    pages = [photograph(sample("camera")[60:252, 120:312], kernel_of("-d", radius))[0] for radius in (3, 6)]
    tifffile.imwrite("stack.tif", np.round(255 * np.clip(pages, 0, 1)).astype(np.uint8), photometric="minisblack")
    said = deblur("restore", "--auto=disk", "--save-kernel", "found.csv", "--csv", "runs.csv", "-q", "stack.tif", "out.tif").stderr
    radius = rows_of("runs.csv")[0]["blurs"].split()[1]
    assert abs(float(radius) - 3) < 0.3
    assert "first" in said
    assert np.loadtxt("found.csv", delimiter=",") == pytest.approx(kernel_of("-d", radius), abs=1e-3)


def test_the_blur_may_be_found_outside_the_region():
    halves = [photograph(sample("camera")[60:252, 120:312], kernel_of("-d", radius))[0] for radius in (3, 6)]
    said = deblur("restore", "--auto=disk", "--region", "160x160+0+0", "--estimate-from", "160x160+160+0", save("shot.png", np.hstack(halves)), "out.png").stderr
    assert abs(float(re.search(r"(?:found|perhaps) -d ([\d.]+)", said)[1]) - 6) < 0.3
