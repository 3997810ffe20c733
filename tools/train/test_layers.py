"""layers.c against PyTorch's own layers: python3 -m unittest discover tools/train"""

import unittest

import torch
from torch import nn

from layers import dense, recur


class LayersMatchPyTorch(unittest.TestCase):
    def setUp(self):
        torch.manual_seed(0)

    def compare(self, got, want, leaves):
        pull = torch.randn(want.shape)
        for ours, theirs in zip((got, *torch.autograd.grad(got, leaves, pull)), (want, *torch.autograd.grad(want, leaves, pull))):
            self.assertLess((ours - theirs).abs().max(), 2e-5 * theirs.abs().max())

    def test_dense(self):
        for outs in (4, 16, 32, 48, 64, 80):
            a, b = (torch.randn(3, 13, 8, width, requires_grad=True) for width in (48, 16))
            layer, offsets = nn.Linear(112, outs), torch.randn(3, outs, requires_grad=True)
            padded = nn.functional.pad(a, (0, 0, 0, 0, 0, 0, 1, 1))
            want = (layer(torch.cat([padded[:-2], b, padded[2:]], 3)) + offsets[:, None, None]).relu()
            got = dense(layer, a, b, wiring=((0, -1), (1, 0), (0, 1)), offsets=offsets, rectify=True)
            self.compare(got, want, [a, b, offsets, *layer.parameters()])

    def test_gru(self):
        gru, x, first = nn.GRU(48, 48), torch.randn(2, 29, 8, 48, requires_grad=True), torch.randn(2, 8, 48)
        want = torch.stack([gru(x[group], first[group, None])[0] for group in range(2)])
        self.compare(recur(gru, x, first), want, [x, *gru.parameters()])
