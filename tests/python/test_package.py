"""The installed package against the command that $DEBLUR names. tests/cli/test_wheel.py runs this."""
import csv
import inspect
import json
import multiprocessing
import os
import pickle
import re
import signal
import subprocess
import threading
import warnings
from pathlib import Path

import deblur
import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy.ndimage import convolve

ROOT = Path(__file__).resolve().parents[2]
SHARP = np.asarray(Image.open(ROOT / "images/astronaut.png"))[20:220, 120:350]
SHOT = deblur.blur(SHARP, deblur.disk(4), noise=1, boundary="free")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def by_command(words, *pictures):
    for index, picture in enumerate(pictures):
        tifffile.imwrite(f"{index}.tif", picture, photometric="rgb" if picture.ndim == 3 else "minisblack")
    subprocess.run([os.environ["DEBLUR"], *words.split(), *(f"{index}.tif" for index in range(len(pictures))), "out.tif"], check=True, capture_output=True)
    return tifffile.imread("out.tif")


def assert_same(result, expected):
    assert result.dtype == expected.dtype
    assert np.array_equal(result, expected)


@pytest.mark.parametrize("dtype, scale", [("u1", 1), ("u2", 257), ("u2", 16), ("i2", 100), ("i4", 1000), ("f4", 1 / 255), ("f4", 40)])
def test_each_type_gives_the_pixels_of_the_command(dtype, scale):
    shot = (SHOT[..., 1].astype(float) * scale).astype(dtype)
    assert_same(deblur.restore(shot, deblur.disk(4)), by_command("restore -d 4", shot))


def test_the_other_calls_do_too():
    assert_same(SHOT, by_command("blur -d 4 --noise 1 --boundary free", SHARP))
    assert_same(deblur.restore(SHOT), by_command("restore --auto", SHOT))
    assert_same(deblur.restore(SHOT, deblur.disk(4.4), preset="best", strength=2, linear=True), by_command("restore -d 4.4 --preset best --strength 2 --linear", SHOT))
    assert_same(deblur.restore(SHOT, deblur.disk(4), shoulder=2), by_command("restore -d 4 --shoulder 2", SHOT))
    other = deblur.blur(SHARP, deblur.motion(9, 30), noise=1, boundary="free")
    assert_same(deblur.restore([SHOT, other], [deblur.disk(4), deblur.motion(9, 30)]), by_command("restore -d 4 -m 9,30", SHOT, other))
    image, psnr = deblur.simulate(SHARP, [deblur.gaussian(4, 9), deblur.moffat(3)], solver="tseng", iterations=7, settings={"inertia": 0.1})
    assert_same(image, by_command("-g 9,4 --moffat 3 -s tseng -n 7 --set inertia=0.1 --log log.csv", SHARP))
    with open("log.csv") as log:
        assert psnr == pytest.approx([float(row["psnr_db"]) for row in csv.DictReader(log)], abs=1e-4)
        assert len(psnr) == 8


def test_any_stride_byte_order_and_alpha():
    kernel, turned = deblur.disk(4), np.asfortranarray(SHOT)[::-1, ::2]
    assert_same(deblur.restore(turned, kernel), deblur.restore(turned.copy(order="C"), kernel))
    assert np.array_equal(deblur.restore(SHOT.astype(">u2"), kernel), deblur.restore(SHOT.astype("<u2"), kernel))
    alpha = SHARP[..., 0].clip(1)  # a wholly transparent pixel is no part of the scene
    assert_same(deblur.restore(np.dstack([SHOT, alpha]), kernel), np.dstack([deblur.restore(SHOT, kernel), alpha]))
    for dtype in ("f8", "i8", "f2"):
        result = deblur.restore(SHOT[..., :1].astype(dtype), kernel)
        assert result.dtype == dtype
        assert result.shape[2] == 1
        assert (result - SHARP[..., :1]).astype(float).std() < 0.8 * (SHOT[..., 0] - SHARP[..., 0].astype(float)).std()


def test_transparent_pixels_and_the_corrector_are_as_in_the_command():
    shown = np.hypot(*np.indices(SHOT.shape[:2]) - 100) < 80
    cut_out = np.dstack([SHOT * shown[..., None], 255 * shown]).astype("u1")
    Image.fromarray(cut_out).save("in.png")
    subprocess.run([os.environ["DEBLUR"], "restore", "-q", "-d", "4", "--correct", "in.png", "out.png"], check=True)
    assert (deblur.restore(cut_out, deblur.disk(4), correct=True) == np.asarray(Image.open("out.png"))).all()


def test_kernels_are_arrays():
    picture, weights = np.random.default_rng(1).random((2, 21, 17))
    expected = convolve(picture, weights[:5, :3] / weights[:5, :3].sum(), mode="wrap")
    assert deblur.blur(picture, weights[:5, :3].tolist()) == pytest.approx(expected, abs=1e-5)
    assert deblur.blur(picture, np.tile(weights[:5, :3], (2, 3, 1, 1))) == pytest.approx(expected, abs=1e-5)
    assert deblur.blur(picture, deblur.motion(7).T) == pytest.approx(deblur.blur(picture, deblur.motion(7, 90)), abs=1e-5)


def test_an_estimate_and_a_mask():
    found = deblur.estimate(SHOT, family="disk")
    assert found.sure
    assert found.size == pytest.approx(4, abs=0.2)
    assert found.kernel.sum() == pytest.approx(1)
    assert found.subject is None
    mask = np.indices(SHOT.shape[:2])[1] < 100
    changed = (deblur.restore(SHOT, found, mask=mask) != SHOT).any(axis=2)
    assert changed[mask].mean() > 0.5
    assert not changed[~mask].any()


def test_a_doubt_about_any_shot_of_a_burst_is_a_warning():
    with pytest.warns(deblur.DoubtWarning, match="shot 2: unsure"):
        deblur.restore([SHOT, np.full_like(SHOT, SHOT.max() / 2)])


def test_doubt_is_a_warning():
    with pytest.warns(deblur.DoubtWarning, match="left as it is"):
        assert (deblur.restore(np.full((60, 60), 0.5)) == 0.5).all()


@pytest.mark.parametrize("call, kind, cause", [
    (lambda: deblur.disk(-1), ValueError, "radius"), (lambda: deblur.restore(SHOT, np.zeros((3, 3))), ValueError, "sum"),
    (lambda: deblur.restore(SHOT, deblur.disk(2), solver="magic"), ValueError, "magic"), (lambda: deblur.restore(SHOT, preset="good"), ValueError, "balanced"),
    (lambda: deblur.restore([SHOT, SHOT], deblur.disk(2)), ValueError, "per shot"), (lambda: deblur.restore(SHOT.T), ValueError, "shape"),
    (lambda: deblur.restore(SHOT * 1j), TypeError, "complex"), (lambda: deblur.load_kernel("missing.csv"), OSError, "missing.csv"),
    (lambda: deblur.restore(SHOT[:0]), ValueError, "0"), (lambda: deblur.restore([]), ValueError, "images")])
def test_errors_are_exceptions(call, kind, cause):
    with pytest.raises(kind, match=cause):
        call()


def test_another_thread_runs_meanwhile_and_ctrl_c_interrupts():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        deblur.simulate(SHARP, deblur.disk(3), iterations=10**8)


def test_the_example_in_the_docs():
    Image.fromarray(SHOT).save("photo.jpg", quality=95)
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S):
        exec(block, {})
    assert Image.open("sharp.png").size == SHOT.shape[1::-1]


def test_the_calls_of_release_1_2_still_fit():
    for name, then in json.loads((ROOT / "tests/data/release-1.2/python.json").read_text()).items():
        now = [f"{each.name}={each.default!r}/{each.kind.name}" for each in inspect.signature(getattr(deblur, name)).parameters.values()]
        by_place = [each for each in then if not each.endswith("KEYWORD_ONLY")]
        assert now[: len(by_place)] == by_place, name
        assert set(then) <= set(now), name
    assert issubclass(deblur.DoubtWarning, UserWarning)
    assert issubclass(deblur.Kernel, np.ndarray)


def restore_disk(shot):
    return deblur.restore(shot, deblur.disk(4))


def test_a_forked_worker_can_restore_after_its_parent_did():
    first = restore_disk(SHOT)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        results = pool.map_async(restore_disk, [SHOT] * 2).get(timeout=120)
    assert all((result == first).all() for result in (*results, restore_disk(SHOT)))


@pytest.mark.parametrize("mode", ["P", "CMYK", "YCbCr"])
def test_a_pil_picture_is_restored_in_its_colours(mode):
    picture = Image.fromarray(SHOT).convert(mode)
    assert (restore_disk(picture) == restore_disk(np.asarray(picture.convert("RGB")))).all()


@pytest.mark.parametrize("dtype", ["u1", "f4"])
def test_the_masked_samples_of_an_array_are_missing(dtype):
    hidden = np.zeros(SHOT.shape, bool)
    hidden[90:100, 100:112] = True
    white, black = (restore_disk(np.ma.array(np.where(hidden, junk, SHOT).astype(dtype), mask=hidden)) for junk in (255, 0))
    assert (white.mask == hidden).all()
    assert (white.data == black.data).all()
    assert white.dtype == dtype
    assert np.ma.mean((white - SHARP.astype(float)) ** 2) < 0.5 * np.mean((SHOT - SHARP.astype(float)) ** 2)


def test_channels_on_any_axis_and_stacks():
    kernel, whole = deblur.disk(4), restore_disk(SHOT)
    assert_same(deblur.restore(SHOT.transpose(2, 0, 1), kernel, channel_axis=0), whole.transpose(2, 0, 1))
    assert_same(deblur.restore(np.stack([SHOT, SHOT[::-1]]), kernel), np.stack([whole, restore_disk(SHOT[::-1])]))
    planes = SHOT.transpose(2, 0, 1)
    assert_same(deblur.restore(planes, kernel, channel_axis=None), np.stack([restore_disk(plane) for plane in planes]))
    assert_same(deblur.blur(planes, kernel, channel_axis=0), deblur.blur(SHOT, kernel).transpose(2, 0, 1))


def test_region_amount_and_threads_are_as_in_the_command():
    assert_same(deblur.restore(SHOT, deblur.disk(4), region=(20, 30, 120, 90), amount=0.7, threads=1),
                by_command("restore -d 4 --region 120x90+20+30 --amount 0.7", SHOT))


def test_progress_rises_to_one_and_can_end_the_call():
    shares = []
    deblur.restore(SHOT, family="disk", progress=shares.append)
    assert len(shares) > 1
    assert shares == sorted(shares)
    assert shares[0] < 1 == shares[-1]
    with pytest.raises(ZeroDivisionError):
        deblur.simulate(SHARP, deblur.disk(3), iterations=10**8, progress=lambda done: 1 / 0)


def test_metrics():
    found = deblur.metrics(SHARP, SHOT)
    error = np.mean((SHARP - SHOT.astype(float)) ** 2)
    assert found.psnr == pytest.approx(10 * np.log10(255**2 / error), abs=1e-3)
    assert 0.3 < found.ssim < deblur.metrics(SHARP, SHARP).ssim == pytest.approx(1)


def test_an_estimate_and_a_kernel_can_be_pickled():
    for blur in (deblur.estimate(SHOT, family="disk"), deblur.disk(4.4)):
        assert_same(deblur.restore(SHOT, pickle.loads(pickle.dumps(blur))), deblur.restore(SHOT, blur))


def test_a_noise_that_the_scale_makes_absurd_is_a_warning():
    with pytest.warns(deblur.DoubtWarning, match="noise=255"):
        deblur.restore(SHOT.astype(float), deblur.disk(4), noise=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for shot, noise in ((SHOT.astype(float), 255), (SHOT / 255, 1), (SHOT, 1)):
            deblur.restore(shot, deblur.disk(4), noise=noise)


@pytest.mark.parametrize("scale, offset", [(1e-48, 0), (1e40, 0), (255, 1e10)])
def test_doubles_of_any_offset_and_scale(scale, offset):
    shot = deblur.blur(np.random.default_rng(1).random((12, 12)).repeat(6, 0).repeat(6, 1), deblur.gaussian(1.5), noise=1)
    ordinary, other = (deblur.restore(each, deblur.gaussian(1.5)) for each in (shot, offset + scale * shot))
    assert np.std((other - offset) / scale - ordinary) < 0.1 * np.std(ordinary - shot)
