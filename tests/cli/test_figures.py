"""What goes into a paper: tables, plots and montages, as LaTeX and Poppler read them."""
import os
import re
import xml.etree.ElementTree as xml
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import SOLVERS, THREE, deblur, load, rows_of, run, small_picture

CONDITIONS = "Form: plain; prior: box; noise: 2; boundary: periodic."
AWKWARD = "k_1 & 50% #{x}$ ~^\\input|*.txt"


def compare(*flags):
    deblur("compare", "-d", 2, "-m", 7, "--plain", "--prior", "box", "--noise", 2, "-n", 8, "-s", "tseng,fista", small_picture(), *flags)


def text_of(pdf):
    return " ".join(run("pdftotext", pdf, "-").decode().split())


def typeset(table):
    """On LaTeX's default page, which is narrow."""
    Path("paper.tex").write_text(rf"\documentclass{{article}}\begin{{document}}\begin{{table}}\input{{{table}}}\end{{table}}\end{{document}}")
    log = run("pdflatex", "-interaction=nonstopmode", "paper.tex").decode()
    assert "Overfull" not in log
    assert "too large" not in log
    return text_of("paper.pdf")


def test_the_tables_hold_the_rows_with_the_best_in_bold():
    for ending in ("tex", "md", "csv"):
        compare("--table", f"table.{ending}", "--csv", "runs.csv")
        assert CONDITIONS in Path(f"table.{ending}").read_text()
    runs = {(row["blurs"], row["solver"]): float(row["psnr_db"]) for row in rows_of("runs.csv")}
    assert len(rows_of("table.csv")) == 3
    for row in rows_of("table.csv"):
        blurs, tseng, fista = row["blurs"], row["tseng"], row["fista"]
        assert (float(tseng), float(fista)) == pytest.approx((runs[blurs, "tseng"], runs[blurs, "fista"]), abs=0.006)
        assert f"| {blurs} | {tseng} | **{fista}** |" in Path("table.md").read_text()
        assert rf"{blurs} & {tseng} & \textbf{{{fista}}} \\" in Path("table.tex").read_text()


def test_a_table_of_many_solvers_fits_a_page():
    deblur("compare", *THREE, "-n", 1, "-s", ",".join(SOLVERS), small_picture(), "--table", "table.tex")
    assert len(re.findall(r"\d\.\d\d\b", typeset("table"))) == 7 * len(SOLVERS)


def test_names_stay_text():
    np.savetxt(AWKWARD, [[1, 2], [3, 4]])
    for table in ("table.tex", "table.md"):
        deblur("compare", "-k", AWKWARD, "-n", 1, "--set", "a_n=1/n^2,0.5", small_picture(), "--table", table, "--plot", "plot.pdf")
    assert "& 50% #{x}$" in typeset("table")
    assert AWKWARD in text_of("plot.pdf")
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in Path("table.md").read_text().splitlines()[:3]} == {4}


@pytest.mark.parametrize("quantity, against, titles", [
    ("psnr", "iteration", ["PSNR of the iterate (dB)", "Iteration"]), ("ssim", "seconds", ["SSIM of the iterate", "Seconds"]),
    ("cauchy", "iteration", ["Cauchy error"]), ("figure", "iteration", ["Figure error"])])
def test_a_plot_names_what_it_shows(quantity, against, titles):
    compare("--plot", "plot.pdf", "--plot-of", quantity, "--against", against)
    text = text_of("plot.pdf")
    assert [words for words in (*titles, "disk 2 + motion 7", "tseng", "fista", CONDITIONS) if words not in text] == []


def test_the_curves_are_the_logs_on_shared_axes_and_differ_in_grey():
    compare("--plot", "plot.svg", "--log", "log.csv", "--noise", 0)
    curves = [path for path in xml.parse("plot.svg").getroot().findall("{*}g/{*}path") + xml.parse("plot.svg").getroot().findall("{*}path")
              if path.get("d").count("L") == 8]
    heights = [float(y) for curve in curves for y in re.findall(r"[ML] \S+ (\S+)", curve.get("d"))]
    logged = [float(row["psnr_db"]) for row in sorted(rows_of("log.csv"), key=lambda row: ("+" in row["blurs"], row["blurs"]))]
    assert len(curves) == 6
    assert np.corrcoef(heights, logged)[0, 1] < -0.99999
    assert ["dasharray" in str(curve.attrib) for curve in curves] == [False, True] * 3


def test_each_ending_gets_its_format_at_the_width_of_a_page():
    for ending in ("svg", "pdf", "eps", "png"):
        compare("--plot", f"plot.{ending}", "--montage", f"montage.{ending}")
    for name in ("plot", "montage"):
        assert xml.parse(f"{name}.svg").getroot().get("viewBox").startswith("0 0 468 ")
        assert re.search(rb"Page size: +468 x", run("pdfinfo", f"{name}.pdf"))
        assert re.match(rb"%!PS-Adobe-3.0 EPSF.*BoundingBox: 0 0 468 ", Path(f"{name}.eps").read_bytes(), re.S)
        assert Image.open(f"{name}.png").width == 6.5 * 300


def test_a_montage_shows_each_picture_with_its_inset_and_its_psnr():
    compare("--combinations", "1+2", "--montage", "montage.pdf", "--inset", "12x10+20+8", "--save-results", "results", "--csv", "runs.csv")
    run("pdfimages", "-png", "montage.pdf", "part")
    parts = [load(path) for path in sorted(Path().glob("part-*.png"))]
    assert len(parts) == 2 * (1 + 2 + 2)
    for row, whole, inset in zip([None, *rows_of("runs.csv")], parts[:1] + parts[6::2], parts[1:2] + parts[7::2]):
        expected = load(row["output"] if row else "in.png")
        assert (whole == expected).all()
        assert (inset == expected[8:18, 20:32]).all()
        assert (f"{float(row['psnr_db']):.2f} dB" if row else "Original") in text_of("montage.pdf")
    assert CONDITIONS in text_of("montage.pdf")


@pytest.mark.parametrize("ending", ["pdf", "png"])
def test_a_figure_replaces_an_earlier_one_but_no_picture_of_the_users(ending):
    Image.open(small_picture()).save(f"plot.{ending}")
    theirs = Path(f"plot.{ending}").read_bytes()
    for quantity in ("psnr", "cauchy", "figure"):
        compare("--plot", f"plot.{ending}", "--plot-of", quantity)
    assert sorted(os.listdir()) == ["in.png", f"plot.backup.{ending}", f"plot.{ending}"]
    assert Path(f"plot.backup.{ending}").read_bytes() == theirs
