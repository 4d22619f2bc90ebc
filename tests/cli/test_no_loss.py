"""No command costs anyone a picture."""
import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from support import deblur, kernel_of, load, needs, photograph, psnr, refused, sample, save, small_picture


def names():
    return sorted(str(path) for path in Path().rglob("*") if path.is_file())


def photo(path, name="camera", side=120, top=60):
    return Path(save(path, photograph(np.atleast_3d(sample(name)).mean(axis=2)[top : top + side + 32, 150 : 182 + side], kernel_of("-d", 2))[0]))


@pytest.mark.parametrize("command, victim", [
    ("restore -d 3 in.png b.jpg", "b.jpg"),
    ("-d 2 -n 1 in.png b.png", "b.png"),
    ("-d 2 -n 1 --save-blurred . in.png out.png", "blurred-1.png"),
    ("blur -d 2 in.png b.tif", "b.tif"),
    ("psf -d 2 b.png", "b.png"),
    ("estimate --auto=disk --save-kernel b.png in.png", "b.png"),
    ("estimate --auto=disk --save-mask b.png in.png", "b.png"),
    ("restore -d 2 -o sharp in.png", "sharp/in.png"),
    ("restore -d 2 stack.tif b.tif", "b.tif"),
    ("compare -d 2 -n 1 --csv b.gif in.png", "b.gif"),
])
def test_a_replaced_picture_is_kept_once_and_said_so(command, victim):
    small_picture()
    tifffile.imwrite("stack.tif", np.stack([np.asarray(Image.open("in.png"))] * 2))
    Path("sharp").mkdir()
    precious, backup = photo(victim).read_bytes(), Path(victim.replace(".", ".backup."))
    assert backup.name in deblur(*command.split(), "-q").stderr
    assert backup.read_bytes() == precious != Path(victim).read_bytes()
    if not victim.endswith(".gif"):
        before = names()
        assert "backup" not in deblur(*command.replace("-d 2", "-d 2.5").split()).stderr and names() == before
    backup.unlink()
    photo(victim)
    assert "backup" not in deblur(*command.split(), "--overwrite").stderr and not backup.exists()


@pytest.mark.parametrize("ending", ["png", "jpg", "tif", "webp", "avif", "fits"])
def test_an_output_is_known_until_a_byte_of_it_changes(ending):
    needs(*{ending} - {"png", "jpg", "tif"})
    output = Path(f"out.{ending}")
    deblur("blur", "-d", 2, small_picture(), f"first.{ending}")
    for radius in (1, 2):
        deblur("blur", "-d", radius, f"first.{ending}", output)
    assert len(names()) == 3
    edited = bytearray(output.read_bytes())
    edited[len(edited) // 2] ^= 1
    output.write_bytes(edited)
    deblur("blur", "-d", 2, "in.png", output)
    assert Path(f"out.backup.{ending}").read_bytes() == edited


def test_a_backup_never_replaces_another_and_is_not_repeated():
    small_picture()
    originals = [photo(f"{name}.png", name).read_bytes() for name in ("camera", "coffee")]
    for name in ("camera", "coffee", "camera", "coffee"):
        shutil.copy(f"{name}.png", "out.png")
        deblur("blur", "-d", 2, "in.png", "out.png")
    assert [Path(name).read_bytes() for name in ("out.backup.png", "out.backup-2.png")] == originals and len(names()) == 6


def test_a_failed_run_and_an_empty_file_leave_no_backup():
    Path("empty.png").touch()
    deblur("blur", "-d", 2, small_picture(), "empty.png")
    precious = photo("b.png").read_bytes()
    refused("restore", "-d", 2, "missing.png", "b.png")
    assert names() == ["b.png", "empty.png", "in.png"] and Path("b.png").read_bytes() == precious


@pytest.mark.parametrize("flags", ["--auto", "-d 2 -d 2", "-d 2 -d 2 --no-align"])
@pytest.mark.parametrize("side", [44, 160])
def test_a_forgotten_output_name_stops_before_any_work(flags, side):
    photos = {photo(f"{name}.jpg", name, side) for name in ("astronaut", "camera", "coffee")}
    before = {path: path.read_bytes() for path in photos}
    assert "-o sharp" in refused("restore", *flags.split(), *sorted(photos), status=2)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_photos_of_other_sizes_get_the_same_advice():
    assert "-o sharp" in refused("restore", "--auto", photo("a.jpg"), photo("b.jpg", side=90), photo("c.jpg"))


def test_a_burst_may_replace_a_picture():
    deblur("restore", "-d", 2, "-d", 2, photo("a.jpg"), photo("b.jpg", top=64), photo("c.jpg", "coffee"))
    assert Path("c.backup.jpg").exists()


@pytest.mark.parametrize("flags", [[], ["--no-align"]], ids=str)
@pytest.mark.parametrize("side, top", [(44, 60), (70, 100), (70, 10), (160, 60)])
def test_different_scenes_are_never_merged(flags, side, top):
    deblur("restore", "-d", 2, photo("a.png", "camera", side, top), "alone.png")
    for other in ("coffee", "astronaut"):
        said = deblur("restore", "-d", 2, "-d", 2, *flags, "-q", "a.png", photo("b.png", other, side, top), "out.png").stderr
        assert "left out" in said and psnr(load("out.png"), load("alone.png")) > 60


def test_a_sure_stray_does_not_get_the_first_shot_restored():
    save("a.png", sample("camera")[100:260, 150:310])
    save("b.png", photograph(sample("astronaut").mean(axis=2)[20:212, 120:312], kernel_of("-d", 4))[0])
    said = deblur("restore", "--auto=disk", "a.png", "b.png", "out.png").stderr
    assert "b.png: found -d" in said and "left out" in said and (load("out.png") == load("a.png")).all()
