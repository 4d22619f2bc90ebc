"""The forecast of a result's gain, as src/correct/forecast.c makes it: a small perceptron on what the corrector did."""
import network
import numpy as np
import torch
from camera import Array
from corrector_examples import UNSEEN_ERROR, VIEWS, Example, gain, registered
from corrector_network import LEAST_GAIN, MOST_GAIN, as_tensor, correct
from network import Layer, Tensor, Weights
from torch.nn import functional as F

FEATURES, UNITS, DECAY = 15, 32, 2.0
MODEL = network.Model("forecast", {"input": (FEATURES, 0), "units": (UNITS, 0), "output": (2, 0)}, [
    Layer("units", "mix", "input", "units", "bias"), Layer("squash", "tanh", "units", "units"), Layer("gains", "mix", "units", "output")])


def look(weights: Weights, views: Array, spread: float, told: float = np.nan) -> tuple[Array, Array]:
    """The corrected picture, and the features. `told` is what the whole result gains."""
    height, width, _, channels = views.shape
    padded = np.pad(views[:, :, :VIEWS].astype("f4"), [(2, 2 + -height % 8), (2, 2 + -width % 8), (0, 0), (0, 0)], "symmetric")
    with torch.no_grad():
        corrected, back, expected = correct(weights, as_tensor(padded)[None], *(torch.tensor([value]) for value in (float(spread), float(told), channels == 1)))
    corrected = corrected[0, :channels, :height, :width].permute(1, 2, 0).numpy().clip(0, 1)
    result, shot = (padded[2 : height + 3, 2 : width + 3, view] for view in (0, 1))
    slopes = [(each[1:, :-1] - each[:-1, :-1]) ** 2 + (each[:-1, 1:] - each[:-1, :-1]) ** 2 for each in (result, shot)]
    result, shot = result[:-1, :-1], shot[:-1, :-1]
    squares = [*expected[0, :, : height // 2, : width // 2].mean((1, 2)).numpy(),
               *(np.mean((a - b) ** 2) for a, b in ((corrected, result), (corrected, shot), (result, shot))),
               *(np.mean((padded[2 : height + 2, 2 : width + 2, view] - result) ** 2) for view in range(2, VIEWS)),
               *(np.mean(slope) for slope in slopes), *(np.mean(np.sqrt(slope)) ** 2 for slope in slopes)]
    return corrected, np.r_[np.log10(np.array(squares) + UNSEEN_ERROR) + 3, back[0, 0, :height, :width].mean(), np.log10(spread)]


def as_weights(rows: Tensor) -> Weights:
    """A row is a unit's weights, its bias, and its two outputs."""
    return {"units": rows[:, :FEATURES, None, None], "units.bias": rows[:, FEATURES], "gains": rows[:, FEATURES + 1 :].T[..., None, None]}


def predict(perceptron: Weights, features: Tensor) -> Tensor:
    """For each row of features, the gains of the result and of the corrected one."""
    return network.run(MODEL, perceptron, features.float()[..., None, None])[..., 0, 0]


def observe(weights: Weights, example: Example) -> Array:
    """The features, and then the two true gains, each at its own best shift."""
    views = np.load(example["file"]).astype("f4")
    shot_error, result_error = (registered(views[:, :, VIEWS], views[:, :, view])[1] for view in (1, 0))
    features = look(weights, views, example["spread"])[1]
    guessed_gain = 10 * (features[2] - features[1])
    corrected = look(weights, views, example["spread"], guessed_gain)[0]
    return np.r_[features, gain(shot_error, result_error), gain(shot_error, registered(views[:, :, VIEWS], corrected)[1])]


def observe_all(weights: Weights, examples: list[Example]) -> Tensor:
    return torch.tensor(np.array([observe(network.for_training(weights), example) for example in examples]), dtype=torch.float32)


def fit(rows: Tensor, examples: list[Example], seed: int) -> Weights:
    """Under Huber's loss, so that a forecast is nearly a median. A choice rests on how the results of one shot differ, so that counts more."""
    shots = torch.tensor(np.unique([example["file"].name.split(".")[0] for example in examples], return_inverse=True)[1])
    counts = torch.bincount(shots)
    features, gains = rows[:, :FEATURES], rows[:, FEATURES:].clamp(LEAST_GAIN / 2, MOST_GAIN)
    centred = features - features.mean(0)
    # The features are much alike, and what tells lies in their differences.
    variances, axes = torch.linalg.eigh(centred.T @ centred / len(rows))
    whitening = axes / (variances + 0.02).sqrt()
    perceptron = (0.2 * torch.randn(UNITS, FEATURES + 3, generator=torch.Generator().manual_seed(seed))).requires_grad_()
    optimiser, steps = torch.optim.AdamW([perceptron], weight_decay=DECAY), 1200
    for step in range(steps):
        optimiser.param_groups[0]["lr"] = 0.02 * (1 - step / steps)
        optimiser.zero_grad()
        misses = predict(as_weights(perceptron), centred @ whitening) - gains
        shared = (torch.zeros(len(counts)).index_add(0, shots, misses[:, 1]) / counts)[shots]
        (F.smooth_l1_loss(misses, torch.zeros_like(misses)) + 3 * F.smooth_l1_loss(misses[:, 1], shared, beta=0.3)).backward()
        optimiser.step()
    perceptron = perceptron.detach()
    perceptron[:, :FEATURES] = perceptron[:, :FEATURES] @ whitening.T
    perceptron[:, FEATURES] -= perceptron[:, :FEATURES] @ features.mean(0)
    return as_weights(perceptron.half().float())


def describe(perceptron: Weights, rows: Tensor) -> str:
    expected, (solved, true) = predict(perceptron, rows[:, :FEATURES])[:, 1].numpy(), rows[:, FEATURES:].numpy().T
    return (f"{len(rows)} results gain {solved.mean():.2f} dB, and {true.mean():.2f} when corrected; "
            f"{(solved < -0.3).sum()} lose over 0.3 dB, and then {(true < -0.3).sum()}, of which {(expected[true < -0.3] > 0.5).sum()} promised 0.5; "
            f"the forecast errs by {abs(expected - true).mean():.2f} dB, and correlates by {np.corrcoef(expected, true)[0, 1]:.3f}")
