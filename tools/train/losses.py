"""How far a mask is from the ideal. Band powers are enough to tell: no audio is rebuilt."""

import torch
from torch import Tensor

TINY = 1e-10


def compress(power: Tensor) -> Tensor:
    """Magnitude to the power 0.3, which is roughly loudness."""
    return (0.15 * (power + TINY).log()).exp()


def third_octaves(centres_hz: Tensor) -> Tensor:
    """How much of each band lies in each of the fifteen third-octaves from 150 Hz."""
    edges = 150 * 2 ** ((torch.arange(16) - 0.5) / 3)
    spacing = torch.gradient(centres_hz)[0]
    return ((edges - centres_hz[:, None]) / (0.25 * spacing[:, None])).sigmoid().diff(dim=1)


def envelope_correlation(got: Tensor, want: Tensor, pooling: Tensor) -> Tensor:
    """ESTOI on powers[step, lane, band]: the likeness of 384 ms patterns, leaving out the pauses."""

    def stretches(power: Tensor) -> Tensor:  # indexed by stretch, lane, third-octave, frame
        frames = (power @ pooling).unfold(0, 4, 2) @ torch.tensor([0.1, 0.4, 0.4, 0.1])
        return (frames + TINY).sqrt().unfold(0, 30, 10)

    got, want = stretches(got), stretches(want)
    sounding = (want.square().sum(2, keepdim=True) > 5e-4).float()
    frames = sounding.sum(3, keepdim=True)

    def pattern(x: Tensor) -> Tensor:
        x = (x - (x * sounding).sum(3, keepdim=True) / frames.clamp(min=1)) * sounding
        x = x * (x.square().sum(3, keepdim=True) + 1e-7).rsqrt()
        x = x - x.mean(2, keepdim=True)
        return x * (x.square().sum(2, keepdim=True) + 1e-4).rsqrt()

    counted = frames >= 10
    return (pattern(got) * pattern(want) * counted).sum() / (frames * counted).sum().clamp(min=1)


def measure(gains: Tensor, powers: Tensor, noise_power: Tensor, pooling: Tensor) -> dict[str, Tensor]:
    """Score gains[step, lane, band]. "loss" is what training lowers."""
    mixture, speech, noise = powers.unbind(2)
    kept = gains.square() * mixture
    excess = compress(kept) - compress(speech)
    loudness = (excess.square() * (1 + 0.5 * (excess < 0))).mean()

    # |g·(s + n) - s|², whose cross term follows from the three powers.
    error = kept - gains * (mixture + speech - noise) + speech
    floor = 0.01 * noise_power + 5e-5  # below this an error no longer matters
    error_db = 10 * ((error.sum(2).mean(0).clamp(min=0) + floor) / (noise.sum(2).mean(0) + floor)).log10().mean()

    correlation = envelope_correlation(kept, speech, pooling)
    loss = 3.5 * loudness + 0.015 * error_db + 0.9 * (1 - correlation)
    return {"loss": loss, "loudness": loudness, "error_db": error_db, "correlation": correlation}
