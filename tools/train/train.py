#!/usr/bin/python3
"""Train the denoiser's learned mask from folders of speech and noise.

Stop it whenever you like: the same command goes on from the last checkpoint. On another machine,
add --resume with the weight file that it wrote.
"""

import argparse
import copy
import ctypes
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before it loads: at these sizes its threads only wait for each other

import numpy as np  # noqa: E402
import torch  # noqa: E402
from torch import Tensor  # noqa: E402

import losses  # noqa: E402
import network  # noqa: E402
import recordings  # noqa: E402
import situations  # noqa: E402
from examples import STEPS, Analyser, Example, make_example  # noqa: E402
from network import Network  # noqa: E402
from soap import Soap  # noqa: E402

LANES, CHUNK_STEPS = 24, 120
POOL, FIRST_POOL, EXAMPLES_PER_UPDATE = 2500, 300, 0.6
AVERAGING = 0.997
CHECKPOINT_SECONDS = 600

Batch = tuple[Tensor, Tensor, Tensor, Tensor]  # features, powers, pauses and noise powers, each by step and then lane


def stack(parts: list[tuple[Example, slice]]) -> Batch:
    return (torch.stack([e.features[steps] for e, steps in parts], 1), torch.stack([e.powers[steps] for e, steps in parts], 1),
            torch.stack([e.pause[steps] for e, steps in parts], 1), torch.tensor([e.noise_power for e, _ in parts]))


class Lanes:
    """Examples played side by side in chunks, so that the network's state outlives an update."""

    def __init__(self, rng: np.random.Generator, state: network.State, make: Callable[[], Example]) -> None:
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
                if self.rng.random() < 0.7:  # the other lanes run on, as a long stream does
                    for part in self.state:
                        part[:, lane] = 0
            parts.append((example, slice(at, at + CHUNK_STEPS)))
            self.playing[lane] = example, at + CHUNK_STEPS
        return stack(parts)


class HeldOut:
    """A group of examples for each situation, from files that are never trained on."""

    def __init__(self, library: recordings.Library, analyser: Analyser, batches: int, pooling: Tensor) -> None:
        rng, self.pooling = np.random.default_rng(0), pooling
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


def learning_rate(peak: float, updates: int, progress: float) -> float:
    """Warm up, then fall to nothing over the time that is allowed."""
    return peak * min(updates / 100, max(1 - progress, 0))


def train(args: argparse.Namespace) -> None:
    library, held_library = recordings.load(args.speech, args.noise, args.singing, args.rooms, args.cries, args.work / "decoded")
    checkpoint = args.work / "checkpoint.pt"
    if checkpoint.exists():
        model, average, optimiser, best = torch.load(checkpoint)
    else:
        model = network.load(args.resume) if args.resume else Network(*args.size)
        average, optimiser, best = copy.deepcopy(model), Soap(model.parameters()), np.inf

    analyser = Analyser(args.work)
    pooling = losses.third_octaves(analyser.centres_hz)
    held_out = HeldOut(held_library, analyser, args.held_out, pooling)
    rng = np.random.default_rng([1, round(model.seconds_trained)])
    lanes = Lanes(rng, model.rest(LANES), lambda: make_example(rng, library, analyser))
    saved, budget = model.seconds_trained, 60 * args.minutes
    while model.seconds_trained < budget:
        start = time.process_time() + analyser.seconds  # processor time, so that a pause or a busy machine is not counted
        features, powers, pause, noise_power = lanes.next_batch()
        logits, lanes.state = model(features, lanes.state)
        model.zero_grad(set_to_none=True)
        losses.measure(logits, powers, pause, noise_power, pooling)["loss"].backward()
        if torch.nn.utils.clip_grad_norm_(model.parameters(), 1).isfinite():
            optimiser.step(learning_rate(args.learning_rate, optimiser.updates + 1, model.seconds_trained / budget))
        for mean, weight in zip(average.parameters(), model.parameters()):
            mean.data.lerp_(weight.data, max(1 - AVERAGING, 10 / (optimiser.updates + 10)))
        model.seconds_trained += time.process_time() + analyser.seconds - start
        if model.seconds_trained >= min(saved + CHECKPOINT_SECONDS, budget):
            saved = average.seconds_trained = model.seconds_trained
            score, report = held_out.judge(average)
            print(f"{saved / 60:.0f} min, {optimiser.updates} updates, held out: {report}{' (kept)' * (score < best)}", flush=True)
            if score < best:
                best = score
                average.save(args.out)
            average.save(args.work / "latest.model")
            torch.save((model, average, optimiser, best), args.work / "unfinished.pt")
            (args.work / "unfinished.pt").replace(checkpoint)


def keep_freed_memory() -> None:
    """Stop glibc from returning each large tensor to the kernel, which would double the time."""
    if sys.platform == "linux":
        libc, trim_threshold, most_mappings = ctypes.CDLL(None), -1, -4
        libc.mallopt(trim_threshold, 1 << 30)
        libc.mallopt(most_mappings, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speech", type=Path, required=True, help="folder of clean speech, a file per talker")
    parser.add_argument("--noise", type=Path, required=True, help="folder of noise")
    parser.add_argument("--singing", type=Path, nargs=1, default=[], help="folder of clean singing")
    parser.add_argument("--rooms", type=Path, nargs=1, default=[], help="folder of impulse responses")
    parser.add_argument("--cries", type=Path, nargs="+", default=[], help="files of screams and laughs, to keep when they are loud")
    parser.add_argument("--out", type=Path, required=True, help="weight file to write")
    parser.add_argument("--resume", type=Path, metavar="MODEL", help="weight file to go on from, if there is no checkpoint")
    parser.add_argument("--size", type=int, nargs=2, default=(48, 192), metavar=("LOCAL", "WIDE"), help="of a new network (default 48 192)")
    parser.add_argument("--minutes", type=float, default=120, help="processor time to reach, with that of --resume (default 120)")
    parser.add_argument("--learning-rate", type=float, default=2e-3, help="at its peak (default 0.002)")
    parser.add_argument("--held-out", type=int, default=4, metavar="N", help="score each situation on 8·N held-out mixtures (default 4)")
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
