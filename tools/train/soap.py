"""SOAP (Vyas et al., 2024): Adam, run in the eigenbases of each matrix's gradients.

Neighbouring bands are much alike, so plain Adam creeps along a few directions. This does not.
"""

from collections.abc import Iterable

import torch
from torch import Tensor

MOMENTUM, MEMORY, WEIGHT_DECAY = 0.93, 0.99, 0.05
REFRESH_UPDATES = 25
LONGEST_SIDE = 400  # of a matrix that is turned; a longer one is a GRU's three gates, or is left as it is


class Moments:
    """What is known of one parameter's gradients. It is seen as a stack of matrices."""

    def __init__(self, weight: Tensor) -> None:
        rows = len(weight)
        stacked = 3 if weight.dim() == 2 and rows == 3 * weight.shape[1] else 1
        self.shape = stacked, rows // stacked, weight.numel() // rows
        self.mean, self.square = torch.zeros(self.shape), torch.zeros(self.shape)
        self.sides = [side for side in (1, 2) if weight.dim() == 2 and self.shape[side] <= LONGEST_SIDE]
        self.covariances = {side: torch.zeros(stacked, self.shape[side], self.shape[side]) for side in self.sides}
        self.bases: dict[int, Tensor] = {}

    def turn(self, x: Tensor, back: bool = False) -> Tensor:
        for side, basis in self.bases.items():
            basis = basis.mT if back else basis
            x = basis.mT @ x if side == 1 else x @ basis
        return x

    def refresh(self) -> None:
        """Follow the eigenvectors by one step of subspace iteration."""
        self.mean = self.turn(self.mean, back=True)
        for side, covariance in self.covariances.items():
            covariance = covariance / (covariance.amax((1, 2), keepdim=True) + 1e-30) + 1e-7 * torch.eye(self.shape[side])
            if side in self.bases:
                self.bases[side] = torch.linalg.qr(covariance @ self.bases[side])[0]
            else:
                self.bases[side] = torch.linalg.eigh(covariance.double())[1].flip(2).float()
        self.mean = self.turn(self.mean)

    def direction(self, gradient: Tensor, updates: int) -> Tensor:
        gradient = gradient.reshape(self.shape)
        for side, covariance in self.covariances.items():
            rows = gradient if side == 1 else gradient.mT
            covariance.baddbmm_(rows, rows.mT, beta=MEMORY)
        if updates % REFRESH_UPDATES == 1:
            self.refresh()
        gradient = self.turn(gradient)
        self.mean.lerp_(gradient, 1 - MOMENTUM)
        self.square.lerp_(gradient.square(), 1 - MEMORY)
        spread = (self.square / (1 - MEMORY**updates)).sqrt_().add_(1e-9)
        return self.turn(self.mean / spread, back=True) / (1 - MOMENTUM**updates)


class Soap:
    def __init__(self, weights: Iterable[Tensor]) -> None:
        self.moments, self.updates = [(weight, Moments(weight)) for weight in weights], 0

    @torch.no_grad()
    def step(self, learning_rate: float) -> None:
        self.updates += 1
        for weight, moments in self.moments:
            if weight.dim() == 2:
                weight *= 1 - learning_rate * WEIGHT_DECAY
            weight.sub_(moments.direction(weight.grad, self.updates).reshape(weight.shape), alpha=learning_rate)
