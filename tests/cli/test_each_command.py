"""A short run of each command, for tools/test --quick."""
import json
import signal
import subprocess
import urllib.request
from pathlib import Path

import numpy as np
import pytest
from support import BINARY, THREE, deblur, has_feature, kernel_of, load, photograph, psnr, release_only, rows_of, sample, save, small_picture


@pytest.fixture
def sharp():
    shot, sharp = photograph(sample("camera")[60:260, 120:320], kernel_of("-d", 3))
    save("shot.png", shot)
    return sharp


def gain(sharp, path="out.png"):
    return psnr(load(path), sharp) - psnr(load("shot.png"), sharp)


def test_the_experiment():
    deblur(*THREE, small_picture(side=96), "out.png")
    assert psnr(load("out.png"), load("in.png")) > 50


@pytest.mark.parametrize("preset", ["fast", "balanced", pytest.param("best", marks=release_only)])
def test_restore(preset, sharp):
    deblur("restore", "-d", 3, "--preset", preset, "shot.png", "out.png")
    assert gain(sharp) > 3


@release_only
def test_restore_without_the_blur(sharp):
    deblur("restore", "--auto", "shot.png", "out.png")
    assert gain(sharp) > 2


def test_a_batch(sharp):
    deblur("restore", "-d", 3, "-o", "sharp", "--csv", "runs.csv", "shot.png")
    assert [row["status"] for row in rows_of("runs.csv")] == ["done"]
    assert gain(sharp, "sharp/shot.png") > 3


@release_only
def test_estimate(sharp):
    flag, radius = deblur("estimate", "--auto=disk", "shot.png").stdout.split()[:2]
    assert flag == "-d"
    assert float(radius) == pytest.approx(3, abs=0.2)


def test_compare():
    deblur("compare", "-d", 3, "-m", "9,11", "--noise", 2, "--csv", "runs.csv", small_picture())
    disk, motion, both = (float(row["psnr_db"]) for row in rows_of("runs.csv"))
    assert both > max(disk, motion)


def test_psf_and_blur():
    deblur("psf", "-m", 5, "kernel.csv")
    assert np.loadtxt("kernel.csv", delimiter=",") == pytest.approx([0.2] * 5)
    deblur("blur", "-k", "kernel.csv", small_picture(), "out.png")
    assert load("out.png") == pytest.approx(np.mean([np.roll(load("in.png"), k, 1) for k in range(-2, 3)], 0), abs=0.51 / 255)


def test_metrics():
    words = deblur("metrics", save("a.png", np.full((16, 16), 0.4)), save("b.png", np.full((16, 16), 0.6))).stdout.split()
    assert float(words[1]) == pytest.approx(-20 * np.log10(0.2), abs=0.01)


@pytest.mark.skipif(not has_feature("view"), reason="this build has no server")
def test_view():
    with subprocess.Popen([BINARY, "view", "--no-browser", small_picture()], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            answer = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address + "album")
            assert json.load(answer)["names"] == ["in.png"]
        finally:
            server.send_signal(signal.SIGINT)


def test_help():
    lines = deblur("--help").stdout.splitlines()
    assert len(lines) <= 23
    assert max(map(len, lines)) <= 80
    assert "--plain" in deblur("help", "experiment").stdout
    assert "--disk RADIUS" in deblur("help", "psf").stdout
    assert "The default is balanced." in deblur("help", "options").stdout


def test_a_result_without_a_name_goes_beside_its_shot():
    Path("photos").mkdir()
    said = deblur("restore", "-d", 2, small_picture("photos/my.photo.jpg")).stderr
    assert "wrote photos/my.photo-sharp.jpg" in said
    assert load("photos/my.photo-sharp.jpg").shape == load("photos/my.photo.jpg").shape
