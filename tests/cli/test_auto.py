"""restore --auto on the blurs that photographs have."""
import numpy as np
import pytest
from camera import page, shake_path, snapshot, stamp, to_light, to_srgb, trace, with_lamps
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter, zoom
from scipy.signal import fftconvolve
from support import IMAGES, deblur, kernel_of, load, photograph, psnr, psnr_up_to_shift, release_only, sample, save

pytestmark = release_only


def auto(shot, *flags):
    """The result, and what the command said."""
    said = deblur("restore", "--auto", "--save-kernel", "found.csv", *flags, shot, "out.png").stderr
    return load("out.png"), said


def agreement(true):
    found, true = (gaussian_filter(np.pad(kernel, 4), 1) for kernel in (np.loadtxt("found.csv", delimiter=",", ndmin=2), true))
    return fftconvolve(found, true[::-1, ::-1]).max() / np.linalg.norm(found) / np.linalg.norm(true)


def gain(result, shot, sharp, reach=14):
    grey = [np.atleast_3d(picture).mean(axis=2) for picture in (result, shot, sharp)]
    return psnr_up_to_shift(grey[0], grey[2], reach, 30) - psnr_up_to_shift(grey[1], grey[2], reach, 30)


def shake(size, seed):
    return trace(shake_path(size, seed), size + 4 | 1)


@pytest.mark.parametrize("name, size", [("astronaut", 60), ("camera", 45)])
def test_a_large_shake_is_found_with_no_size_given(name, size):
    shot, sharp = photograph(sample(name), shake(size, 2), border=34)
    result, said = auto(save("shot.png", shot))
    assert agreement(shake(size, 2)) > 0.9
    assert gain(result, shot, sharp) > 3
    assert "linear" not in said


def test_a_camera_jpeg_with_a_stamp_and_a_frame():
    shot, sharp = snapshot(to_light(sample("astronaut")[:420, :420]), shake(25, 3), 4000)
    shot[stamp(shot.shape, zoom=2)] = (1, 0.6, 0.1)
    result, said = auto(save("shot.jpg", np.pad(shot, ((16, 16), (16, 16), (0, 0))), quality=93))
    assert agreement(shake(25, 3)) > 0.9
    assert gain(result[16:-16, 16:-16], shot, sharp) > 3
    assert "in linear light" in said


def test_a_shake_that_only_linear_light_shows_well():
    shot, sharp = snapshot(to_light(sample("astronaut")[:360, :360]), shake(21, 5), 8000)
    result, said = auto(save("shot.jpg", shot, quality=94))
    assert gain(result, shot, sharp) > 6
    assert "in linear light" in said


def test_a_blur_whose_zeros_are_empty_is_not_undone_in_linear_light():
    shot, sharp = photograph(sample("text"), kernel_of("-m", "15,120"), 0)
    result, said = auto(save("shot.png", shot))
    assert gain(result, shot, sharp) > 10
    assert "linear" not in said


def test_the_clock_loses_its_streaks_and_keeps_its_hands():
    shot = sample("clock")
    result, said = auto(save("shot.png", shot))
    wall, hand = np.s_[85:125, np.r_[20:130, 290:390]], np.s_[150:180, 215:250]
    assert "warning" not in said
    assert abs(np.diff(result[hand], axis=1)).mean() > 1.5 * abs(np.diff(shot[hand], axis=1)).mean()
    assert np.diff(result[wall], axis=0).std() < 0.75 * np.diff(auto("shot.png", "--no-correct")[0][wall], axis=0).std()


def test_streaks_of_lamps_give_the_path():
    shot, sharp = snapshot(with_lamps(0.2 * to_light(sample("coffee")[:, :440]), 12, 12, radii=(1, 2)), shake(27, 4), 2000)
    result, said = auto(save("shot.jpg", shot, quality=93), "-q")
    assert "warning" not in said
    assert agreement(shake(27, 4)) > 0.9
    assert gain(result, shot, sharp) > 1


def test_a_shot_that_can_gain_little_gets_a_warning():
    shot, sharp = photograph(sample("chelsea"), kernel_of("-g", 1.6), 7)
    result, said = auto(save("shot.png", gaussian_filter(shot, (1.5, 1.5, 0))), "-q", "--auto=motion")
    assert gain(result, load("shot.png"), sharp, 2) < 1
    assert "warning" in said


def test_a_shaken_page():
    shot, sharp = photograph(page(440, 380, 2), shake(21, 5))
    assert gain(auto(save("shot.png", shot))[0], shot, sharp) > 3


def test_a_night_of_clipped_lamps():
    light = with_lamps(0.1 * to_light(sample("coffee")[:, :440]), 25, 90, radii=(1, 2.5))
    shot, sharp = snapshot(light, shake(25, 6), 2000)
    result, said = auto(save("shot.jpg", shot, quality=92))
    assert gain(result, shot, sharp) > 8
    assert "in linear light" in said
    assert agreement(shake(25, 6)) > 0.9


def test_the_shoulder_of_a_cameras_curve_is_found_and_can_be_given():
    light = with_lamps(0.3 * to_light(sample("coffee")[40:340, 140:440]), 14, 4, radii=(1, 2.5))
    shot, sharp = (to_srgb(5 * to_light(each) / (1 + 4 * to_light(each))) for each in snapshot(light, shake(19, 6), 8000))
    assert "with a shoulder of" in auto(save("shot.png", shot))[1]
    np.savetxt("true.csv", shake(19, 6), delimiter=",")
    deblur("restore", "-k", "true.csv", "--shoulder", 4, "shot.png", "pressed.png")
    deblur("restore", "-k", "true.csv", "--linear", "shot.png", "plain.png")
    assert psnr(load("pressed.png"), sharp) > psnr(load("plain.png"), sharp) + 3


@pytest.mark.parametrize("blur", [("-m", "11,8"), ("-d", 3.5)], ids=str)
def test_a_number_plate_gets_a_family_and_its_letters_are_no_stamp(blur):
    plate = Image.new("L", (184, 72), 235)
    ImageDraw.Draw(plate).text((18, 18), "KB 47 ZN", 20, ImageFont.truetype("/usr/share/fonts/truetype/dejavu/DejaVuSans-Bold.ttf", 30))
    shot, sharp = photograph(np.asarray(plate) / 255, kernel_of(*blur), 2)
    result, said = auto(save("shot.jpg", shot, quality=90))
    assert f"{blur[0]} " in said
    assert psnr(result, sharp) > psnr(shot, sharp) + 4


def test_print_under_a_hand_that_lingered():
    kernel = 0.7 * shake(27, 7) + 0.3 * trace(shake_path(27, 7)[200:230], 31)
    shot, sharp = snapshot(0.7 * to_light(page(440, 380, 4))[..., None] * np.ones(3), kernel, 8000)
    assert gain(auto(save("shot.jpg", shot, quality=92))[0], shot, sharp) > 3


def test_a_traced_streak_is_refined_and_a_wrong_one_does_no_harm():
    shot, sharp = photograph(sample("camera")[:330, 100:430], kernel_of("-m", "17,30"))
    assert gain(auto(save("shot.png", shot), "--trace", "21,38")[0], shot, sharp) > 3
    assert gain(auto("shot.png", "--trace", "32,120")[0], shot, sharp) > -0.3


def test_a_large_photo_is_searched_at_the_scale_of_its_blur():
    true = shake(150, 2)
    shot, _ = photograph(zoom(sample("astronaut").mean(axis=2), 3, order=1), true, border=80)
    assert "(sure)" in deblur("estimate", save("shot.png", shot), "--save-kernel", "found.csv").stdout
    assert agreement(gaussian_filter(true, 1)) > 0.8


@pytest.mark.parametrize("share", [0.35, 0.6])
def test_a_double_image(share):
    kernel = np.zeros((7, 13))
    kernel[0, 0], kernel[-1, -1] = share, 1 - share
    shot, sharp = photograph(sample("camera")[:330, 100:430], kernel)
    assert gain(auto(save("shot.png", shot))[0], shot, sharp) > 5


@pytest.mark.parametrize("module, radius", [(6, 7), (7, 7.5), (4, 6)])
def test_a_code_whose_blur_is_wider_than_its_bars(module, radius):
    code = np.kron(np.random.default_rng(module).random((25, 25)) > 0.5, np.ones((module, module)))
    shot, _ = photograph(0.15 + 0.7 * np.pad(code, 45, constant_values=1), kernel_of("-d", radius), 2)
    result = auto(save("shot.png", shot))[0]
    centres = np.s_[29 + module // 2 : -29 : module]
    assert ((result[centres, centres] > 0.5) == code[::module, ::module]).mean() > 0.97


@pytest.mark.parametrize("name", ["camera", "coffee"])
def test_mild_softness_is_corrected_without_halos(name):
    scene = sample(name)[:340, 100:440].copy()
    scene[40:100, 40:70], scene[40:100, 70:100] = 0.25, 0.75
    shot, sharp = photograph(scene, kernel_of("-g", 1))
    result, said = auto(save("shot.png", shot))
    step = result[40:70, 44:64]
    assert "no blur" not in said
    assert gain(result, shot, sharp, 2) > 0.7
    assert 0.2 < step.min() < step.max() < 0.8


def test_a_blur_that_is_not_found_is_never_called_sharp():
    shot, _ = photograph(sample("camera")[:300, 100:400], kernel_of("-m", "25,0"))
    result, said = auto(save("shot.png", shot), "--auto=disk")
    assert "no blur found" not in said
    assert "found no blur" not in said
    assert "found -d" in said or ("try --estimate-from" in said and psnr(result, load("shot.png")) > 99)


def test_the_search_gives_one_answer_for_any_number_of_threads():
    save("shot.png", photograph(sample("astronaut")[20:240, 120:340], shake(15, 1))[0])
    one, three = (auto("shot.png", "-j", threads)[0] for threads in (1, 3))
    assert (one == three).all()
    assert psnr(one, load("shot.png")) < 35


@pytest.mark.parametrize("radius, quality", [(3, 95), (5, 85)])
def test_defocused_writing_in_a_jpeg_is_not_taken_for_a_shake(radius, quality):
    shot, sharp = photograph(sample("text")[:, :400], kernel_of("-d", radius))
    result, said = auto(save("shot.jpg", shot, quality=quality))
    assert "found -d" in said
    assert psnr(result, sharp) > psnr(shot, sharp) + 5


def waves(x, y):
    return 0.5 + 0.2 * np.sin(x / 3 + y / 7) + 0.15 * np.sin(y / 11 - x / 40)


def board(x, y):
    return 0.15 + 0.7 * ((x // 12 + y // 12) % 2)


@pytest.mark.parametrize("draw, blur", [(waves, ("-g", "1,1")), (board, ("-g", 4))], ids=["waves", "board"])
def test_a_scene_that_cannot_tell_its_blur_is_left_as_it_is(draw, blur):
    result, said = auto(save("shot.png", photograph(draw(*np.indices((200, 200))), kernel_of(*blur))[0]))
    assert (result == load("shot.png")).all()
    assert "too regular or too plain" in said
    assert "warning" in said


def test_a_faint_double_image_far_away():
    kernel = np.zeros((15, 45))
    kernel[7, 22], kernel[0, 0] = 0.72, 0.28
    shot, sharp = photograph(sample("astronaut")[:330, 100:430], kernel, border=26)
    assert gain(auto(save("shot.png", shot))[0], shot, sharp, 2) > 8


def test_coarse_grain_neither_hides_the_blur_nor_grows():
    shot, sharp = photograph(sample("astronaut")[:330, 100:430], kernel_of("-d", 4), 0)
    grain = gaussian_filter(np.random.default_rng(1).normal(size=shot.shape[:2]), 0.8)
    shot = load(save("shot.png", shot + 0.035 * grain[..., None] / grain.std()))
    deblur("restore", "-d", 4, "shot.png", "given.png")
    assert psnr(load("given.png"), sharp) > psnr(shot, sharp) + 1.5
    assert psnr(auto("shot.png")[0], sharp) > psnr(load("given.png"), sharp) - 0.5


@pytest.mark.parametrize("traced", ["34,1", "35,2"])
def test_a_roughly_traced_streak_is_refined(traced):
    said = deblur("estimate", "--trace", traced, IMAGES / "clock.png").stdout
    length, angle = map(float, said.split()[1].split(","))
    assert (round(length), round(angle)) == (36, 2)
    assert "(sure)" in said
