import os
import pty
import subprocess
import time
from pathlib import Path

import pytest
from support import BINARY, ROOT, deblur, load, psnr, refused, release_only, rows_of, sample, save, small_picture

NAMES = ["=1+1.png", "a b.png", "it's \"$(x)\".png", "z<b>,.jpg", "\u5199\u771f.png"]


@pytest.fixture
def shots():
    Path("in").mkdir()
    for index, name in enumerate(NAMES):
        small_picture(f"in/{name}", side=32 + 4 * index)
    Path("in/notes.txt").write_text("no picture")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_a_batch_equals_single_runs_and_survives_a_bad_file(shots):
    Path("in/broken.png").write_text("junk")
    assert "broken.png" in deblur("restore", "-d", 2, "-o", "out/new", "in", "--csv", "runs.csv", status=1).stderr
    assert sorted(contents("out/new")) == NAMES
    for name in NAMES:
        deblur("restore", "-d", 2, f"in/{name}", f"./{name}")
        assert Path(name).read_bytes() == Path("out/new", name).read_bytes()
    statuses = {row["picture"]: row["status"] for row in rows_of("runs.csv")}
    assert statuses == {**{f"in/{name}": "done" for name in NAMES}, "in/broken.png": "failed"}


@release_only
def test_a_large_picture_among_small_ones(shots):
    save("in/large.png", sample("camera").repeat(3, 0).repeat(3, 1))
    deblur("restore", "-d", 2, "-n", 1, "-j", 2, "-o", "out", "in")
    assert load("out/large.png").shape == (1536, 1536) and len(contents("out")) == 6


def test_references_and_names_that_look_like_formulas(shots):
    os.chdir("in")
    deblur("restore", "-g", 0.6, "-o", "../out", "--format", "tif", "--reference", ".", "--csv", "../runs.csv", NAMES[0])
    (row,) = rows_of("../runs.csv")
    assert row["picture"] == "'=1+1.png" and float(row["noise"]) > 0 and float(row["seconds"]) > 0
    assert float(row["psnr_db"]) == pytest.approx(psnr(load("../out/=1+1.tif"), load(NAMES[0])), abs=1e-3)


def test_a_reference_may_have_any_ending(shots):
    Path("originals").mkdir()
    Path("originals/one.jpe").write_bytes(Path(save("original.jpg", load(small_picture("one.png")))).read_bytes())
    deblur("restore", "-g", 0.6, "-o", "out", "--reference", "originals", "--csv", "runs.csv", "one.png")
    assert float(rows_of("runs.csv")[0]["psnr_db"]) == pytest.approx(psnr(load("out/one.png"), load("original.jpg")), abs=0.05)


def test_clashes_are_refused_before_any_work(shots):
    small_picture("a b.png")
    assert "both be written" in refused("restore", "-d", 2, "-o", "out", "in", "a b.png", "--shard", "1/9", status=2)
    assert "both an input and an output" in refused("restore", "-d", 2, "-o", "in", "in", status=2)
    assert not contents("out")


def test_shards_and_recipes_equal_the_whole(shots):
    deblur("restore", "-d", 2, "-o", "whole", "in")
    for shard in (1, 2, 3):
        deblur("restore", "-d", 2, "-o", "parts", "in", "--shard", f"{shard}/3", "--csv", f"{shard}.csv")
    assert sorted(row["picture"] for shard in (1, 2, 3) for row in rows_of(f"{shard}.csv")) == [f"in/{name}" for name in NAMES]
    environment = {**os.environ, "DEBLUR": str(BINARY), "HOME": os.getcwd()}
    subprocess.run([ROOT / "tools/parallel-batch", "2", "-d", "2", "--csv", "parallel.csv", "-o", "with parallel", *Path("in").glob("*g")], env=environment, check=True)
    for task in "01":
        slurm = {"SLURM_ARRAY_TASK_ID": task, "SLURM_ARRAY_TASK_MIN": "0", "SLURM_ARRAY_TASK_MAX": "1", "SLURM_ARRAY_TASK_COUNT": "2"}
        subprocess.run([ROOT / "tools/slurm-batch", "-d", "2", "--csv", "slurm.csv", "-o", "with slurm", "in"], env={**environment, **slurm}, check=True)
    assert contents("whole") == contents("parts") == contents("with parallel") == contents("with slurm")
    for table in ("parallel.csv", "slurm.csv"):
        assert sorted(row["picture"] for row in rows_of(table)) == [f"in/{name}" for name in NAMES]


def test_a_manifest_may_have_a_column_of_remarks(shots):
    Path("jobs.csv").write_text(f"output,shot,blur,who took it\nout.png,in/{NAMES[0]},disk 2,the night shift\n")
    assert "who took it" in deblur("restore", "--manifest", "jobs.csv").stderr and Path("out.png").exists()


def test_resuming_after_a_kill(shots):
    arguments = ["restore", "-d", "2", "-n", "100", "-j", "1", "in", "--skip-existing", "-o"]
    process = subprocess.Popen([BINARY, *arguments, "out"])
    while process.poll() is None and not Path("out", NAMES[0]).exists():
        time.sleep(0.001)
    process.kill()
    process.wait()
    deblur(*arguments, "out", "--csv", "runs.csv")
    deblur(*arguments, "whole")
    assert rows_of("runs.csv")[0]["status"] == "skipped"
    assert contents("whole").items() <= contents("out").items()


def test_a_manifest_gives_each_output_its_shots_and_blurs():
    Path("jobs").mkdir()
    small_picture("jobs/a.png"), small_picture("jobs/disk 2.png")
    deblur("psf", "-m", "5,20", "jobs/k 1.csv")
    rows = ["output;shots;blurs", "out/1.png;a.png;disk 2,5", "2.png;a.png;-g 1;disk 2.png;-k k 1.csv", "3.png;a.png;", "4.png;a.png;-d 0"]
    Path("jobs/list.csv").write_text("\r\n".join(rows), encoding="utf-16")
    assert "radius" in deblur("restore", "--manifest", "jobs/list.csv", "-m", 3, status=1).stderr
    os.chdir("jobs")
    for output, arguments in (("out/1.png", ["-d", 2.5, "a.png"]), ("2.png", ["-g", 1, "-k", "k 1.csv", "a.png", "disk 2.png"]), ("3.png", ["-m", 3, "a.png"])):
        deblur("restore", *arguments, "single.png")
        assert Path(output).read_bytes() == Path("single.png").read_bytes()


def test_a_bad_manifest_row_is_refused_with_its_line():
    Path("list.csv").write_text("1.png,a.png,-d 2\n\n2.png,a.png,b.png,-d 2\n")
    assert "list.csv: line 3" in refused("restore", "--manifest", "list.csv")


def test_only_a_terminal_gets_a_progress_bar():
    arguments = ["restore", "-d", "2", "-n", "5000", "-o", "out", small_picture(side=16)]
    assert "left" not in deblur(*arguments).stderr
    terminal, side = pty.openpty()
    process = subprocess.Popen([BINARY, *arguments, "-n", "1000000"], stderr=side, env={**os.environ, "TERM": "xterm"})
    os.close(side)
    shown = os.read(terminal, 200)
    process.kill()
    process.wait()
    assert b"%" in shown and b"left" in shown
