"""PyTorch's layers, run through layers.c wherever their rows come in eights."""

import ctypes
import functools
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import pad


@functools.cache
def library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        built, source = Path(folder, "layers.so"), Path(__file__).with_suffix(".c")
        flags = "-O3 -march=native -mprefer-vector-width=512 -ffast-math -fopenmp-simd -shared -fPIC"
        subprocess.run(["cc", *flags.split(), "-o", built, source, "-lm"], check=True)
        return ctypes.CDLL(str(built))


def call(name: str, sizes: tuple[int, ...], *arrays: Tensor | None) -> None:
    packed = [a if a is None else a.contiguous() for a in arrays]
    pointers = (ctypes.c_void_p(None if a is None else a.data_ptr()) for a in packed)
    getattr(library(), name)(*map(ctypes.c_long, sizes), *pointers)


class Dense(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, *inputs: Tensor) -> Tensor:
        x, weights, bias = inputs
        y = torch.empty(len(x), len(bias))
        call("dense_forward", (*x.shape, len(bias)), x, weights.T, bias, y)
        ctx.save_for_backward(x, weights)
        return y

    @staticmethod
    def backward(ctx: Any, *d_y: Tensor) -> tuple[Tensor | None, ...]:
        x, weights = ctx.saved_tensors
        d_x, d_weights = torch.zeros(x.shape) if ctx.needs_input_grad[0] else None, torch.zeros(weights.T.shape)
        call("dense_backward", (*x.shape, len(weights)), x, weights, d_y[0], d_x, d_weights)
        return d_x, d_weights.T, d_y[0].sum(0)


def dense(layer: nn.Linear, x: Tensor) -> Tensor:
    if x.shape[:-1].numel() % 8:
        return layer(x)
    more_ins, more_outs = -layer.in_features % 16, -layer.out_features % 16
    rows = (pad(x, (0, more_ins)) if more_ins else x).flatten(0, -2)
    y = Dense.apply(rows, pad(layer.weight, (0, more_ins, 0, more_outs)), pad(layer.bias, (0, more_outs)))
    return (y[:, :layer.out_features] if more_outs else y).unflatten(0, x.shape[:-1])


class Join(torch.autograd.Function):
    """torch.cat on the last axis, which PyTorch copies a few numbers at a time."""

    @staticmethod
    def forward(ctx: Any, *parts: Tensor) -> Tensor:
        ctx.widths = [part.shape[-1] for part in parts]
        joined = torch.empty(*parts[0].shape[:-1], sum(ctx.widths))
        for place, part in zip(joined.split(ctx.widths, -1), parts):
            place.copy_(part)
        return joined

    @staticmethod
    def backward(ctx: Any, *d_joined: Tensor) -> tuple[Tensor, ...]:
        return d_joined[0].split(ctx.widths, -1)


class Recurrence(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, *inputs: Tensor) -> Tensor:
        x, state, x_weights, h_weights, x_bias, h_bias = inputs
        steps, (rows, size) = len(x), state.shape
        h, kept = torch.empty(steps + 1, rows, size), torch.empty(steps, rows, 4 * size)
        h[0] = state
        call("gru_forward", (*x.shape, size), x, x_weights.T, h_weights.T, x_bias, h_bias, h, kept)
        ctx.save_for_backward(x, x_weights, h_weights, h, kept)
        return h[1:]

    @staticmethod
    def backward(ctx: Any, *d_out: Tensor) -> tuple[Tensor | None, ...]:
        x, x_weights, h_weights, h, kept = ctx.saved_tensors
        gates, size = h_weights.shape
        d = [torch.zeros(shape) for shape in (x.shape, (x.shape[2], gates), (size, gates), (gates,), (gates,))]
        call("gru_backward", (*x.shape, size), x, x_weights, h_weights, h, kept, d_out[0], *d)
        return d[0], None, d[1].T, d[2].T, d[3], d[4]


def recur(gru: nn.GRU, x: Tensor, state: Tensor) -> Tensor:
    """Return the states for x[step, row, feature]. No gradient reaches the first state."""
    if x.shape[1] % 8:
        return gru(x, state[None])[0]
    return Recurrence.apply(x, state, gru.weight_ih_l0, gru.weight_hh_l0, gru.bias_ih_l0, gru.bias_hh_l0)
