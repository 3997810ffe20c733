"""Examples put side by side: in chunks to train on, and whole to judge by."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

import losses
import situations
from examples import STEPS, Analyser, Example, make_example
from network import Network, State
from recordings import Library

LANES, CHUNK_STEPS = 16, 120
POOL, FIRST_POOL, EXAMPLES_PER_UPDATE = 1500, 150, 0.4

Batch = tuple[Tensor, Tensor, Tensor, Tensor]  # features, powers, pauses and noise powers, each by step and then lane


def stack(parts: list[tuple[Example, slice]]) -> Batch:
    return (torch.stack([e.features[steps] for e, steps in parts], 1), torch.stack([e.powers[steps] for e, steps in parts], 1),
            torch.stack([e.pause[steps] for e, steps in parts], 1), torch.tensor([e.noise_power for e, _ in parts]))


class Lanes:
    """Examples played side by side in chunks, so that the network's state outlives an update."""

    def __init__(self, rng: np.random.Generator, state: State, make: Callable[[], Example]) -> None:
        self.rng, self.make, self.state = rng, make, state
        self.pool = [make() for _ in range(FIRST_POOL)]
        self.playing = [(self.pool[lane], lane * CHUNK_STEPS % STEPS) for lane in range(LANES)]

    def next_batch(self) -> Batch:
        if self.rng.random() < EXAMPLES_PER_UPDATE:
            self.pool = [*self.pool[1 - POOL:], self.make()]
        parts = []
        for lane, (example, at) in enumerate(self.playing):
            if at == STEPS:
                example, at = self.pool[self.rng.integers(len(self.pool))], 0
                if self.rng.random() < 0.8:  # the other lanes run on, as a long stream does
                    for part in self.state:
                        part[:, lane] = 0
            parts.append((example, slice(at, at + CHUNK_STEPS)))
            self.playing[lane] = example, at + CHUNK_STEPS
        return stack(parts)


class HeldOut:
    """A group of examples for each situation, from files that are never trained on."""

    def __init__(self, library: Library, analyser: Analyser, batches: int) -> None:
        rng, self.pooling = np.random.default_rng(0), losses.third_octaves(analyser.centres_hz)
        self.groups = {
            situation: [stack([(make_example(rng, library, analyser, situation), slice(None)) for _ in range(8)])
                        for _ in range(batches * (3 if situation is situations.talk else 1))]
            for situation in situations.SHARES
        }

    @torch.no_grad()
    def judge(self, model: Network) -> tuple[float, str]:
        """Return a score to lower, the loss plus a charge for the group that fails most, and a report."""
        scores: dict[str, float] = {}
        failures = {}
        for situation, batches in self.groups.items():
            failures[situation.__name__] = 0.0
            weight = situations.SHARES[situation] / sum(situations.SHARES.values()) / len(batches)
            for features, powers, pause, noise_power in batches:
                logits = model(features, model.rest(8))[0]
                failures[situation.__name__] += float(losses.failed(logits, powers, pause).float().mean()) / len(batches)
                for name, value in losses.measure(logits, powers, pause, noise_power, self.pooling).items():
                    scores[name] = scores.get(name, 0) + weight * float(value)
        report = " ".join([*(f"{k} {v:.4f}" for k, v in scores.items()), "| failed:", *(f"{k} {v:.0%}" for k, v in failures.items())])
        return scores["loss"] + 0.1 * max(failures.values()), report
