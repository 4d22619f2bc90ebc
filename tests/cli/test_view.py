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
def viewing(*shots, flags=()):
    with subprocess.Popen([BINARY, "view", "--no-browser", *flags, "--", *shots], stdout=subprocess.PIPE, text=True) as process:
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
        assert [ask(address, path)[0] for path in ("shot?picture=0", "scene?picture=3", "thumbnail?picture=-1", "scene?picture=../secret.png")] == [409, 400, 400, 400]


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


class Page:
    def __init__(self, browser, address):
        self.browser = browser
        browser.set_window_size(1100, 1100)
        browser.get(address)
        self.settled()

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def settled(self):
        """The stage's pixels."""
        at_rest = "return document.querySelector('form[aria-busy=false]') && document.querySelector('#status').textContent"  # both at one moment
        assert WebDriverWait(self.browser, 120, 0.05).until(lambda browser: browser.execute_script(at_rest)).startswith("Done")
        return np.asarray(Image.open(io.BytesIO(self.find("#stage").screenshot_as_png)).convert("L"), float)

    def command(self):
        self.settled()
        return self.find("#command").text

    def click(self, selector):
        self.find(selector).click()
        return self.command()

    def choose(self, name, value):
        Select(self.find(f"[name={name}]")).select_by_value(value)
        return self.command()

    def drag(self, tool, right, down):
        self.find(f"[value={tool}]").click()
        ActionChains(self.browser).click_and_hold(self.find("#stage")).move_by_offset(right, down).release().perform()
        return self.command()


@needs_view
@release_only
def test_the_page_in_a_browser(browser):
    Path("saved").mkdir()
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(Path("saved").resolve())})
    with viewing(shot(AWKWARD)) as address:
        page = Page(browser, address)
        find = page.find
        assert find("h1").text == AWKWARD
        assert browser.title.endswith("deblur")
        assert find("#blur").text.startswith("Out of focus")
        assert find("#confidence").text.endswith(", sure")
        assert not find("#doubts").text
        assert "--guess 2 " in page.click("#guesses button:nth-child(2)")

        assert "--auto=disk " in page.choose("family", "disk")
        first = page.settled()
        find("#size").send_keys(Keys.LEFT * 15)
        difference = abs(page.settled() - first)[80:-50]
        middle = difference.shape[1] // 2
        assert difference[:, : middle - 3].max() == 0
        assert difference[:, middle:].mean() > 2

        find("#stage").send_keys("1")
        assert "--trace 10,37 " in page.drag("streak", 8, -6)
        assert "--trace" not in page.click("#remove-streak")
        assert "--region 60x50+" in page.drag("region", 60, 50)
        find("#stage").send_keys(Keys.ENTER, Keys.LEFT, Keys.LEFT, Keys.UP, Keys.ENTER)
        assert "--region 80x40+" in page.command()
        assert "--estimate-from 258x228+0+0 --region 80x40+" in page.click("#remove-searched")

        find("#save").send_keys(Keys.ENTER)
        [saved] = WebDriverWait(browser, 60, 0.05).until(lambda _: [path for path in Path("saved").glob("*.png") if path.stat().st_size])
        made = run_shown(find("#command").text)
        assert saved.read_bytes() == made.read_bytes()
        assert (load(made) != load(AWKWARD)).any()

        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {"width": 340, "height": 700, "deviceScaleFactor": 1, "mobile": False})
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 340
        assert all(name.startswith(address) for name in browser.execute_script("return performance.getEntriesByType('resource').map(entry => entry.name)"))


@needs_view
@release_only
def test_the_page_keeps_undoes_and_compares_settings_in_a_folder(browser):
    os.mkdir("photos")
    shot("photos/a.png", 180), shot("photos/b.png", 150)
    with viewing("photos", flags=["--auto=disk"]) as address:
        page = Page(browser, address)
        start = page.command()
        page.find("#size").send_keys(Keys.RIGHT * 40)
        by_hand = page.command()
        assert "--exact-blur" in by_hand
        assert "looks worse" in page.find("#doubts").text
        assert page.find("#status").text == "Done, with a warning"
        assert "--auto=gaussian" in page.choose("family", "gaussian")
        assert page.choose("family", "disk") == by_hand
        assert "--correct" in page.choose("correct", "correct")
        assert "--linear" in page.choose("linear", "linear")
        page.find("#amount").send_keys(Keys.LEFT)
        last = page.command()
        browser.refresh()
        assert "--amount 0.99" in last
        assert page.command() == last
        assert page.click("#reset") == start
        assert page.click("#undo") == last

        result = page.settled()
        ActionChains(browser).key_down("s").perform()
        held = page.settled()
        ActionChains(browser).key_up("s").perform()
        assert (held != result).mean() > 0.1
        assert (page.settled() == result).all()
        ActionChains(browser).move_to_element_with_offset(page.find("#stage"), 0, 200).click_and_hold().move_by_offset(150, 0).release().perform()
        assert float(page.find("#divider").get_attribute("value")) > 60

        assert page.click("#next") == start.replace("a.png", "b.png").replace("a-sharp", "b-sharp")
        assert page.click("#strip button") == last


def test_the_report_shows_the_psnr_on_a_phone(browser):
    deblur("compare", "-g", "9,4", "-d", 6, "-m", "21,11", "-n", 3, shot("a-picture-with-quite-a-long-name.png", 100), "--report", "page.html")
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {"width": 390, "height": 700, "deviceScaleFactor": 1, "mobile": False})
    browser.get(Path("page.html").resolve().as_uri())
    cell = browser.find_element("xpath", "//th[.='restored dB']").rect
    assert 0 < cell["x"] < cell["x"] + cell["width"] <= 390
