import html
import io
from pathlib import Path

import numpy as np
from PIL import Image
from selenium import webdriver
from selenium.webdriver.support.select import Select
from support import THREE, deblur, release_only, rows_of, sample, save, small_picture

AWKWARD = "=<img src=x onerror=\"document.title='run'\"> \u0444\u043e\u0442\u043e.png"


def test_compare_runs_every_combination_with_every_solver():
    small_picture("a.png"), small_picture("b.png", "camera")
    run = deblur("compare", *THREE, "-s", "viscosity,tseng", "-n", 6, "--target-psnr", 33, "--set", "rho=0.6", "a.png", "b.png",
                 "--csv", "runs.csv", "--log", "log.csv")
    runs, log, lines = rows_of("runs.csv"), rows_of("log.csv"), run.stdout.splitlines()
    assert len({(row["picture"], row["blurs"], row["solver"]) for row in runs}) == len(runs) == 28
    assert len(log) == 28 * 7
    assert len(lines) == 1 + 28 + 14
    assert len(set(map(len, lines))) == 1
    assert f" {(float(runs[13]['psnr_db']) + float(runs[27]['psnr_db'])) / 2:.2f} " in lines[-1]
    assert lines[-1].startswith("mean")
    for index, row in enumerate(runs):
        reached = [step["iteration"] for step in log[7 * index : 7 * index + 7] if float(step["psnr_db"]) >= 33]
        assert row["iterations_to_target"] == (reached[0] if reached else "")
    deblur(*THREE, "-s", "tseng", "-n", 6, "b.png", "out.png", "--csv", "single.csv")
    assert rows_of("single.csv")[0]["psnr_db"] == runs[27]["psnr_db"]


def test_chosen_combinations():
    deblur("compare", *(f"-d{radius}" for radius in range(1, 8)), "--combinations", "7, 1+3", "-n", 1, small_picture(), "--csv", "runs.csv")
    assert [row["blurs"] for row in rows_of("runs.csv")] == ["disk 7", "disk 1 + disk 3"]


def test_the_page_keeps_names_as_text():
    deblur("compare", *THREE, "-n", 4, small_picture(AWKWARD), "--report", "page.html")
    assert AWKWARD in html.unescape(Path("page.html").read_text())
    assert "<img src=x" not in Path("page.html").read_text()


def seen(element):
    return np.asarray(Image.open(io.BytesIO(element.screenshot_as_png)).convert("L"), float)


@release_only
def test_the_page_in_a_browser(browser):
    save(AWKWARD, np.hstack([sample("camera")] * 2))
    deblur("compare", "-d", 6, "-m", 15, "-n", 5, "-s", "viscosity,tseng", AWKWARD, "--report", "page.html")
    for width in (360, 1280):
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False})
        browser.get(Path("page.html").resolve().as_uri())
        assert browser.execute_script("return document.documentElement.scrollWidth") <= width
        solver = browser.find_element("css selector", "td:nth-child(2)")
        assert solver.text in ("viscosity", "tseng")
        assert solver.rect["x"] + solver.rect["width"] <= width
    assert "Form: preconditioned; prior: none; noise: 0; boundary: periodic." in browser.find_element("css selector", "body").text
    assert browser.title == "deblur report"
    assert browser.find_element("css selector", "h2").text == AWKWARD
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    counts = {selector: len(browser.find_elements("css selector", selector)) for selector in ("tr", ".plot", "option", ".kernels img", ".slider")}
    assert counts == {"tr": 7, ".plot": 9, "option": 6, ".kernels img": 2, ".slider": 12}
    ranked = [float(cell.text) for cell in browser.find_elements("css selector", "td:nth-child(4)")]
    runs = Select(browser.find_element("css selector", "select"))
    assert ranked == sorted(ranked, reverse=True)
    assert runs.first_selected_option.text.endswith(f"to {ranked[0]:.2f} dB")
    runs.select_by_index(0)
    assert [run.is_displayed() for run in browser.find_elements("css selector", ".run")] == [True] + [False] * 5
    assert browser.execute_script("return [...document.images].every(image => image.naturalWidth > 0 && image.naturalWidth <= 800)")

    slider, detail = browser.find_elements("css selector", ".slider")[1], []
    for offset in (150, -150):
        browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", slider)
        webdriver.ActionChains(browser).click_and_hold(slider).move_by_offset(offset, 0).release().perform()
        detail.append(abs(np.diff(seen(slider)[10:-10, 40:-40], axis=0)).mean())
    assert detail[1] > 1.3 * detail[0]
