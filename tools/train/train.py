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
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before it loads: at these sizes its threads only wait for each other

import numpy as np  # noqa: E402
import torch  # noqa: E402

import dryness  # noqa: E402
import network  # noqa: E402
import recordings  # noqa: E402
from batches import HeldOut  # noqa: E402
from examples import Analyser, build_analyser  # noqa: E402
from network import Network  # noqa: E402
from soap import Soap  # noqa: E402
from workers import Workers  # noqa: E402

AVERAGING = 0.998
CHECKPOINT_SECONDS = 1200


def learning_rate(peak: float, updates: int, progress: float) -> float:
    """Warm up, then fall to nothing over the time that is allowed."""
    return peak * min(updates / 100, max(1 - progress, 0))


def train(args: argparse.Namespace) -> None:
    library, held_library = recordings.load(args.speech, args.noise, args.singing, args.rooms, args.cries, args.work / "decoded")
    dryness.favour_the_dry(library.talkers)
    checkpoint = args.work / "checkpoint.pt"
    if checkpoint.exists():
        model, average, optimiser, best = torch.load(checkpoint)
    else:
        model = network.load(args.resume) if args.resume else Network(*args.size)
        average, optimiser, best = copy.deepcopy(model), Soap(model.parameters()), np.inf

    saved, budget = model.seconds_trained, 60 * args.minutes
    if saved >= budget:
        raise ValueError(f"these weights have had {saved / 60:.0f} minutes already; raise --minutes")
    program = build_analyser(args.work)
    workers = Workers(model, library, program, args.workers)
    held_out = HeldOut(held_library, Analyser(program), args.held_out)
    for worker_seconds in workers.gradients():
        start = time.process_time()  # so that a pause or a busy machine is not counted
        if torch.nn.utils.clip_grad_norm_(model.parameters(), 1).isfinite():
            optimiser.step(learning_rate(args.learning_rate, optimiser.updates + 1, model.seconds_trained / budget))
        for mean, weight in zip(average.parameters(), model.parameters()):
            mean.data.lerp_(weight.data, max(1 - AVERAGING, 10 / (optimiser.updates + 10)))
        model.seconds_trained += worker_seconds + time.process_time() - start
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
        if saved >= budget:
            return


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
    parser.add_argument("--workers", type=int, choices=range(1, 9), default=2, metavar="N", help="cores to use, with 4 GB each (default 2)")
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
