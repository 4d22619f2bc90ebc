"""The command says so when it does something else than it was asked, and otherwise nothing."""
import os

import pytest
from support import IMAGES, copy, deblur, refused, small_picture


@pytest.mark.parametrize("flag, name, written", [("--plot", "p.jpg", "SVG, PDF, EPS or PNG"), ("--table", "t.xlsx", "LaTeX"), ("--report", "r.PDF", "HTML"), ("--csv", "t.tex", "CSV"), ("--log", "l.xlsx", "CSV"), ("--plot", "p.html", "SVG")])
def test_a_name_that_promises_another_format_is_refused(flag, name, written):
    assert written in refused("-d", 2, flag, name, small_picture(), "out.png", status=2)
    assert os.listdir() == ["in.png"]


def test_any_other_name_will_do():
    deblur("-d", 2, "-n", 1, "--csv", "table.txt", "--log", "log", "--report", "page.htm", small_picture(), "out.png")
    assert sorted(os.listdir()) == ["in.png", "log", "out.png", "page.htm", "table.txt"]


@pytest.mark.parametrize("rule, is_met", [("--tolerance 1e-12", False), ("--tolerance 1e3", True), ("--target-psnr 200", False), ("--target-psnr 5", True)])
def test_a_stopping_rule_that_is_not_met_gets_a_note(rule, is_met):
    said = deblur("restore", "-d", 2, "-n", 5, *rule.split(), "--reference", small_picture(), "in.png", "out.png").stderr
    assert ("not reached" in said) != is_met


@pytest.mark.parametrize("words, named", [("--set inertia=0.1 --set inertia=0.3", "--set inertia"), ("--noise 1 --noise 2", "--noise"), ("--set inertia=0.1 --set step=0.3 -d 3", None)])
def test_a_value_that_replaces_another_gets_a_note(words, named):
    said = deblur("restore", "-d", 2, "-s", "tseng", "-n", 3, *words.split(), small_picture(), "out.png").stderr
    assert f"{named} is given more than once" in said if named else "more than once" not in said


@pytest.mark.parametrize("path", sorted(IMAGES.glob("*.png")), ids=lambda path: path.name)
def test_the_sample_pictures_lose_nothing(path):
    assert copy(path, "out.png") == ""
