"""The server of deblur view."""
import contextlib
import json
import os
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image
from serving import ask, needs_view, run_shown, shot, viewing
from support import IMAGES, deblur, has_feature, load, psnr, refused, release_only, sample, save


def cutout(address, path):
    status, body = ask(address, path)
    assert status == 200, body
    x, y, width, height, level = np.frombuffer(body[:20], np.int32)
    return np.frombuffer(body[20:], np.uint8).reshape(height, width, 4)[..., :3] / 255, (x, y, level)


@pytest.mark.skipif(has_feature("view"), reason="this build has the server")
def test_a_build_without_the_server_names_its_library():
    assert "libmicrohttpd" in refused("view", shot())


@needs_view
def test_bad_shots_are_refused_before_serving():
    assert "missing.png" in refused("view", "missing.png")
    assert "one size" in refused("view", shot(), shot("small.png", 100))


@needs_view
def test_only_the_own_page_is_answered_and_the_server_goes_on():
    with viewing(shot()) as address:
        url = urlsplit(address)
        assert url.hostname == "127.0.0.1"
        assert len(url.path) == 34
        wrong_token = url.path[:-2] + ("0/" if url.path[-2] != "0" else "1/")
        for path, method, headers, status in [
                ("/", "GET", {}, 403), (wrong_token, "GET", {}, 403), ("scene", "GET", {"Host": f"other.example:{url.port}"}, 403),
                ("scene", "GET", {"Origin": "http://other.example"}, 403), ("scene", "POST", {}, 405), ("in.png", "GET", {}, 404),
                ("../in.png", "GET", {}, 404), ("file?disk=2&format=png/../x", "GET", {}, 400), ("blur?disk=wide", "GET", {}, 400),
                ("draft?disk=2&part=9x9%2B900%2B0", "GET", {}, 400), ("result?disk=2&strength=0", "GET", {}, 400),
                ("blur?disk=" + "1" * 500, "GET", {}, 414)]:
            answer = ask(address, path, method, **headers)
            assert answer[0] == status, (path, answer)
            assert len(answer[1]) > 15, (path, answer)
        with socket.create_connection((url.hostname, url.port)) as raw, contextlib.suppress(ConnectionError):
            raw.sendall(b"GET /" + b"a" * 100000)
            assert raw.recv(20).split()[1:2] in ([b"414"], [b"431"], [])
        assert ask(address, "scene", Origin=f"http://{url.netloc}")[0] == 200
    assert os.listdir() == ["in.png"]


@needs_view
@pytest.mark.parametrize("query, count", [("motion=9,30&strength=2&preset=fast&linear=1&format=jpg", 1), ("disk=4&region=90x80%2B20%2B30&format=tif", 1),
                                          ("disk=3.5&amount=0.6&correct=1", 2), pytest.param("auto=disk&guess=1&no-linear=1&no-correct=1", 1, marks=release_only),
                                          pytest.param("estimate-from=150x150%2B40%2B20", 1, marks=release_only)])
def test_the_saved_file_is_that_of_the_shown_command(query, count):
    exif = Image.Exif()
    exif[0x010F] = "a maker"
    with viewing(*(shot(f"{index}.jpg", quality=90 + index, exif=exif) for index in range(count))) as address:
        ask(address, "result?disk=1")
        saved = ask(address, f"file?{query}")[1]
        assert saved == run_shown(json.loads(ask(address, f"blur?{query}")[1])["command"]).read_bytes()
        assert b"a maker" in saved


@needs_view
@pytest.mark.parametrize("view", [pytest.param("part=100x90%2B64%2B32", marks=release_only), pytest.param("level=1", marks=release_only), "part=100x90%2B64%2B32&region=120x200%2B0%2B0", "part=50x50%2B200%2B0&region=50x50%2B0%2B0"])
def test_a_draft_is_near_the_result(view):
    with viewing(shot(side=340)) as address:
        (before, place), (draft, draft_place), (result, result_place) = (cutout(address, f"{name}?disk=4&{view}") for name in ("shot", "draft", "result"))
    assert place == draft_place == result_place
    assert psnr(draft, result) >= min(psnr(before, result) + 4, 99)


@needs_view
@release_only
def test_a_newer_change_cancels_the_older_one():
    with viewing(save("in.png", np.tile(sample("camera"), (3, 3)))) as address, ThreadPoolExecutor() as pool:
        older = pool.submit(ask, address, "result?disk=4&preset=best")
        while not older.done() and ask(address, "progress")[1] == b"0":
            time.sleep(0.005)
        assert ask(address, "blur?disk=5")[0] == 200
        assert older.result()[0] == 409


@needs_view
def test_a_folder_serves_its_pictures_and_nothing_else():
    os.makedirs("photos/deeper")
    shot("photos/a.png", 100), shot("photos/c.jpg", 120), shot("photos/deeper/d.png", 100), shot("secret.png", 100)
    Path("photos/b.png").write_text("broken"), Path("photos/notes.txt").write_text("notes")
    with viewing("photos") as address:
        assert json.loads(ask(address, "album")[1])["names"] == ["a.png", "b.png", "c.jpg"]
        assert b"b.png" in ask(address, "scene?picture=1")[1]
        assert json.loads(ask(address, "scene?picture=2")[1])["name"] == "c.jpg"
        assert abs(cutout(address, "shot?picture=2")[0] - load("photos/c.jpg")).max() < 0.01
        assert abs(cutout(address, "thumbnail?picture=0")[0] - load("photos/a.png")).max() < 0.01
        assert [ask(address, path)[0] for path in ("shot?picture=0", "scene?picture=3", "thumbnail?picture=-1", "scene?picture=../secret.png")] == [200, 400, 400, 400]


@needs_view
def test_the_blur_flags_of_restore_are_where_the_page_starts():
    deblur("psf", "-m", "5,30", "kernel.csv")
    with viewing(shot(side=120), flags="-k kernel.csv -g 1 --strength 2 --no-linear".split()) as address:
        album = json.loads(ask(address, "album")[1])
        starts = {control["name"]: control["start"] for control in album["controls"]}
        assert (album["start"]["family"], starts["strength"], starts["linear"]) == ("given", 2, "no-linear")
        command = json.loads(ask(address, "blur?given=1")[1])["command"]
        assert "-k kernel.csv -g 1 " in command
        assert ask(address, "file?given=1")[1] == run_shown(command).read_bytes()
        assert "-k" not in json.loads(ask(address, "blur?disk=2&shake=kernel.csv&kernel=kernel.csv")[1])["command"]


@needs_view
def test_uploads_have_the_pages_guards_and_a_limit_and_leave_no_file():
    contents = Path(shot(side=80)).read_bytes()
    os.remove("in.png")
    with viewing() as address:
        assert ask(address, "scene")[0] == 400
        assert ask(address, "/upload?name=a.png", "POST", contents)[0] == 403
        assert ask(address, "upload?name=a.png", "POST", contents, Origin="http://other.example")[0] == 403
        assert ask(address, "upload?name=a.png", "POST", **{"Content-Length": "250000001"})[0] == 413
        assert ask(address, "upload?name=a.png")[0] == 405
        assert ask(address, "upload", "POST", contents)[0] == 400
        assert b"not a PNG" in ask(address, "upload?name=a.png", "POST", b"some notes")[1]
        assert b"empty" in ask(address, "upload?name=a.png", "POST", b"")[1]
        assert ask(address, "upload?name=../../-a.png", "POST", contents) == (200, b"0")
        assert json.loads(ask(address, "album")[1])["names"] == ["-a.png"]
        saved, command = ask(address, "file?disk=4")[1], json.loads(ask(address, "blur?disk=4")[1])["command"]
    assert os.listdir() == []
    Path("-a.png").write_bytes(contents)
    assert saved == run_shown(command).read_bytes()


@needs_view
@release_only
def test_a_picture_that_is_left_as_it_is_comes_back_byte_for_byte():
    Image.open(IMAGES / "camera.png").crop((100, 50, 400, 300)).save("sharp.jpg", quality=92)
    with viewing("sharp.jpg") as address:
        assert ask(address, "file?format=jpg&preset=fast")[1] == Path("sharp.jpg").read_bytes()
