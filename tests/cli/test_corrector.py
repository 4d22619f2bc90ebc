"""The learned corrector, and the gain that it forecasts."""
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from camera import shake_path, snapshot, stars_through, to_light, trace, with_lamps
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import maximum_filter
from support import BUILD, IMAGES, ROOT, deblur, kernel_of, load, photograph, psnr, release_only, sample, save, save_float

WEIGHTS = ROOT / "src/correct/corrector.weights"
RESULTS_PROGRAM = BUILD / "tools/training/results"


def restored(*words, out="out.png"):
    said = deblur("restore", "-q", "--exact-blur", *words, out).stderr
    return load(out), said


def shake(size, seed, path="shake.csv"):
    kernel = trace(shake_path(size, seed), size + 4 | 1)
    np.savetxt(path, kernel, delimiter=",")
    return kernel


@release_only
@pytest.mark.parametrize("name", ["astronaut", "camera"])
def test_it_computes_what_pytorch_does(name):
    import forecast
    import network
    import torch
    from corrector_examples import library_results
    from corrector_network import LEAST_GAIN, MODEL

    save("shot.png", photograph(sample(name)[40:200, 150:310], shake(11, 1))[0])
    shake(11, 2, "wrong.csv")
    [(facts, views)] = library_results(RESULTS_PROGRAM, "shot.png", "balanced", "wrong.csv", 0, 0, 0)
    weights = network.load(WEIGHTS, MODEL)
    features = torch.tensor(forecast.look(weights, views, facts["spread"])[1])
    [(solved_gain, corrected_gain)] = forecast.predict(network.load(WEIGHTS, forecast.MODEL), features[None])
    told = LEAST_GAIN if solved_gain < 0 and corrected_gain < 1.5 else solved_gain
    expected = forecast.look(weights, views, facts["spread"], told)[0].squeeze()
    result = restored("-k", "wrong.csv", "--correct", "--depth", 32, "shot.png", out="out.tif")[0].clip(0, 1)
    assert psnr(result, expected) > 55 > psnr(result, views[:, :, 0].squeeze()) + 10


@pytest.mark.parametrize("name, seed", [("astronaut", 2), ("camera", 3), ("coffee", 4)])
def test_a_wrong_kernel_gets_a_warning_and_is_made_harmless(name, seed):
    shot, sharp = photograph(sample(name)[40:260, 130:350], shake(7, 1))
    shake(25, seed, "wrong.csv")
    (solved, said), (corrected, _) = (restored("-k", "wrong.csv", *flags, save("shot.png", shot)) for flags in ([], ["--correct"]))
    assert psnr(solved, sharp) < psnr(shot, sharp) - 2
    assert "looks worse than the shot" in said
    assert psnr(corrected, sharp) > psnr(shot, sharp) - 0.3


def test_a_shot_that_is_given_back_has_no_specks_where_its_pixels_were_flagged():
    shot = photograph(sample("camera")[40:260, 130:350], shake(7, 1))[0]
    hot = np.zeros(shot.shape, bool)
    hot[20:-20:9, 20:-20:9] = shot[20:-20:9, 20:-20:9] < 0.5
    shake(25, 3, "wrong.csv")
    misses = abs(restored("-k", "wrong.csv", "--correct", save("shot.png", np.where(hot, 1, shot)))[0] - shot)
    assert misses[hot].max() < 0.05


@pytest.mark.parametrize("name, flags", [("astronaut", ("-d", 4)), ("camera", ("-m", "15,30")), ("text", ("-d", 3)), ("coffee", ("-g", 2))])
def test_a_good_result_stays_as_sharp(name, flags):
    shot, sharp = photograph(sample(name)[:260, 100:360], kernel_of(*flags))
    (solved, said), (corrected, _) = (restored(*flags, *more, save("shot.png", shot)) for more in ([], ["--correct"]))
    assert psnr(corrected, sharp) > psnr(solved, sharp) - 0.3
    assert not said


@release_only
def test_a_window_inside_the_frame_is_not_misled_by_a_long_shake():
    shot, sharp = photograph(sample("camera"), shake(51, 4), border=32)
    (solved, said), (corrected, _) = (restored("-k", "shake.csv", "--preset", "fast", *more, save("shot.png", shot)) for more in ([], ["--correct"]))
    assert psnr(corrected, sharp) > psnr(solved, sharp) - 0.3
    assert not said


def night():
    return snapshot(with_lamps(0.1 * to_light(sample("coffee")[:150, 200:380]), 6, 25, radii=(1, 1.6)), shake(17, 4))


def test_streaks_stay_under_a_kernel_that_does_not_explain_them():
    shot, sharp = night()
    streaks = (shot - sharp).mean(2) > 0.3
    assert restored("-g", 0.7, "--correct", save("shot.png", shot))[0][streaks].mean() > 0.85 * shot[streaks].mean()


def test_it_gathers_lamps_that_the_solver_saw_behind_a_tone_curve():
    shot, sharp = night()
    solved, corrected = (restored("-k", "shake.csv", *flags, save("shot.png", shot))[0] for flags in ([], ["--correct"]))
    assert psnr(corrected, sharp) > max(psnr(solved, sharp) + 2, psnr(shot, sharp) + 4)


def test_a_given_blur_is_corrected_only_when_asked():
    save("shot.png", photograph(sample("camera")[60:180, 180:300], kernel_of("-d", 3))[0])
    usual, without, asked = (restored("-d", 3, *flags, "shot.png")[0] for flags in ([], ["--no-correct"], ["--correct"]))
    assert (usual == without).all()
    assert (usual != asked).any()


@release_only
def test_tiles_leave_no_seams_and_threads_change_nothing():
    save("shot.png", photograph(sample("coffee")[:330, :400], kernel_of("-d", 3))[0])
    (whole, solved_whole), (tiled, solved_tiled) = (
        [restored("-d", 3, "--tile", size, flag, "--depth", 32, "shot.png", out="out.tif")[0] for flag in ("--correct", "--no-correct")] for size in (0, 128))
    added = abs(whole - tiled) - abs(solved_whole - solved_tiled)  # to what the solver's own tiles change
    assert max(added.mean((0, 2)).max(), added.mean((1, 2)).max()) < 0.25 / 255
    assert (restored("-d", 3, "--tile", 128, "--correct", "--depth", 32, "-j", 3, "shot.png", out="out.tif")[0] == tiled).all()


def test_any_scale_of_samples_gives_the_same_picture():
    shot = photograph(sample("camera")[60:180, 180:300], kernel_of("-d", 3))[0]
    small, large = (restored("-d", 3, "--correct", save_float("shot.tif", 100 + scale * shot), out="out.tif")[0] for scale in (10, 1000))
    assert psnr((small - 100) / 10, (large - 100) / 1000) > 50


def test_it_invents_nothing_in_noise():
    noise = np.random.default_rng(1).normal(0, 0.03, (128, 128))
    shake(15, 1)
    result = restored("-k", "shake.csv", "--correct", save("shot.png", 0.5 + noise))[0]
    assert result.std() < 1.05 * noise.std()
    assert abs(result - 0.5).max() < 1.05 * abs(noise).max()


def test_it_invents_no_stars():
    places = np.random.default_rng(2).uniform(20, 140, (12, 2))
    shot, sharp = photograph(0.1 + stars_through(160, places, np.linspace(2, 4, 12), 2), kernel_of("-g", 1.5), 2)
    result = restored("-g", 1.5, "--correct", save("shot.png", shot))[0]
    assert result[maximum_filter(sharp, 7) < 0.11].max() < 0.1 + 4 * 2 / 255
    assert result.max() > shot.max()


@pytest.mark.parametrize("radius", [4, 14])
def test_it_turns_no_digit_into_another(radius):
    def drawn(digit):
        canvas = Image.new("L", (96, 96), 220)
        ImageDraw.Draw(canvas).text((39, 32), digit, 30, ImageFont.truetype("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf", 26))
        return np.asarray(canvas) / 255

    digits = [drawn(digit) for digit in "356890"]
    shot = photograph(np.hstack(digits), kernel_of("-d", radius), 3)[0]
    solved, corrected = (np.pad(restored("-d", radius, *flags, save("shot.png", shot))[0], 16, "edge") for flags in ([], ["--correct"]))
    for index, (before, after) in enumerate(zip(np.hsplit(solved, 6), np.hsplit(corrected, 6))):
        before, after = (np.array([psnr(picture, digit) for digit in digits]) for picture in (before, after))
        assert np.delete(after, index).max() - after[index] < max(np.delete(before, index).max() - before[index], 0) + 0.2


@release_only
def test_the_outside_of_a_region_is_not_taken_for_ringing():
    shot, sharp = photograph(sample("astronaut")[:330, 90:420], shake(13, 3))
    inside = np.s_[30:270, 30:270]
    deblur("restore", "--auto=shake", "--region", "240x240+30+30", "--save-kernel", "found.csv", save("shot.png", shot), "found.png")
    found, solved, shot = load("found.png"), restored("-k", "found.csv", "--region", "240x240+30+30", "shot.png")[0], load("shot.png")
    rim = np.pad(np.zeros((200, 200), bool), 20, constant_values=True)
    assert psnr(found[inside][rim], solved[inside][rim]) > psnr(shot[inside][rim], solved[inside][rim]) + 6


@release_only
def test_the_confidence_follows_the_gain():
    confidences = []
    for radius, noise in ((1.6, 6), (4, 0.5)):
        shot = photograph(sample("astronaut")[:260, 100:360], kernel_of("-d", radius), noise)[0]
        confidences += re.findall(r"confidence (\S+)", deblur("estimate", "--auto=disk", save("shot.png", shot)).stdout)
    assert float(confidences[0]) < 0.9 < float(confidences[1])


@release_only
def test_training_makes_weights_of_the_same_shape_and_resumes():
    shutil.copytree(IMAGES, "pictures")
    command = [sys.executable, ROOT / "tools/training/corrector.py", "--results", RESULTS_PROGRAM, "pictures", "new.weights", "--shots", "6", "--steps", "20", "--seed", "195"]  # its shots are small
    first, again = (subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines() for _ in range(2))
    before, after = (float(line.split()[-1]) for line in first[:2])
    assert after < before
    assert again == first[1:]
    assert Path("new.weights").stat().st_size == WEIGHTS.stat().st_size < 3e6
