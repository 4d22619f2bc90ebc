"""A network is a file of weights: the library runs one that it has never seen."""
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import correlate
from support import BUILD

HEADER = """network gated
map input 5 0
map fine 20 0
map normed 20 0
map wide 40 0
map coarse 104 1
map units 7 0
map output 3 0
layer first convolve input fine bias
layer norm normalise fine normed 0.01
layer widen convolve normed wide bias
layer gate gate wide normed
layer narrow convolve normed fine add
layer down halve fine coarse bias relu
layer up double coarse fine add bias
layer mix mix fine units
layer squash tanh units units
layer last convolve units output bias
input-scales 2 1 0.5 1 -1
output-scales 3 1 0.25
output-offsets 0 -7 1

"""
SHAPES = [(3, 3, 5, 20), (20,), (3, 3, 20, 40), (40,), (3, 3, 20, 20), (2, 2, 20, 104), (104,), (104, 2, 2, 20), (20,), (20, 7), (3, 3, 7, 3), (3,)]


def draw(seed):
    random = np.random.default_rng(seed)
    weights = [random.normal(0, 0.1, shape).astype("<f2") for shape in SHAPES]
    return HEADER.encode() + b"".join(each.tobytes() for each in weights), [each.astype(float) for each in weights]


def convolve(x, weights):
    padded = np.pad(x, [(1, 1), (1, 1), (0, 0)])
    return np.concatenate([correlate(padded, weights[..., k], "valid") for k in range(weights.shape[-1])], 2)


def expected(x, first, first_bias, widen, widen_bias, narrow, down, down_bias, up, up_bias, mix, last, last_bias):
    fine = convolve(x * [2, 1, 0.5, 1, -1], first) + first_bias
    a, b = np.split(convolve(fine / np.sqrt(np.mean(fine**2, 2, keepdims=True) + 0.01), widen) + widen_bias, 2, 2)
    fine += convolve(a * b.clip(0), narrow)
    height, width, _ = fine.shape
    coarse = (np.einsum("yvxui,vuio->yxo", fine.reshape(height // 2, 2, width // 2, 2, -1), down) + down_bias).clip(0)
    fine += np.einsum("yxi,ivuo->yvxuo", coarse, up).reshape(fine.shape) + up_bias
    return (convolve(np.tanh(fine @ mix), last) + last_bias) * [3, 1, 0.25] + [0, -7, 1]


def apply(contents, x, name="gated"):
    Path("new.weights").write_bytes(contents)
    return subprocess.run([BUILD / "tools/training/apply", "new.weights", name, str(x.shape[1]), str(x.shape[0])],
                          input=x.astype("f4").tobytes(), capture_output=True)


@pytest.mark.parametrize("seed, sides", enumerate([(2, 2), (6, 22), (30, 34)]))
def test_every_kind_of_layer_computes_its_formula(seed, sides):
    contents, weights = draw(seed)
    other = draw(9)[0].replace(b"gated", b"other", 1)
    x = np.random.default_rng(seed).normal(size=(*sides, 5))
    found = np.frombuffer(apply(other + contents, x).stdout, "f4").reshape(*sides, 3)
    assert found == pytest.approx(expected(x, *weights), abs=1e-4)


@pytest.mark.parametrize("old, new, cause", [
    (b"network gated", b"network other", 'no network "gated"'), (b"map units 7", b"map units 8", "cut short"),
    (b"map units 7", b"map units 0", "from 1 to"), (b"map wide 40", b"map wide 42", "gate does not fit"),
    (b"coarse 104 1", b"coarse 104 2", "down does not fit"), (b"mix fine units", b"mix fine unit", 'no map "unit"'),
    (b"squash tanh", b"squash sine", "unknown kind"), (b"bias relu", b"bias elu", "unknown word"),
    (b"input-scales", b"scales", 'no line "scales"'), (b"output bias", b"output bias relu", "must write the output")])
def test_a_damaged_file_is_refused_with_its_cause(old, new, cause):
    done = apply(draw(0)[0].replace(old, new, 1), np.zeros((2, 2, 5)))
    assert done.returncode == 1
    assert cause in done.stderr.decode()
