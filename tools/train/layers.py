"""PyTorch's layers, run through layers.c. Tensors are [group, step, lane, feature], with lanes in eights."""

import ctypes
import functools
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

# Which input a run of a layer's weights reads, and from how many groups further up.
Wiring = tuple[tuple[int, int], ...]


@functools.cache
def library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        built, source = Path(folder, "layers.so"), Path(__file__).with_suffix(".c")
        flags = "-O3 -march=native -ffast-math -fopenmp-simd -shared -fPIC".split()
        if os.uname().machine == "x86_64":
            flags.append("-mprefer-vector-width=512")
        subprocess.run(["cc", *flags, *os.environ.get("CFLAGS", "").split(), "-o", built, source, "-lm"], check=True)
        return ctypes.CDLL(str(built))


def address(array: Tensor | None) -> int:
    return 0 if array is None else array.data_ptr()


def call(name: str, sizes: tuple[int, ...], *arrays: Tensor) -> None:
    packed = [a.contiguous() for a in arrays]
    getattr(library(), name)(*map(ctypes.c_long, sizes), *(ctypes.c_void_p(address(a)) for a in packed))


class Dense(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, *args: Any) -> Tensor:
        ctx.wiring, rectify, weights, bias, *inputs = args
        inputs = [x.contiguous() for x in inputs]
        groups, steps, lanes, _ = inputs[0].shape
        y = torch.empty(groups, steps, lanes, len(weights))
        ctx.sizes = groups, steps * lanes, len(weights), rectify, len(ctx.wiring)
        ctx.widths = [inputs[i].shape[3] for i, _ in ctx.wiring]
        parts = weights.T.contiguous().split(ctx.widths)
        terms = [(len(w), shift, address(inputs[i]), address(w), 0, 0) for (i, shift), w in zip(ctx.wiring, parts)]
        call("dense_forward", ctx.sizes, torch.tensor(terms), bias, y)
        ctx.save_for_backward(weights, y, *inputs)
        return y

    @staticmethod
    def backward(ctx: Any, *d_y: Tensor) -> tuple[Tensor | None, ...]:
        weights, y, *inputs = ctx.saved_tensors
        d_inputs = [torch.zeros(x.shape) if needed else None for x, needed in zip(inputs, ctx.needs_input_grad[4:])]
        d_weights, d_bias = torch.zeros(weights.T.shape), torch.zeros(len(y), len(weights))
        parts = [w.contiguous() for w in weights.split(ctx.widths, 1)]
        terms = [(len(d_w), shift, address(inputs[i]), address(w), address(d_inputs[i]), address(d_w))
                 for (i, shift), w, d_w in zip(ctx.wiring, parts, d_weights.split(ctx.widths))]
        call("dense_backward", ctx.sizes, torch.tensor(terms), y, d_y[0], d_bias)
        return None, None, d_weights.T, d_bias, *d_inputs


def dense(layer: nn.Linear, *inputs: Tensor, wiring: Wiring = (), offsets: Tensor | None = None, rectify: bool = False) -> Tensor:
    """Apply a layer to the inputs side by side, or as wired. offsets[group] adds to its bias."""
    if inputs[0].shape[2] % 8:
        raise ValueError("the kernels take lanes in eights")
    wiring = wiring or tuple((i, 0) for i in range(len(inputs)))
    bias = layer.bias.expand(len(inputs[0]), -1) if offsets is None else layer.bias + offsets
    spare = -layer.out_features % 16
    y = Dense.apply(wiring, rectify, nn.functional.pad(layer.weight, (0, 0, 0, spare)), nn.functional.pad(bias, (0, spare)), *inputs)
    return y[..., :-spare] if spare else y


class Recurrence(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, *inputs: Tensor) -> Tensor:
        x, first, x_weights, h_weights, x_bias, h_bias = inputs
        h, kept = torch.empty(x.shape), torch.empty(4, *x.shape)
        call("gru_forward", x.shape, x, first, x_weights.T, h_weights.T, x_bias, h_bias, h, kept)
        ctx.save_for_backward(x, first, x_weights, h_weights, h, kept)
        return h

    @staticmethod
    def backward(ctx: Any, *d_out: Tensor) -> tuple[Tensor | None, ...]:
        x = ctx.saved_tensors[0]
        size = x.shape[3]
        d = [torch.zeros(shape) for shape in (x.shape, (size, 3 * size), (size, 3 * size), (3 * size,), (3 * size,))]
        call("gru_backward", x.shape, *ctx.saved_tensors, d_out[0], *d)
        return d[0], None, d[1].T, d[2].T, d[3], d[4]


def recur(gru: nn.GRU, x: Tensor, first: Tensor) -> Tensor:
    """Return the states that follow first[group, lane], which no gradient reaches. They are as wide as x."""
    return Recurrence.apply(x, first, gru.weight_ih_l0, gru.weight_hh_l0, gru.bias_ih_l0, gru.bias_hh_l0)
