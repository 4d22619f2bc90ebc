"""What a person reads, beside what a script reads."""
import os
import pty
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import BINARY, IMAGES, deblur, kernel_of, load, photograph, refused, release_only, rows_of, sample, save, small_picture


def on_terminal(*arguments):
    """The lines that stay on the screen, and the bars that were drawn."""
    ours, theirs = pty.openpty()
    with subprocess.Popen([BINARY, *map(str, arguments)], stdout=theirs, stderr=theirs, env={**os.environ, "TERM": "xterm"}) as process:
        os.close(theirs)
        shown = b""
        try:
            while part := os.read(ours, 4096):
                shown += part
        except OSError:
            pass  # Linux's way to say that the other end has closed
    os.close(ours)
    assert process.returncode == 0, shown
    text = shown.decode()
    return [line.split("\r")[-1] for line in text.split("\r\n")[:-1]], re.findall(r"\r(\w[\w ]*?) *\[[#-]+\] +(\d+)%", text)


def defocused(name="in.png", radius=4, side=220):
    return save(name, photograph(sample("astronaut")[20 : 20 + side, 120 : 120 + side], kernel_of("-d", radius))[0])


def test_a_person_is_told_what_was_found_expected_and_written():
    found, expected, written = on_terminal("restore", "--auto=disk", "--uniform", defocused(), "out.png")[0]
    assert re.match(r"Found   out of focus, by a radius of (3\.9|4\.[01]) pixels", found)
    assert re.match(r"Expect  a (clear|large) gain", expected)
    assert written.startswith("Wrote   out.png, in ")


def test_the_iterations_stay_for_scripts_for_v_and_for_the_experiment():
    def iterations(lines):
        return sum(line.startswith("iteration") for line in lines)

    flags = ["restore", "-d", 2, small_picture(), "out.png"]
    piped = deblur(*flags).stdout.splitlines()
    assert iterations(piped) == iterations(on_terminal(*flags, "-v")[0]) == 9
    assert iterations(on_terminal(*flags)[0]) == 0
    assert not any(line.startswith(("Wrote", "Expect")) for line in piped)
    assert iterations(on_terminal("-d", 2, "-n", 5, "in.png", "out.png")[0]) == 6


@release_only
def test_the_bar_names_its_stage_and_moves_within_a_file():
    bars = on_terminal("restore", "--auto", "--preset", "best", defocused(side=400), "out.png")[1]
    assert {stage for stage, _ in bars} <= {"finding the blur", "restoring"}
    assert bars
    bars = on_terminal("restore", "-d", 4, "-n", 400, "-o", "sharp", "in.png")[1]
    assert any(stage == "file 1 of 1" and 0 < int(percent) < 100 for stage, percent in bars)


def test_a_batch_tells_its_outcomes_apart_and_shows_the_doubtful_first():
    Path("broken.png").write_text("no picture")
    defocused("good.png"), defocused("wrong.png", 1.5), save("flat.png", np.full((64, 64), 0.5))
    Path("jobs.csv").write_text("1.png,good.png,disk 4\n2.png,flat.png,auto\n3.png,broken.png,disk 4\n4.png,wrong.png,motion 15\n")
    run = deblur("restore", "--manifest", "jobs.csv", "--csv", "runs.csv", "--report", "page.html", status=1)
    rows = rows_of("runs.csv")
    assert [(row["status"], row["outcome"]) for row in rows] == [("done", "restored"), ("unchanged",) * 2, ("failed",) * 2, ("done", "doubtful")]
    assert not rows[0]["message"]
    assert "looks worse" in rows[3]["message"]
    assert float(rows[3]["expected_gain_db"]) < 0 < float(rows[0]["expected_gain_db"])
    assert run.stdout.endswith("3 done, 0 skipped, 1 failed\n")
    assert "1 restored, 1 unchanged, 1 doubtful, 0 skipped, 1 failed" in run.stderr
    assert re.findall(r'<article class="(\w+)"', Path("page.html").read_text()) == ["failed", "doubtful", "unchanged", "restored"]


def test_shards_keep_the_rows_of_a_table_with_fewer_columns():
    header = "picture,output,status,blurs,solver,noise,blurred_psnr_db,psnr_db,ssim,iterations,seconds,message"
    Path("runs.csv").write_text(f"{header}\nold.png,sharp/old.png,done,disk 2,forward-backward,1,,,,12,0.1,\n")
    deblur("restore", "-d", 2, "-o", "sharp", small_picture(), "--shard", "1/2", "--share-reports", "--csv", "runs.csv")
    assert [(row["picture"], row["outcome"] == "") for row in rows_of("runs.csv")] == [("old.png", True), ("in.png", False)]


@pytest.mark.parametrize("words, fix", [
    ("restore --auto -o out.png in.png", "in.png out.png"), ("restor --auto in.png out.png", '"deblur restore"'), ("veiw in.png", '"deblur view"'),
    ("restore --atuo in.png out.png", "--auto?"), ("restore -d 2 --strenght=2 in.png out.png", "--strength?"),
    ("restore --auto disk in.png out.png", "--auto=disk"), ("restore -m 21 11 in.png out.png", "-m 21,11"), ("-g 9 4 in.png out.png", "-g 9,4"),
    ("restore --auto photos", "-o sharp photos"), ("restore --auto photos sharp", "-o sharp photos"),
    ("restore -d 2 --linear --no-linear in.png out.png", "both")])
def test_a_likely_mistake_gets_its_fix(words, fix):
    small_picture(), os.mkdir("photos")
    assert fix in refused(*words.split(), status=2)
    assert sorted(os.listdir()) == ["in.png", "photos"]


def test_a_file_may_be_named_like_a_mistake():
    os.rename(small_picture(), "11")
    deblur("restore", "-m", 5, "11", "out.png")
    deblur("restore", "-m", 5, "-o", "folder.png/", "11")
    assert Path("out.png").exists()
    assert Path("folder.png/11.png").exists()


def test_compare_names_its_one_picture_once():
    flags = ["compare", "-g", 2, "-d", 2, "-n", 2, IMAGES / "text.png"]
    assert "\n".join(on_terminal(*flags)[0]).count("text.png") == 1
    assert deblur(*flags).stdout.count("text.png") == 3


@pytest.mark.parametrize("amount", [0, 0.4, 1.5])
def test_the_amount_is_a_share_of_the_way(amount):
    shot = load(defocused(side=100))
    deblur("restore", "-d", 4, "--depth", 32, "in.png", "whole.tif")
    deblur("restore", "-d", 4, "--depth", 32, "--amount", amount, "in.png", "part.tif")
    assert load("part.tif") == pytest.approx(shot + amount * (load("whole.tif") - shot), abs=1e-5)
