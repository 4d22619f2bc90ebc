"""usage: tools/benchmark [PART...]"""
import sys

import blind
import cameras
import peers
import plain
import reading
import release
import speed
import view

PARTS = {"peers": peers.run, "speed": speed.presets, "plain": plain.run, "size": speed.size, "bands": speed.bands, "batch": speed.batch,
         "estimate": blind.run, "profile": speed.profile, "cameras": cameras.run, "view": view.run, "busy": speed.busy,
         "costs": speed.costs, "reading": reading.run, "release": release.run}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"{__doc__}, from: {' '.join(PARTS)}")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
