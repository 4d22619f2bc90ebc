"""How soon deblur view answers a change."""
import statistics
import subprocess
import time
import urllib.request

from common import DEBLUR, print_table, restore
from speed import DISK, large_shot

VIEWS = {"all of it": "level=2", "1600 x 1000 pixels at 100%": "part=1600x1000%2B2000%2B1500", "640 x 400 at 250%": "part=640x400%2B2000%2B1500"}


def run() -> None:
    shot = large_shot(6000, 4000, DISK)
    whole = restore("-q", *DISK, "--exact-blur", "--preset", "fast", shot, "out.jpg").seconds
    opener, rows = urllib.request.build_opener(urllib.request.ProxyHandler({})), []
    with subprocess.Popen([DEBLUR, "view", "-q", "--no-browser", shot], stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        address = server.stdout.readline().strip()
        for title, view in VIEWS.items():
            times = []
            for radius in (5.5, 5.8, 6, 6.2, 6.5):
                start = time.perf_counter()
                for request in (f"blur?disk={radius}", f"draft?disk={radius}&first=1&{view}"):
                    opener.open(address + request).read()
                times.append(time.perf_counter() - start)
            rows.append([title, f"1/{whole / statistics.median(times):.0f}"])
        server.terminate()
    print_table("The first picture after a change, at 24 megapixels", ["In view", "Share of a whole `fast` restoration"], rows)
