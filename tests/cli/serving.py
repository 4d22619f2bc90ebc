"""Starts deblur view, and talks to it."""
import contextlib
import http.client
import shlex
import signal
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from support import BINARY, deblur, has_feature, kernel_of, photograph, sample, save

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


def ask(address, path, method="GET", body=None, **headers):
    url = urlsplit(address)
    with contextlib.closing(http.client.HTTPConnection(url.hostname, url.port, timeout=200)) as connection:
        connection.request(method, path if path.startswith("/") else url.path + path, body, headers)
        response = connection.getresponse()
        return response.status, response.read()


def shot(name="in.png", side=260, **how):
    return save(name, photograph(sample("astronaut")[:side, 100 : 130 + side], kernel_of("-d", 4))[0], **how)


def run_shown(command):
    words = shlex.split(command)
    deblur(*words[1:])
    return Path(words[-1])
