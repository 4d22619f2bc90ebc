"""The page of deblur view, and the reports, in a browser."""
import io
import os
from pathlib import Path

import numpy as np
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait
from serving import AWKWARD, needs_view, run_shown, shot, viewing
from support import deblur, load, release_only, sample, save

pytestmark = [needs_view, release_only]
GIVEN = ["-d", "4", "--preset", "fast"]


def resize(browser, width, height):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})


def is_in_view(browser, element):
    return browser.execute_script("""const {left, top, right, bottom} = arguments[0].getBoundingClientRect();
        return left >= 0 && top >= 0 && right <= innerWidth && bottom <= innerHeight && right > left""", element)


class Page:
    def __init__(self, browser, address, size=(1100, 1100)):
        self.browser = browser
        Path("saved").mkdir(exist_ok=True)
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(Path("saved").resolve())})
        resize(browser, *size)
        browser.get(address)

    def until(self, holds):
        return WebDriverWait(self.browser, 120, 0.05).until(lambda _: holds())

    def saved(self, name):
        path = Path("saved", name)
        self.until(lambda: path.exists() and path.stat().st_size)
        return path.read_bytes()

    def send_file(self, event, path):
        """As a drop or a paste does."""
        self.browser.execute_script("""
            const [kind, name, bytes] = arguments, files = new DataTransfer();
            files.items.add(new File([new Uint8Array(bytes)], name));
            dispatchEvent(kind === 'drop' ? new DragEvent(kind, {dataTransfer: files}) : new ClipboardEvent(kind, {clipboardData: files}));
            """, event, path, list(Path(path).read_bytes()))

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


def test_the_page_in_a_browser(browser):
    with viewing(shot(AWKWARD)) as address:
        page = Page(browser, address)
        find = page.find
        page.settled()
        assert find("h1").text == AWKWARD
        assert browser.title.endswith("deblur")
        assert find("#blur").text.startswith("Out of focus")
        assert find("#confidence").text.endswith(", sure")
        assert not find("#doubts").text
        names = [guess.text for guess in browser.find_elements("css selector", "#guesses button")]
        assert len(set(names)) == len(names)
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
        assert "--estimate-from" not in page.command(), "the blur is sought in the new box"
        assert "--estimate-from 130x110+" in page.drag("searched", 130, 110)

        find("#save").send_keys(Keys.ENTER)
        [saved] = WebDriverWait(browser, 60, 0.05).until(lambda _: [path for path in Path("saved").glob("*.png") if path.stat().st_size])
        made = run_shown(find("#command").text)
        assert saved.read_bytes() == made.read_bytes()
        assert (load(made) != load(AWKWARD)).any()

        resize(browser, 340, 700)
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 340
        assert all(name.startswith(address) for name in browser.execute_script("return performance.getEntriesByType('resource').map(entry => entry.name)"))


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
        assert "--" not in page.find("#doubts").text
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
    resize(browser, 390, 700)
    browser.get(Path("page.html").resolve().as_uri())
    cell = browser.find_element("xpath", "//th[.='restored dB']").rect
    assert 0 < cell["x"] < cell["x"] + cell["width"] <= 390


def test_a_batchs_sheet_opens_with_its_counts_and_its_failures(browser):
    os.mkdir("photos")
    shot("photos/a.png", 80), shot("photos/c.png", 80), Path("photos/b.png").write_text("broken")
    said = deblur("restore", *GIVEN, "-o", "out", "photos", "--report", "page.html", status=1).stderr
    for size in ((1280, 800), (390, 700)):
        resize(browser, *size)
        browser.get(Path("page.html").resolve().as_uri())
        reason = browser.find_element("css selector", "article.failed p")
        assert reason.text.startswith("failed photos/b.png: this is not a PNG")
        assert is_in_view(browser, reason)
    assert browser.find_element("id", "totals").text in said
    assert len(browser.find_elements("tag name", "article")) == len(browser.find_elements("css selector", "td.outcome")) == 3


def test_an_empty_page_takes_photos_and_gives_them_back(browser):
    Image.open(shot(side=200)).resize((4000, 3000)).convert("L").save("large.jpg")
    shot("dropped.png", 70), shot("pasted.png", 60), Path("notes.txt").write_text("notes")
    with viewing(flags=GIVEN) as address:
        page = Page(browser, address)
        assert "250 MB" in page.until(lambda: page.find("#welcome").text)
        assert not page.find("#save").is_enabled()
        assert not page.find("#divider").is_displayed()
        for event, name in (("drop", "dropped.png"), ("paste", "pasted.png")):
            page.send_file(event, name)
            page.until(lambda: name in page.find("#command").text)
        page.find("#amount").send_keys(Keys.LEFT * 3)
        pasted = page.command()
        page.find("#picker").send_keys(f"{Path('notes.txt').resolve()}\n{Path('large.jpg').resolve()}")
        page.until(lambda: page.find("h1").text == "large.jpg")
        assert page.find("#refused").text.startswith("notes.txt: this is not")
        page.find("#save-all").click()
        page.until(lambda: page.find("#saved").text == "Saved 3 photos")
        assert page.saved("pasted-sharp.png") == run_shown(pasted).read_bytes()
        assert Image.open(io.BytesIO(page.saved("large-sharp.jpg"))).size == (4000, 3000)
        assert page.saved("dropped-sharp.png") == run_shown("deblur restore -d 4 --preset fast dropped.png own.png").read_bytes()


def test_a_save_outlasts_what_the_reader_does_next(browser):
    os.mkdir("photos")
    shot("photos/a.png", 240), Path("photos/b.png").write_text("broken"), shot("photos/c.png", 100)
    with viewing("photos", flags=["--auto=disk"]) as address:
        page = Page(browser, address, (1280, 800))
        page.until(page.find("#save").is_enabled)
        assert is_in_view(browser, page.find("#save"))
        browser.execute_script("""
            const {preset} = document.forms[0].elements;
            document.getElementById('save').click();
            preset.value = 'fast';
            preset.dispatchEvent(new Event('change', {bubbles: true}));
            document.body.dispatchEvent(new KeyboardEvent('keydown', {key: 'n', bubbles: true}));""")
        assert page.saved("a-sharp.png") == run_shown("deblur restore --auto=disk photos/a.png own.png").read_bytes()
        page.until(lambda: "b.png" in page.find("#doubts").text)
        assert not any(page.find(name).is_enabled() for name in ("#save", "#reset", "#undo", "#amount"))
        ActionChains(browser).key_down(Keys.CONTROL).send_keys("z").key_up(Keys.CONTROL).perform()
        assert "--preset fast" in page.click("#previous")

        first = browser.current_window_handle
        browser.switch_to.new_window("tab")
        assert "c.png" in Page(browser, address + "#3").click("#save")
        browser.switch_to.window(first)
        os.remove("saved/a-sharp.png")
        command = page.click("#save")
        assert page.saved("a-sharp.png") == run_shown(command).read_bytes()
        assert page.saved("c-sharp.png")


def test_fields_keys_and_fingers_do_what_they_seem_to(browser):
    os.mkdir("photos")
    shot("photos/a.png", 150), save("photos/b.png", sample("camera")[50:250, 150:350])
    with viewing("photos", flags=GIVEN) as address:
        page = Page(browser, address)
        find = page.find
        page.settled()
        for name, typed, shown, flag in (("amount", "250", "200", "--amount 2 "), ("strength", "1.33", "1.33", "--strength 1.33 ")):
            field = find(f"[data-twin={name}]")
            field.send_keys(Keys.CONTROL, "a")
            field.send_keys(typed, Keys.TAB)
            assert flag in page.command()
            assert field.get_attribute("value") == shown
        last = page.command()
        find("#stage").send_keys(Keys.CONTROL, "z")
        assert page.command() != last
        find("#stage").send_keys(Keys.CONTROL, Keys.SHIFT, "z")
        assert page.command() == last

        browser.execute_script("document.getElementById('hold').focus()")
        for key in (Keys.SPACE, Keys.ENTER):
            ActionChains(browser).key_down(key).perform()
            assert find("#right-side").text == "Shot"
            ActionChains(browser).key_up(key).perform()
            assert find("#right-side").text == "Result"

        find("#stage").send_keys("1")
        assert page.drag("region", 12, 40) == last
        assert "20 pixels" in find("#too-small").text
        find("[value=pan]").click()
        for kind, reach in (("touchStart", 40), ("touchMove", 80), ("touchEnd", None)):
            fingers = [{"x": 400 + side * reach, "y": 500, "id": side + 1} for side in (-1, 1) if reach]
            browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        page.until(lambda: find("#scale").text == "200%")

        find("[name=family]").send_keys("s")
        assert "--auto=motion" in page.command()
        find("#stage").send_keys("0")
        ActionChains(browser).key_down("s").perform()
        before = page.settled()
        ActionChains(browser).key_up("s").perform()
        page.drag("streak", -60, 0)
        ActionChains(browser).key_down("s").perform()
        middle = before.shape[0] // 2, before.shape[1] // 2
        assert abs(page.settled() - before)[middle[0] - 1 : middle[0] + 2, middle[1] - 50 : middle[1] - 20].max(axis=0).min() > 10, "the streak is drawn"
        ActionChains(browser).key_up("s").perform()

        page.click("#next")
        page.choose("family", "auto")
        assert find("#blur").text == "No blur"
        assert np.asarray(Image.open(io.BytesIO(find("#kernel").screenshot_as_png)).convert("L")).mean() < 10
