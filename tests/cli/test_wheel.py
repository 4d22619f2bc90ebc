"""Builds the Python package, installs it outside the checkout, and runs tests/python there."""
import os
import subprocess
import sys
from pathlib import Path

from support import BINARY, ROOT, release_only


def run(*command, **how):
    done = subprocess.run(command, capture_output=True, text=True, **how)
    assert done.returncode == 0, done.stdout + done.stderr


@release_only
def test_the_package_works_in_a_fresh_environment():
    python = Path("environment/bin/python").absolute()
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "environment")
    run(python, "-m", "pip", "wheel", "--no-build-isolation", "--no-index", "--no-deps", ROOT)
    run(python, "-m", "pip", "install", "--no-index", *Path().glob("deblur-*.whl"))
    run(python, "-m", "pytest", "-q", "-p", "no:cacheprovider", ROOT / "tests/python", env={**os.environ, "DEBLUR": str(BINARY), "OMP_NUM_THREADS": "2"})
