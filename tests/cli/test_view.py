"""deblur view: its server, and its page in a browser."""
import contextlib
import http.client
import io
import json
import os
import shlex
import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait
from support import BINARY, deblur, has_feature, kernel_of, load, photograph, psnr, refused, release_only, sample, save

needs_view = pytest.mark.skipif(not has_feature("view"), reason="this build has no server")
AWKWARD = "-<img src=x onerror=\"document.title='run'\"> \u0444.png"


@contextlib.contextmanager
def viewing(*shots):
    with subprocess.Popen([BINARY, "view", "--no-browser", "--", *shots], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0


def ask(address, path, method="GET", **headers):
    url = urlsplit(address)
    with contextlib.closing(http.client.HTTPConnection(url.hostname, url.port, timeout=200)) as connection:
        connection.request(method, path if path.startswith("/") else url.path + path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read()


def cutout(address, path):
    status, body = ask(address, path)
    assert status == 200, body
    x, y, width, height, level = np.frombuffer(body[:20], np.int32)
    return np.frombuffer(body[20:], np.uint8).reshape(height, width, 4)[..., :3] / 255, (x, y, level)


def shot(name="in.png", side=260, **how):
    return save(name, photograph(sample("astronaut")[:side, 100 : 130 + side], kernel_of("-d", 4))[0], **how)


def run_shown(command):
    words = shlex.split(command)
    deblur(*words[1:])
    return Path(words[-1])


@pytest.mark.skipif(has_feature("view"), reason="this build has the server")
def test_a_build_without_the_server_names_its_library():
    assert "libmicrohttpd" in refused("view", shot())


@needs_view
def test_bad_shots_are_refused_before_serving():
    assert "missing.png" in refused("view", "missing.png") and "one size" in refused("view", shot(), shot("small.png", 100))


@needs_view
def test_only_the_own_page_is_answered_and_the_server_goes_on():
    with viewing(shot()) as address:
        url = urlsplit(address)
        assert url.hostname == "127.0.0.1" and len(url.path) == 34
        wrong_token = url.path[:-2] + ("0/" if url.path[-2] != "0" else "1/")
        for path, method, headers, status in [
                ("/", "GET", {}, 403), (wrong_token, "GET", {}, 403), ("scene", "GET", {"Host": f"other.example:{url.port}"}, 403),
                ("scene", "GET", {"Origin": "http://other.example"}, 403), ("scene", "POST", {}, 405), ("in.png", "GET", {}, 404),
                ("../in.png", "GET", {}, 404), ("file?disk=2&format=png/../x", "GET", {}, 400), ("blur?disk=wide", "GET", {}, 400),
                ("draft?disk=2&part=9x9%2B900%2B0", "GET", {}, 400), ("result?disk=2&strength=0", "GET", {}, 400),
                ("blur?disk=" + "1" * 500, "GET", {}, 414)]:
            answer = ask(address, path, method, **headers)
            assert answer[0] == status and len(answer[1]) > 15, (path, answer)
        with socket.create_connection((url.hostname, url.port)) as raw, contextlib.suppress(ConnectionError):
            raw.sendall(b"GET /" + b"a" * 100000)
            assert raw.recv(20).split()[1:2] in ([b"414"], [b"431"], [])
        assert ask(address, "scene", Origin=f"http://{url.netloc}")[0] == 200
    assert os.listdir() == ["in.png"]


@needs_view
@pytest.mark.parametrize("query, count", [("motion=9,30&strength=2&preset=fast&linear=1&format=jpg", 1), ("disk=4&region=90x80%2B20%2B30&format=tif", 1),
                                          ("disk=3.5", 2), pytest.param("estimate-from=150x150%2B40%2B20", 1, marks=release_only)])
def test_the_saved_file_is_that_of_the_shown_command(query, count):
    exif = Image.Exif()
    exif[0x010F] = "a maker"
    with viewing(*(shot(f"{index}.jpg", quality=90 + index, exif=exif) for index in range(count))) as address:
        ask(address, "result?disk=1")
        saved = ask(address, f"file?{query}")[1]
        assert saved == run_shown(json.loads(ask(address, f"blur?{query}")[1])["command"]).read_bytes() and b"a maker" in saved


@needs_view
@pytest.mark.parametrize("view", [pytest.param("part=100x90%2B64%2B32", marks=release_only), pytest.param("level=1", marks=release_only), "part=100x90%2B64%2B32&region=120x200%2B0%2B0", "part=50x50%2B200%2B0&region=50x50%2B0%2B0"])
def test_a_draft_is_near_the_result(view):
    with viewing(shot(side=340)) as address:
        (before, place), (draft, draft_place), (result, result_place) = (cutout(address, f"{name}?disk=4&{view}") for name in ("shot", "draft", "result"))
    assert place == draft_place == result_place and psnr(draft, result) >= min(psnr(before, result) + 4, 99)


@needs_view
@release_only
def test_a_newer_change_cancels_the_older_one():
    with viewing(save("in.png", np.tile(sample("camera"), (3, 3)))) as address, ThreadPoolExecutor() as pool:
        older = pool.submit(ask, address, "result?disk=4&preset=best")
        while not older.done() and ask(address, "progress")[1] == b"0":
            time.sleep(0.005)
        assert ask(address, "blur?disk=5")[0] == 200 and older.result()[0] == 409


@needs_view
@release_only
def test_the_page_in_a_browser(browser):
    def find(selector):
        return browser.find_element("css selector", selector)

    def settled():
        WebDriverWait(browser, 120, 0.05).until(lambda _: find("form").get_attribute("aria-busy") == "false")
        assert find("#status").text == "Done"
        return np.asarray(Image.open(io.BytesIO(find("#stage").screenshot_as_png)).convert("L"), float)

    def drag(tool, right, down):
        find(f"[value={tool}]").click()
        ActionChains(browser).click_and_hold(find("#stage")).move_by_offset(right, down).release().perform()
        settled()
        return find("#command").text

    Path("saved").mkdir()
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(Path("saved").resolve())})
    browser.set_window_size(1100, 900)
    with viewing(shot(AWKWARD)) as address:
        browser.get(address)
        settled()
        assert find("h1").text == AWKWARD and browser.title.endswith("deblur")
        assert find("#blur").text.startswith("disk") and find("#confidence").text.endswith(", sure")

        Select(find("[name=family]")).select_by_value("disk")
        first = settled()
        find("#size").send_keys(Keys.LEFT * 15)
        difference = abs(settled() - first)[80:-50]
        middle = difference.shape[1] // 2
        assert difference[:, : middle - 3].max() == 0 and difference[:, middle:].mean() > 2

        find("#stage").send_keys("1")
        assert "-m 50,37 " in drag("streak", 40, -30)
        assert "--region 60x50+" in drag("region", 60, 50)
        find("#stage").send_keys(Keys.ENTER, Keys.LEFT, Keys.LEFT, Keys.UP, Keys.ENTER)
        settled()
        assert "--region 80x40+" in find("#command").text

        find("#save").send_keys(Keys.ENTER)
        [saved] = WebDriverWait(browser, 60, 0.05).until(lambda _: [path for path in Path("saved").glob("*.png") if path.stat().st_size])
        made = run_shown(find("#command").text)
        assert saved.read_bytes() == made.read_bytes() and (load(made) != load(AWKWARD)).any()

        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {"width": 340, "height": 700, "deviceScaleFactor": 1, "mobile": False})
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 340
        assert all(name.startswith(address) for name in browser.execute_script("return performance.getEntriesByType('resource').map(entry => entry.name)"))
