"""Processes that each make their own examples and find gradients. None waits for another."""

import contextlib
import copy
import functools
import multiprocessing
import signal
import time
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection, wait
from pathlib import Path

import numpy as np
import torch

import losses
from batches import LANES, Lanes
from examples import Analyser, make_example
from network import Network
from recordings import Library


def work(replica: Network, library: Library, program: Path, seed: list[int], trainer: Connection) -> None:
    """Leave a gradient in the replica, send the processor time that it took, and wait for new weights."""
    analyser, rng = Analyser(program), np.random.default_rng(seed)
    pooling = losses.third_octaves(analyser.centres_hz)
    lanes = Lanes(rng, replica.rest(LANES), lambda: make_example(rng, library, analyser))
    while True:
        start = time.process_time() + analyser.seconds
        features, powers, pause, noise_power = lanes.next_batch()
        logits, lanes.state = replica(features, lanes.state)
        replica.zero_grad(set_to_none=False)
        losses.measure(logits, powers, pause, noise_power, pooling)["loss"].backward()
        trainer.send(time.process_time() + analyser.seconds - start)
        trainer.recv()


def work_until_left(inherited: list[Connection], job: Callable[[], None]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the trainer
    for end in inherited:  # while we hold the trainer's ends of the pipes, we cannot see it go
        end.close()
    with contextlib.suppress(EOFError, ConnectionError):
        job()


class Workers:
    def __init__(self, model: Network, library: Library, program: Path, count: int) -> None:
        self.model = model
        self.replicas: dict[Connection, Network] = {}
        for number in range(count):
            ours, theirs = multiprocessing.Pipe()
            replica = self.replicas[ours] = copy.deepcopy(model).share_memory()
            for weight in replica.parameters():
                weight.grad = torch.zeros_like(weight).share_memory_()
            job = functools.partial(work, replica, library, program, [1, round(model.seconds_trained), number], theirs)
            multiprocessing.get_context("fork").Process(target=work_until_left, args=(list(self.replicas), job), daemon=True).start()
            theirs.close()

    def gradients(self) -> Iterator[float]:
        """Give the model each gradient as it comes, one update stale for each other worker, and yield its cost in seconds."""
        while True:
            ready = wait(list(self.replicas))
            for worker, replica in self.replicas.items():
                if worker not in ready:
                    continue
                try:
                    seconds = worker.recv()
                except EOFError:
                    raise RuntimeError("a worker ended; if memory ran out, use fewer --workers") from None
                for weight, copied in zip(self.model.parameters(), replica.parameters()):
                    weight.grad = copied.grad
                yield seconds
                replica.load_state_dict(self.model.state_dict())
                worker.send(None)
