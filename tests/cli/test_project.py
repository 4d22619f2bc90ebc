"""The installed files, the papers' experiments, and what the docs promise."""
import graphlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from camera import exposure, star_field
from support import BUILD, IMAGES, ROOT, SOLVERS, deblur, kernel_of, photograph, release_only, sample, save, small_picture

pytestmark = release_only
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def shell(command, **environment):
    run = subprocess.run(["bash", "-ec", command], env={**os.environ, **environment}, capture_output=True, text=True)
    assert run.returncode == 0, f"{command}\n{run.stderr}"
    return run.stdout


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


def sections(page):
    return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", page.read_text(), re.M)]


def test_the_installed_library_builds_the_example_and_exports_only_its_header():
    shell('meson install -C "$BUILD" --no-rebuild --destdir "$PWD/root"', BUILD=str(BUILD))
    found = {path.name: path for path in Path("root").resolve().rglob("*")}
    assert {"deblur", "deblur.h", "deblur.1", "deblur.pc", "libdeblur.so", "libdeblur.a", "completions"} <= set(found)
    declared = set(re.findall(r"\b(deblur_\w+)\(", found["deblur.h"].read_text()))
    for options, name in (("-D", "libdeblur.so"), ("-g", "libdeblur.a")):
        assert set(re.findall(r"^\w+ \w (\S+)$", shell(f'nm {options} --defined-only "$FILE"', FILE=str(found[name])), re.M)) == declared

    Path("example.c").write_text(blocks(ROOT / "docs/library.md", "c")[0])
    library = found["libdeblur.so"].parent
    flags = f"pkg-config --define-variable=prefix={found['deblur.h'].parents[1]}"
    outputs = shell(f"""cc -std=c11 -Wall -Wextra -Werror example.c $({flags} --cflags --libs deblur) -o shared
                        LD_LIBRARY_PATH={library} ./shared
                        rm {library}/libdeblur.so*
                        cc example.c $({flags} --static --cflags --libs deblur) -o static
                        ./static""", PKG_CONFIG_PATH=str(library / "pkgconfig")).splitlines()
    before, after = map(float, re.findall(r"[\d.]+", outputs[0]))
    assert after > before + 5
    assert outputs[0] == outputs[1]


def test_the_man_page_and_the_completion_know_every_flag():
    flags = set(re.findall(r"--[a-z-]+", "".join(re.findall(r"^-.*\n", deblur("help", "options").stdout, re.M))))
    page = (ROOT / "docs/deblur.1").read_text()
    assert flags <= set(re.findall(r"--[a-z-]+", page.replace("\\-", "-")))
    Path("page.1").write_text(page)
    shell('"$ROOT/tools/update-manual" "$BUILD/deblur" page.1', ROOT=str(ROOT), BUILD=str(BUILD))
    assert Path("page.1").read_text() == page, "run tools/update-manual"

    def complete(*words):
        return set(shell(f'source "$SCRIPT"; COMP_WORDS=("$DEBLUR" {" ".join(words)}); COMP_CWORD={len(words)}; _deblur; echo "${{COMPREPLY[@]}}"',
                         SCRIPT=str(ROOT / "tools/completion.bash"), DEBLUR=str(BUILD / "deblur")).split())

    assert set().union(complete("--"), *(complete(command, "--") for command in ("restore", "compare", "view"))) == flags
    assert set(SOLVERS) <= complete("-s", "''")
    assert complete("rest") == {"restore"}
    assert complete("restore", "--preset", "b") == {"balanced", "best"}
    assert complete("restore", "--auto", "=", "m") == {"motion", "moffat"}
    assert complete("restore", "--auto", "m") == set()
    priors = deblur("-d", 1, "--prior", "other", "a.png", "b.png", status=2).stderr.split("choose from")[1]
    assert complete("--prior", "''") == set(re.findall(r"\w+", priors))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_and_commands_in_the_docs_work(page):
    for name, section in re.findall(r"\]\(([^)#:]*)#?([\w-]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not section or section in sections(target), f"{name}#{section}"
    commands = [line for block in blocks(page, "sh") for line in block.replace("\\\n", " ").splitlines() if line.startswith(("deblur ", "tools/run "))]
    commands = [line for line in commands if line.split()[1] != "view"]  # it runs until Ctrl-C; test_page.py has it
    shutil.copytree(IMAGES, "images")
    Path("photos").mkdir()
    for name, flags in (("photo.jpg", ("-d", 4)), ("photos/a.png", ("-d", 6)), ("photos/b.png", ("-m", "21,11"))):
        save(name, photograph(sample("camera")[:340, :390], kernel_of(*flags))[0], quality=95)
    stars = exposure(star_field(200, np.geomspace(4e3, 3e5, 16))[0] + 900, kernel_of("--moffat", 3.5))[0]
    tifffile.imwrite("stars.tif", stars)
    tifffile.imwrite("stack.tif", np.stack([stars // 16] * 2), imagej=True)
    tifffile.imwrite("bead.tif", exposure(np.pad([[1e5]], 20) + 50, kernel_of("-g", 2))[0])
    for block in blocks(page, "csv"):
        Path("jobs.csv").write_text(block)
    for command in commands:
        shell(command.replace("tools/run ", "deblur "), PATH=f"{BUILD}:{os.environ['PATH']}")


def test_the_solver_page_has_the_published_defaults():
    page = (ROOT / "docs/solvers.md").read_text()
    for section in deblur("help", "solvers").stdout.split("\n\n")[1:]:
        title, *rows = section.splitlines()
        row = re.search(rf"^\| `{title.split(':')[0]}` \| `\w+=.*", page, re.M)[0]
        assert re.findall(r"([a-z-]+)=([\d.]+)", row) == [tuple(line.split()[:2]) for line in rows if "a formula" not in line]


def test_includes_point_down_the_layers():
    table = (ROOT / "docs/architecture.md").read_text().split("## Layers")[1].split("\n## ")[0]
    layers = re.findall(r"^\| `(\w+)` \|", table, re.M)[::-1]
    for path in (ROOT / "src").glob("*/**/*.[ch]"):
        layer = path.relative_to(ROOT / "src").parts[0]
        allowed = ["core", "solver"] if layer == "solver" else layers[: layers.index(layer) + 1]
        assert set(re.findall(r'#include "(\w+)/', path.read_text())) <= set(allowed), path


def test_no_modules_include_each_other_in_a_circle():
    """A module is a header with the source of its name."""
    needs = {}
    for path in (ROOT / "src").glob("*/**/*.[ch]"):
        module = str(path.relative_to(ROOT / "src").with_suffix(""))
        needs.setdefault(module, set()).update(set(re.findall(r'#include "([\w/]+)\.h"', path.read_text())) - {module})
    assert len(needs) > 200
    graphlib.TopologicalSorter(needs).prepare()  # a CycleError names the circle


def test_the_linter_finds_a_function_that_nothing_uses():
    Path("code").mkdir()
    Path("code/a.c").write_text("int used(void);\n/* idle() */\nint idle(void)\n{\n    return used();\n}\n")
    done = subprocess.run([sys.executable, ROOT / "tools/lib/dead_functions.py", "code"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "code/a.c: nothing uses idle\n")


def test_the_manual_shows_every_function_of_the_header_and_all_that_it_gives_back():
    header = re.sub(r"/\*.*?\*/", "", (ROOT / "src/deblur.h").read_text(), flags=re.S)
    names = set(re.findall(r"\b(deblur_\w+)\(", header))
    for body in re.findall(r"struct Deblur(?:Estimate|Result|Kernel) \{(.*?)\}", header, re.S):
        names.update(re.findall(r"(\w+)(?:\[\w+\])?[,;]", body))
    assert len(names) > 70
    assert names - set(re.findall(r"`(\w+)`", (ROOT / "docs/library.md").read_text())) == set()


def test_four_libraries_are_enough_for_the_defining_command():
    shell('meson setup bare "$ROOT" -Dauto_features=disabled -Doptimization=0 -Dwerror=true && ninja -C bare deblur', ROOT=str(ROOT))
    linked = set(re.findall(r"NEEDED.*\[lib([a-z]+)", shell("readelf -d bare/deblur")))
    assert linked <= {"png", "z", "jpeg", "fftw", "gomp", "omp", "m", "c", "pthread"}
    Path("k.csv").write_text("1;2\n3;4")
    assert "restored" in shell(f"bare/deblur -g 9,4 -d 6 -m 21,11 -k k.csv -n 3 {small_picture()} out.png")
    assert "without libtiff" in shell("bare/deblur blur -d 1 in.png out.tif 2>&1 || true")
    assert "without Cairo" in shell("bare/deblur -d 1 in.png out.png --plot p.pdf 2>&1 || true")
    assert "without muparser" in shell("bare/deblur -d 1 in.png out.png --set a_n=1/n 2>&1 || true")


def paper_table(name):
    output = subprocess.run([BUILD / "tools/experiments/papers", IMAGES, name], capture_output=True, text=True, check=True).stdout
    return [[(int(ours), int(papers)) for ours, papers in re.findall(r"(\d+) \((\d+)\)", line)] for line in output.splitlines() if re.search(r"\d \(\d", line)]


def test_small_experiments_give_the_counts_of_an_independent_implementation():
    assert [ours for ours, _ in paper_table("mouktonglang-2022-section5")[0][1:]] == [55, 17]
    assert [row[0][0] for row in paper_table("arfat-2022-examples")[:3]] == [28, 35, 23]


def test_the_experiments_draw_the_papers_figures():
    paper_table("mouktonglang-2022-section5")
    assert {"hybrid", "tseng", "mann-tseng", "Distance"} <= set(shell("pdftotext mouktonglang-2022-figure-5.pdf -").split())
