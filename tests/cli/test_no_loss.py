"""No command costs anyone a picture."""
import os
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
        assert "backup" not in deblur(*command.replace("-d 2", "-d 2.5").split()).stderr
        assert names() == before
    backup.unlink()
    photo(victim)
    assert "backup" not in deblur(*command.split(), "--overwrite").stderr
    assert not backup.exists()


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
    assert [Path(name).read_bytes() for name in ("out.backup.png", "out.backup-2.png")] == originals
    assert len(names()) == 6


def test_a_failed_run_and_an_empty_file_leave_no_backup():
    Path("empty.png").touch()
    deblur("blur", "-d", 2, small_picture(), "empty.png")
    precious = photo("b.png").read_bytes()
    refused("restore", "-d", 2, "missing.png", "b.png")
    assert names() == ["b.png", "empty.png", "in.png"]
    assert Path("b.png").read_bytes() == precious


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
        assert "left out" in said
        assert psnr(load("out.png"), load("alone.png")) > 60


def test_a_sure_stray_does_not_get_the_first_shot_restored():
    save("a.png", sample("camera")[100:260, 150:310])
    save("b.png", photograph(sample("astronaut").mean(axis=2)[20:212, 120:312], kernel_of("-d", 4))[0])
    said = deblur("restore", "--auto=disk", "a.png", "b.png", "out.png").stderr
    assert "b.png: found -d" in said
    assert "left out" in said
    assert (load("out.png") == load("a.png")).all()


def results(*tops):
    deblur("restore", "-d", 2, "-o", "sharp", *(photo(f"{index}.png", name, top=top) for index, (name, top) in enumerate(tops)))
    return sorted(Path("sharp").iterdir())


def test_results_of_other_scenes_are_not_merged_into_the_last():
    pictures = results(("camera", 60), ("coffee", 60), ("astronaut", 60))
    last = pictures[-1].read_bytes()
    assert "-o sharp" in refused("restore", "--auto", *pictures, status=2)
    assert pictures[-1].read_bytes() == last


@pytest.mark.parametrize("count", [2, 3])
def test_a_result_that_may_have_been_meant_as_a_shot_is_kept(count):
    pictures = results(*[("camera", 60 + 2 * index) for index in range(count)])
    last = pictures[-1].read_bytes()
    deblur("restore", *["-d", 1] * (count - 1), *pictures)
    assert pictures[-1].with_suffix(".backup.png").read_bytes() == last


def test_a_test_shot_can_be_restored_again_and_again_with_no_backup():
    deblur("blur", "-d", 2, small_picture(), "shot.png")
    for strength in (1, 2):
        deblur("restore", "-d", 2, "--strength", strength, "shot.png", "out.png")
    assert names() == ["in.png", "out.png", "shot.png"]


def test_a_link_is_written_through_before_its_target_exists():
    Path("store").mkdir()
    os.symlink("new.png", "store/inner.png")
    os.symlink("store/inner.png", "link.png")
    deblur("blur", "-d", 2, small_picture(), "link.png")
    assert Path("link.png").is_symlink()
    assert Path("store/inner.png").is_symlink()
    assert load("store/new.png").shape == load("in.png").shape


def test_a_replaced_file_keeps_its_owner_group_and_mode():
    groups = [12345] if os.geteuid() == 0 else [group for group in os.getgroups() if group != os.getegid()]
    if not groups:
        pytest.skip("it needs root, or a user in two groups")
    owner = os.geteuid() or 12345
    deblur("blur", "-d", 2, small_picture(), "out.png")
    os.chown("out.png", owner, groups[0])
    os.chmod("out.png", 0o660)
    assert deblur("blur", "-d", 3, "in.png", "out.png").stderr == ""
    about = os.stat("out.png")
    assert (about.st_uid, about.st_gid, about.st_mode & 0o777) == (owner, groups[0], 0o660)


def flat_jpeg():
    """With nothing for --auto to do, and a video after it."""
    path = Path(save("in.jpg", np.random.default_rng(1).normal(0.5, 0.01, (40, 40)), quality=70))
    path.write_bytes(path.read_bytes() + bytes(range(256)))
    return path.read_bytes()


def test_a_picture_that_is_left_as_it_is_is_copied():
    contents = flat_jpeg()
    for _ in range(2):
        assert "dropped" not in deblur("restore", "--auto", "-o", "sharp", "in.jpg").stderr
    deblur("restore", "--auto", "-", "piped.jpeg", input=contents, text=False)
    assert Path("sharp/in.jpg").read_bytes() == Path("piped.jpeg").read_bytes() == contents
    assert names() == ["in.jpg", "piped.jpeg", "sharp/in.jpg"]


@pytest.mark.parametrize("words", ["--strip out.jpg", "--crop 30x30+0+0 out.jpg", "--jpeg-quality 50 out.jpg", "out.png"])
def test_it_is_encoded_anew_when_that_is_asked_for(words):
    flat_jpeg()
    deblur("restore", "--auto", "in.jpg", *words.split())
    assert bytes(range(256)) not in Path(words.split()[-1]).read_bytes()
