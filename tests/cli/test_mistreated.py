"""Pictures that were changed after the blur: saved again, enlarged, deinterlaced or cut out."""
import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter
from support import deblur, kernel_of, load, photograph, psnr, release_only, sample, save

SCENE = sample("astronaut")[:290, 100:390]


def restored(*words):
    said = deblur("restore", *words, "out.png").stderr
    return load("out.png"), said


def enlarged(picture, zoom, method):
    return np.asarray(Image.open(save("small.png", picture)).resize((zoom * picture.shape[1], zoom * len(picture)), method)) / 255


@pytest.mark.parametrize("quality, cut", [(60, 0), (85, 3)])
def test_a_jpeg_restores_as_well_from_a_png_of_it(quality, cut):
    shot, sharp = photograph(SCENE, kernel_of("-d", 4))
    as_jpeg = restored("-d", 4, save("shot.jpg", shot, quality=quality))[0][cut:, cut:]
    as_png = restored("-d", 4, save("shot.png", load("shot.jpg")[cut:, cut:]))[0]
    assert psnr(as_png, sharp[cut:, cut:]) > psnr(as_jpeg, sharp[cut:, cut:]) - 0.3


@pytest.mark.parametrize("zoom, method", [(2, Image.BILINEAR), (2, Image.BICUBIC), (3, Image.LANCZOS)])
def test_the_empty_band_of_an_enlarged_picture_is_not_silence(zoom, method):
    shot, sharp = photograph(SCENE[:190, :190], kernel_of("-d", 3), 2)
    shot, sharp = enlarged(shot, zoom, method), enlarged(sharp, zoom, Image.LANCZOS)
    assert psnr(restored("-d", 3 * zoom, save("shot.png", shot))[0], sharp) > psnr(shot, sharp) + 2


@pytest.mark.parametrize("repeats", [False, True])
def test_one_field_of_video(repeats):
    shot, sharp = photograph(SCENE, kernel_of("-d", 3), 2)
    shot[1:-1:2] = shot[:-2:2] if repeats else (shot[:-2:2] + shot[2::2]) / 2
    assert psnr(restored("-d", 3, save("shot.png", shot))[0], sharp) > psnr(shot, sharp) + 2


@release_only
def test_the_empty_band_of_a_field_is_no_blur():
    shot = photograph(SCENE, kernel_of("-m", "11,0"), 1.5)[0]
    shot[1:-1:2] = (shot[:-2:2] + shot[2::2]) / 2
    length, angle = map(float, deblur("estimate", "--auto=motion", save("shot.png", shot)).stdout.split()[1].split(","))
    assert length == pytest.approx(11, abs=0.5)
    assert min(angle, 180 - angle) < 3


def test_transparent_pixels_are_no_part_of_the_scene_and_stay():
    shot, sharp = photograph(SCENE, kernel_of("-d", 4))
    shown = np.hypot(*np.indices(shot.shape[:2]) - 130) < 100
    result = restored("-d", 4, save("shot.png", np.dstack([np.where(shown[..., None], shot, (0, 1, 0)), shown])))[0]
    assert psnr(result[shown, :3], sharp[shown]) > psnr(shot[shown], sharp[shown]) + 4
    assert (result[~shown] == load("shot.png")[~shown]).all()


def test_each_channel_gets_its_own_focus_where_they_clearly_differ():
    scene = sample("astronaut")[:400, 50:450]
    shots, sharps = zip(*(photograph(scene[..., c], kernel_of("-d", radius), seed=c) for c, radius in enumerate((4.5, 3, 2.2))))
    shot, sharp = np.dstack(shots), np.dstack(sharps)
    (own, said), (shared, _) = (restored("-d", 3, *flags, save("shot.png", shot)) for flags in ([], ["--exact-blur"]))
    assert psnr(own, sharp) > psnr(shared, sharp) + 2
    assert "each gets its own" in said
    assert "each gets its own" not in restored("-d", 3, save("shot.png", photograph(scene, kernel_of("-d", 3))[0]))[1]


@pytest.mark.parametrize("grain", [0.005, 0.015])
def test_channels_of_their_own_focus_under_the_coarse_grain_of_a_camera(grain):
    scene = sample("astronaut")[:400, 50:450]
    shots, sharps = zip(*(photograph(scene[..., c], kernel_of("-d", radius), 0) for c, radius in enumerate((4.5, 3, 2.2))))
    shot, sharp = np.dstack(shots), np.dstack(sharps)
    shot += gaussian_filter(np.random.default_rng(1).normal(0, grain, shot.shape), (0.8, 0.8, 0))
    result, said = restored("-d", 3, "--preset", "fast", save("shot.png", shot))
    assert "each gets its own" in said
    assert psnr(result, sharp) > psnr(shot, sharp) + 1


@release_only
def test_a_soft_disk_is_named_defocus_and_not_shake():
    shot, sharp = photograph(sample("astronaut")[:260, 100:360], gaussian_filter(np.pad(kernel_of("-d", 5), 3), 1.2), 2)
    result, said = restored("--auto", "--preset", "fast", save("shot.png", shot))
    assert "out of focus" in said
    assert psnr(result, sharp) > psnr(shot, sharp) + 1


@release_only
def test_defocus_is_named_and_follows_the_depth():
    scene, radii = sample("astronaut"), (2, 2.7, 3.4, 4.1, 4.8)
    layers = [photograph(scene, kernel_of("-d", radius)) for radius in radii]
    depth = np.linspace(0, 4, 480)[:, None, None]
    shot, sharp = sum(np.clip(1 - abs(depth - index), 0, 1) * layer for index, (layer, _) in enumerate(layers)), layers[0][1]
    (varying, said), (uniform, _) = (restored("--auto=disk", *flags, save("shot.png", shot)) for flags in ([], ["--uniform"]))
    assert "out of focus" in said
    assert "with depth" in said
    assert psnr(varying, sharp) > psnr(uniform, sharp) + 0.3
