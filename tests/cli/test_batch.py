import os
import pty
import signal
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
    assert load("out/large.png").shape == (1536, 1536)
    assert len(contents("out")) == 6


def test_references_and_names_that_look_like_formulas(shots):
    os.chdir("in")
    deblur("restore", "-g", 0.6, "-o", "../out", "--format", "tif", "--reference", ".", "--csv", "../runs.csv", NAMES[0])
    (row,) = rows_of("../runs.csv")
    assert row["picture"] == "'=1+1.png"
    assert float(row["noise"]) > 0
    assert float(row["seconds"]) > 0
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
    assert "who took it" in deblur("restore", "--manifest", "jobs.csv").stderr
    assert Path("out.png").exists()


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
    arguments = ["restore", "-d", "2", "-o", "out", small_picture(side=16)]
    assert "left" not in deblur(*arguments, "-n", 5000).stderr
    terminal, side = pty.openpty()
    process = subprocess.Popen([BINARY, *arguments, "-n", "1000000"], stderr=side, env={**os.environ, "TERM": "xterm"})
    os.close(side)
    shown = os.read(terminal, 200)
    process.kill()
    process.wait()
    assert b"%" in shown
    assert b"left" in shown


REPORTS = ["--csv", "runs.csv", "--log", "log.csv", "--report", "page.html"]


def assert_reported(pictures):
    assert [row["picture"] for row in rows_of("runs.csv") if row["blurs"] == "disk 2" and row["seconds"]] == pictures
    assert [row["picture"] for row in rows_of("log.csv") if row["iteration"] == "1"] == pictures
    page = Path("page.html").read_text()
    assert page.count('<article class="restored"') + page.count('<article class="doubtful"') == len(pictures)
    assert page.count('alt="After"') == len(pictures)


def test_a_resumed_batch_keeps_the_figures_of_the_earlier_pictures(shots):
    batch = ["restore", "-d", 2, "-o", "out", "in", "--skip-existing", *REPORTS]
    deblur(*batch)
    earlier = rows_of("runs.csv")
    small_picture("in/\u65b0.png")
    assert deblur(*batch).stdout.endswith("1 done, 5 skipped, 0 failed\n")
    assert rows_of("runs.csv")[:5] == earlier
    assert_reported([f"in/{name}" for name in [*NAMES, "\u65b0.png"]])


def test_a_resumed_table_keeps_a_users_column_and_a_picture_that_is_done_again_has_one_row():
    batch = ["restore", "-d", 2, "-o", "out", small_picture("=a.png"), small_picture("b.png"), "--skip-existing", "--csv", "runs.csv"]
    deblur(*batch)
    Path("runs.csv").write_text("".join(f"{line},{cell}\r\n".replace(",", ";") for line, cell in zip(Path("runs.csv").read_text().splitlines(), ("mine", "good", "bad"))))
    os.remove("out/b.png")
    deblur(*batch)
    assert [(row["picture"], row["status"], row["mine"]) for row in rows_of("runs.csv")] == [("'=a.png", "done", "good"), ("b.png", "done", "")]


@pytest.mark.parametrize("ending, threads", [(signal.SIGINT, 1), (signal.SIGTERM, 2)])
def test_an_interrupted_batch_reports_every_finished_picture(ending, threads):
    Path("in").mkdir()
    pictures = [small_picture(f"in/{number:02}.png") for number in range(60)]
    with subprocess.Popen([BINARY, "restore", "-q", "-d", "2", "-j", str(threads), "-o", "out", "in", *REPORTS], preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL)) as process:
        while process.poll() is None and not Path("out/02.png").exists():
            time.sleep(0.001)
        process.send_signal(ending)
    assert process.returncode == -ending
    finished = [name for name in pictures if Path("out", Path(name).name).exists()]
    assert 0 < len(finished) < len(pictures)
    assert_reported(finished)


def test_recursive_keeps_the_layout_and_passes_over_its_own_results_and_a_loop():
    for folder in ("in/day/beach", "in/.hidden", "sharp/day"):
        Path(folder).mkdir(parents=True)
    for name in ("in/a.png", "in/day/a.png", "in/day/beach/b.jpg", "in/.hidden/c.png", "sharp/day/a.png"):
        small_picture(name)
    os.symlink("..", "in/day/up")
    for _ in range(2):
        deblur("restore", "-d", 2, "--recursive", "-o", "in/out", "in", "--reference", "sharp", "--csv", "runs.csv")
    assert [(row["output"], bool(row["psnr_db"])) for row in rows_of("runs.csv")] == [("in/out/a.png", False), ("in/out/day/a.png", True), ("in/out/day/beach/b.jpg", False)]
    assert "-o DIR" in refused("restore", "-d", 2, "--recursive", "in/a.png", "out.png", status=2)
