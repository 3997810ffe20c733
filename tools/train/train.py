#!/usr/bin/python3
"""Train the denoiser's learned mask from a folder of speech and a folder of noise.

Stop it whenever you like: the same command goes on from the last checkpoint.
"""

import argparse
import ctypes
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

import losses
import recordings
from examples import STEPS, Analyser, Example, make_example
from network import Network

LANES, CHUNK_STEPS = 16, 180
POOL, UPDATES_PER_EXAMPLE = 2500, 2
LEARNING_RATE, AVERAGING = 3e-3, 0.998
CHECKPOINT_SECONDS = 180


def stack(parts: list[tuple[Example, slice]]) -> tuple[Tensor, Tensor, Tensor]:
    features = torch.stack([e.features[steps] for e, steps in parts], 1).float()
    powers = torch.stack([e.powers[steps] for e, steps in parts], 1)
    return features, powers, torch.tensor([e.noise_power for e, _ in parts])


class Lanes:
    """Examples played side by side in chunks, so that the network's state outlives an update."""

    def __init__(self, rng: np.random.Generator, network: Network, make: Callable[[], Example]) -> None:
        self.rng, self.make, self.state, self.updates = rng, make, network.rest(LANES), 0
        self.pool = [make() for _ in range(4 * LANES)]
        self.playing = [(self.pool[lane], lane * CHUNK_STEPS % STEPS) for lane in range(LANES)]

    def next_batch(self) -> tuple[Tensor, Tensor, Tensor]:
        self.updates += 1
        if self.updates % UPDATES_PER_EXAMPLE == 0 or len(self.pool) < POOL // 8:
            self.pool = [*self.pool[1 - POOL:], self.make()]
        parts = []
        for lane, (example, at) in enumerate(self.playing):
            if at == STEPS:
                example, at = self.pool[self.rng.integers(len(self.pool))], 0
                if self.rng.random() < 0.6:  # the other lanes run on, as a long stream does
                    self.state[0][lane], self.state[1][lane] = 0, 0
            parts.append((example, slice(at, at + CHUNK_STEPS)))
            self.playing[lane] = example, at + CHUNK_STEPS
        return stack(parts)


@torch.no_grad()
def validate(network: Network, examples: list[Example], pooling: Tensor) -> dict[str, float]:
    scores = []
    for first in range(0, len(examples), 8):
        features, powers, noise_power = stack([(e, slice(None)) for e in examples[first:first + 8]])
        scores.append(losses.measure(network(features, network.rest(8))[0], powers, noise_power, pooling))
    return {name: float(np.mean([s[name] for s in scores])) for name in scores[0]}


def learning_rate(updates: int, progress: float) -> float:
    """Warm up, hold, then fall to nothing over the last two thirds of the time."""
    return LEARNING_RATE * min(updates / 200, 1, max(1.5 * (1 - progress), 0))


def train(args: argparse.Namespace) -> None:
    talkers, held_talkers = recordings.load(args.speech, args.work / "decoded")
    noises, held_noises = recordings.load(args.noise, args.work / "decoded")
    analyser = Analyser(args.work)
    pooling = losses.third_octaves(analyser.centres_hz)
    network, average = (Network(analyser.bands, analyser.features) for _ in range(2))
    optimiser = torch.optim.AdamW(network.parameters(), betas=(0.9, 0.98), weight_decay=0.02)
    checkpoint, updates, seconds = args.work / "checkpoint.pt", 0, 0.0
    if checkpoint.exists():
        weights, moments, updates, seconds = torch.load(checkpoint)
        network.load_state_dict(weights)
        optimiser.load_state_dict(moments)
    average.load_state_dict(network.state_dict())

    fixed, rng = np.random.default_rng(0), np.random.default_rng([1, updates])
    held_out = [make_example(fixed, held_talkers, held_noises, analyser) for _ in range(args.held_out * 8)]
    lanes = Lanes(rng, network, lambda: make_example(rng, talkers, noises, analyser))
    start, saved, budget = time.monotonic() - seconds, seconds, 60 * args.minutes
    while seconds < budget:
        features, powers, noise_power = lanes.next_batch()
        gains, lanes.state = network(features, lanes.state)
        optimiser.zero_grad()
        losses.measure(gains, powers, noise_power, pooling)["loss"].backward()
        updates, seconds = updates + 1, time.monotonic() - start
        optimiser.param_groups[0]["lr"] = learning_rate(updates, seconds / budget)
        if torch.nn.utils.clip_grad_norm_(network.parameters(), 0.5).isfinite():
            optimiser.step()
        for mean, weight in zip(average.parameters(), network.parameters()):
            mean.data.lerp_(weight.data, max(1 - AVERAGING, 10 / (lanes.updates + 9)))
        if seconds >= min(saved + CHECKPOINT_SECONDS, budget):
            saved, scores = seconds, validate(average, held_out, pooling)
            print(f"{seconds / 60:.0f} min, {updates} updates, held out:", *(f"{k} {v:.4f}" for k, v in scores.items()), flush=True)
            average.save(args.out)
            torch.save((network.state_dict(), optimiser.state_dict(), updates, seconds), args.work / "unfinished.pt")
            (args.work / "unfinished.pt").replace(checkpoint)


def keep_freed_memory() -> None:
    """Stop glibc from returning each large tensor to the kernel, which would double the time."""
    if sys.platform == "linux":
        libc, trim_threshold, mmap_threshold = ctypes.CDLL(None), -1, -3
        libc.mallopt(trim_threshold, 1 << 30)
        libc.mallopt(mmap_threshold, 1 << 25)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speech", type=Path, required=True, help="folder of clean speech, a file per talker")
    parser.add_argument("--noise", type=Path, required=True, help="folder of noise")
    parser.add_argument("--out", type=Path, required=True, help="weight file to write")
    parser.add_argument("--minutes", type=float, default=120, help="time to train in all (default 120)")
    parser.add_argument("--held-out", type=int, default=16, metavar="N", help="score on 8·N held-out mixtures (default 16)")
    parser.add_argument("--work", type=Path, default=Path("build/train"), help="folder for checkpoints and decoded audio")
    args = parser.parse_args()
    keep_freed_memory()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    try:
        train(args)
    except (OSError, ValueError, RuntimeError) as error:
        sys.exit(f"train.py: {error}")
    except KeyboardInterrupt:
        sys.exit("train.py: stopped; the same command goes on from the last checkpoint")


if __name__ == "__main__":
    main()
