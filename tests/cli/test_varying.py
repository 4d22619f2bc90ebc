"""Blur that varies over the frame, and bursts that turn."""
import re
from pathlib import Path

import numpy as np
import pytest
from camera import shake_path, through_varying_lens, to_light, to_srgb, trace, with_lamps
from prior_shots import shapes
from scipy.ndimage import affine_transform, convolve, gaussian_filter
from support import SOLVERS, deblur, kernel_of, load, photograph, psnr, psnr_up_to_shift, refused, release_only, sample, save, save_float


def grid_text(kernels):
    lines = [f"deblur kernel grid,2,{len(kernels[0])},{len(kernels)}"]
    for row, column in np.ndindex(len(kernels), len(kernels[0])):
        kernel = kernels[row][column]
        lines += [f"kernel,{column + 1},{row + 1},{kernel.shape[1]},{len(kernel)}", *(",".join(f"{weight:.9f}" for weight in line) for line in kernel)]
    return "\n".join([*lines, "end", ""])


def save_grid(kernels, path="grid.csv"):
    Path(path).write_text(grid_text(kernels))
    return path


def rolling(columns=4, rows=3, side=15):
    path, times = shake_path(6, 1), np.linspace(-2.5, 2.5, 800)[:, None]
    return np.array([[trace(path + times * [x, -y], side) for x in np.linspace(-1, 1, columns)] for y in np.linspace(-1, 1, rows)])


def noisy(picture, seed=1):
    return picture + np.random.default_rng(seed).normal(0, 1.5 / 255, picture.shape)


def turned(picture, degrees, shift=(0, 0)):
    cosine, sine, middle = np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), (np.array(picture.shape) - 1) / 2
    matrix = np.array([[cosine, sine], [-sine, cosine]])
    return affine_transform(picture, matrix, middle - matrix @ (middle + shift), mode="mirror")


@pytest.mark.parametrize("seed", range(6))
def test_blur_blends_the_results_of_the_nearest_kernels(seed):
    random = np.random.default_rng(seed)
    (rows, columns), boundary = random.integers(1, 5, 2), ["periodic", "free"][seed % 2]
    picture = random.random(random.integers(9, 300, 2))
    kernels = [[random.random(2 * random.integers(1, 5, 2) + 1) for _ in range(columns)] for _ in range(rows)]
    deblur("blur", "-k", save_grid(kernels), "--boundary", boundary, save_float("in.tif", picture), "out.tif")
    expected = 0
    for row, column in np.ndindex(rows, columns):
        down, across = (np.maximum(1 - abs(np.linspace(0, count - 1, side) - index), 0) for count, side, index in zip((rows, columns), picture.shape, (row, column)))
        kernel = kernels[row][column]
        expected += np.outer(down, across) * convolve(picture, kernel / kernel.sum(), mode="wrap" if boundary == "periodic" else "reflect")
    assert abs(load("out.tif") - expected).max() < 2e-5


@pytest.mark.parametrize("flags", [pytest.param(["-s", solver], marks=release_only) for solver in SOLVERS] + [pytest.param(["--plain", "-s", "viscosity"], marks=release_only), ["--plain", "-s", "tseng"]], ids=" ".join)
def test_every_solver_restores_a_varying_blur(flags):
    shot, sharp = through_varying_lens(sample("camera")[60:190, 180:330], rolling())
    deblur("restore", "-q", "-k", save_grid(rolling()), *flags, save("in.png", noisy(shot)), "out.png")
    assert psnr(load("out.png"), sharp) > psnr(shot, sharp) + (2 if "--plain" in flags else 2.5)


@release_only
def test_a_grid_beats_its_main_kernel_in_tiles_too_and_with_any_threads():
    shot, sharp = through_varying_lens(sample("camera")[40:300, 120:420], rolling())
    save("in.png", noisy(shot))
    deblur("psf", "-k", save_grid(rolling()), "main.csv")
    for name, flags in dict(main=["-k", "main.csv"], whole=["-k", "grid.csv", "-j1"], threads=["-k", "grid.csv", "-j3"], tiles=["-k", "grid.csv", "--tile", 160]).items():
        deblur("restore", "-q", *flags, "in.png", f"{name}.png")
    assert psnr(load("whole.png"), sharp) > psnr(load("main.png"), sharp) + 4
    assert (load("whole.png") == load("threads.png")).all()
    assert psnr(load("tiles.png"), sharp) > psnr(load("whole.png"), sharp) - 0.3


@pytest.mark.parametrize("radius, is_wrong", [(3, False), (5.5, True)])
def test_a_wrong_grid_gets_a_warning_as_a_wrong_kernel_does(radius, is_wrong):
    save("in.png", photograph(sample("astronaut")[40:260, 130:350], kernel_of("-d", 3))[0])
    grid = save_grid([[kernel_of("-d", radius), kernel_of("-d", radius + 0.1)]])
    assert ("looks worse than the shot" in deblur("restore", "-k", grid, "in.png", "out.png").stderr) == is_wrong


def test_clipped_lamps_do_not_ring_under_a_grid():
    light, sharp = through_varying_lens(with_lamps(0.15 * to_light(sample("camera")[60:230, 180:370]), 8, 40, radii=(1, 2)), rolling())
    shot, sharp = (to_srgb(np.minimum(each, 1)) for each in (light, sharp))
    deblur("restore", "-k", save_grid(rolling()), "--linear", save("in.png", noisy(shot)), "out.png")
    assert psnr(load("out.png"), sharp) > psnr(shot, sharp) + 4.5
    assert (load("out.png") < sharp - 0.15).mean() < 0.005


def test_the_experiment_runs_on_a_grid_beside_a_uniform_blur():
    sharp = sample("camera")[60:190, 180:330]
    deblur("-q", "-k", save_grid(rolling()), "-d", 3, "-n", 30, save("in.png", sharp), "out.png")
    assert psnr(load("out.png"), sharp) > 34


@pytest.mark.parametrize("resave", [lambda text: text.replace(",", ";").replace(".", ",").encode(), lambda text: text.replace("\n", ",,,\r\n").encode("utf-8-sig"),
                                    lambda text: text.replace(",", "\t").encode("utf-16"), lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text).encode()])
def test_a_grid_survives_a_spreadsheet(resave):
    Path("saved.csv").write_bytes(resave(grid_text(rolling())))
    save("in.png", sample("camera")[:60, 200:280])
    for name in (save_grid(rolling()), "saved.csv"):
        deblur("blur", "-k", name, "in.png", f"{name}.png")
    assert (load("saved.csv.png") == load("grid.csv.png")).all()


@pytest.mark.parametrize("damage, cause", [(lambda text: text[: len(text) // 2], "kernel 2,2"), (lambda text: text[:-9], "end"),
                                           (lambda text: text.replace("grid,2", "grid,3"), "version 3"), (lambda text: text.replace("kernel,2,1", "kernel,1,2"), "out of order")])
def test_a_damaged_grid_is_refused(damage, cause):
    Path("grid.csv").write_text(damage(grid_text(rolling(3, 3))))
    assert cause in refused("psf", "-k", "grid.csv", "out.csv")


def burst(angles, change=lambda scene, index: scene):
    scene, flags = sample("astronaut").mean(axis=2)[:300, 90:410], []
    for index, degrees in enumerate(angles):
        kernel = trace(shake_path(13, index + 3), 17)
        np.savetxt(f"{index}.csv", kernel, delimiter=",")
        save(f"{index}.png", photograph(turned(change(scene.copy(), index), degrees, (index, -2 * index)), kernel, 1.5, index)[0])
        flags += ["-k", f"{index}.csv", f"{index}.png"]
    return flags, scene[16:-16, 16:-16]


@release_only
def test_a_burst_that_turned_restores_nearly_as_well():
    scores = []
    for angles in ((0, 0, 0), (0, 3, -2)):
        flags, sharp = burst(angles)
        said = deblur("restore", *flags, "out.png").stdout
        assert [float(turn) for turn in re.findall(r"turn (\S+)", said)] == pytest.approx([angle for angle in angles if angle], abs=0.05)
        scores.append(psnr(load("out.png"), sharp))
    assert scores[0] > 33
    assert scores[1] > scores[0] - 0.7


@pytest.mark.parametrize("degrees", [pytest.param(0, marks=release_only), 2])
def test_what_moved_is_taken_from_the_first_shot(degrees):
    def add_visitor(scene, index):
        scene[170:220, 30 + 70 * index : 70 + 70 * index] = 0.95 if index else scene[170:220, 30:70]
        return scene

    flags, sharp = burst((0, degrees, -degrees), add_visitor)
    assert "moved" in deblur("restore", *flags, "out.png").stdout
    deblur("restore", *flags[:3], "alone.png")
    place = np.s_[145:215, 75:205]
    assert psnr(load("out.png")[place], sharp[place]) > psnr(load("alone.png")[place], sharp[place]) - 1
    assert psnr(load("out.png"), sharp) > psnr(load("alone.png"), sharp) + 1


@release_only
def test_a_shot_of_another_scene_is_left_out_with_a_warning():
    flags, _ = burst((0, 1, 0), lambda scene, index: sample("camera")[:300, :320] if index == 2 else scene)
    assert "warning: 2.png does not show the same scene" in deblur("restore", "-q", *flags, "out.png").stderr
    deblur("restore", *flags[:6], "two.png")
    assert (load("out.png") == load("two.png")).all()


@release_only
def test_the_shots_of_a_burst_find_their_blurs():
    _, sharp = burst((0, 2.5, -1.5))
    deblur("restore", "--auto", "0.png", "1.png", "2.png", "out.png")
    assert psnr_up_to_shift(load("out.png"), sharp, 6) > psnr_up_to_shift(load("0.png"), sharp, 6) + 4


@release_only
def test_a_camera_that_turned_is_found_saved_and_given_back():
    sharp = sample("astronaut").mean(axis=2)[:400, :500]
    shot = np.mean([turned(sharp, 3.5 * time, (3 * time, 5 * time)) for time in np.linspace(-0.5, 0.5, 17)], axis=0)
    said = deblur("restore", "--auto", "--save-grid", "grid.csv", "--report", "page.html", save("in.png", noisy(shot)), "out.png").stderr
    deblur("restore", "-k", "grid.csv", "in.png", "again.png")
    assert "a camera that turned" in said
    assert "kernels</figcaption>" in Path("page.html").read_text()
    found, again = (psnr_up_to_shift(load(name), sharp, 2) - psnr_up_to_shift(shot, sharp, 2) for name in ("out.png", "again.png"))
    assert found > 2
    assert again > 1.5  # -k takes the grid as certain


def soft_toward_corners(sharp):
    radius = np.hypot(*(np.indices(sharp.shape).T / np.array(sharp.shape) * 2 - 1).T) / 2**0.5
    return sum(np.maximum(1 - abs(3 * radius**2 - sigma) / 0.25, 0) * gaussian_filter(sharp, sigma) for sigma in np.arange(0, 3.3, 0.25))


@release_only
def test_soft_corners_are_found_unless_forbidden():
    sharp = np.block([[shapes(np.random.default_rng(2 * x + y)).mean(axis=2) for x in (0, 1)] for y in (0, 1)])
    shot = save("in.png", noisy(soft_toward_corners(sharp)))
    assert "softer toward the corners" in deblur("restore", "--auto", shot, "out.png").stderr
    assert psnr(load("out.png"), sharp) > psnr(load(shot), sharp) + 1
    assert len(deblur("estimate", "--auto=gaussian", "--uniform", shot).stdout.splitlines()) == 4


def with_part_blurred(kernel, inside):
    sharp = sample("camera")
    part = convolve((np.hypot(*(np.indices(sharp.shape) - 280)) < 140) * 1.0, kernel)
    return noisy(sharp + (part if inside else 1 - part) * (convolve(sharp, kernel) - sharp)), sharp, part


@release_only
def test_a_moving_subject_is_restored_and_the_rest_left_alone():
    shot, sharp, part = with_part_blurred(kernel_of("-m", "17,25"), True)
    lines = deblur("estimate", save("in.png", shot), "--save-mask", "mask.png").stdout.splitlines()
    assert [float(value) for value in lines[0][3:].split(",")] == pytest.approx([17, 25], abs=2)
    assert lines[4].startswith("varies a moving subject")
    deblur("restore", "--auto", "--report", "page.html", "in.png", "out.png")
    far = gaussian_filter(part, 12) < 0.01
    assert psnr(load("out.png"), sharp) > psnr(shot, sharp) + 2
    assert (load("out.png") == load("in.png"))[far].all()
    assert (load("mask.png") == (part > 0.5)).mean() > 0.93
    assert "outline" in Path("page.html").read_text()


@release_only
def test_a_defocused_background_stays():
    shot = save("in.png", with_part_blurred(kernel_of("-d", 6), False)[0])
    deblur("restore", "--auto", shot, "out.png")
    assert (load("out.png") == load(shot)).all()


@release_only
def test_the_most_blurred_parts_keep_up_with_the_sharp_ones():
    times = np.linspace(-1, 1, 200)[:, None]
    kernels = np.array([[trace(9 * times * [x, -y], 21, 0) for x in np.linspace(-1, 1, 7)] for y in np.linspace(-1, 1, 7)])
    shot, sharp = through_varying_lens(sample("astronaut").mean(axis=2)[100:420, 60:380], kernels)
    deblur("restore", "-q", "-k", save_grid(kernels), save("in.png", noisy(shot)), "out.png")
    assert psnr(load("out.png")[-100:], sharp[-100:]) > psnr(shot[-100:], sharp[-100:]) + 3.5
