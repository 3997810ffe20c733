"""The whole command, on made-up sounds: python3 -m unittest discover tools/train"""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
import soundfile
import torch

import glottis
import network
from studio import Studio

RATE = 16_000


class TrainingGoesOn(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        studio = Studio(np.random.default_rng(0), RATE, 4 * RATE)
        for kind in ("speech", "noise"):
            (self.folder / kind).mkdir()
            for number in range(2):
                x = studio.play(glottis.laugh(studio)) if kind == "speech" else studio.white(studio.samples)
                soundfile.write(self.folder / kind / f"{number}.wav", 0.5 * x / np.abs(x).max(), RATE)

    def train(self, seconds, *flags):
        usual = "--speech speech --noise noise --out out.model --size 16 16 --held-out 1".split()
        command = [sys.executable, Path(__file__).resolve().with_name("train.py"), *usual, "--minutes", str(seconds / 60), *flags]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True)

    def updates_after(self, seconds, work, *flags):
        run = self.train(seconds, "--work", work, *flags)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertGreaterEqual(network.load(self.folder / work / "latest.model").seconds_trained, seconds)
        return torch.load(self.folder / work / "checkpoint.pt")[2].updates

    def test_from_a_checkpoint_and_from_weights(self):
        first = self.updates_after(8, "here", "--workers", "2")
        self.assertGreater(first, 1)
        # One that started afresh would train for these few seconds, and not refuse.
        for flags in (("--work", "here"), ("--work", "elsewhere", "--resume", "out.model")):
            self.assertIn("raise --minutes", self.train(4, *flags).stderr)
        self.assertGreater(self.updates_after(12, "here", "--workers", "1"), first)
