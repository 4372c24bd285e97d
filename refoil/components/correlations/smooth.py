"""Corners rounded off, so that Newton's method does not stumble on them, and what all correlations share."""

from refoil.compiling.jit import compilable

GRAVITY = 9.80665  # m/s2


@compilable
def positive_part(x: float, width: float) -> float:
    """Return max(x, 0), with the corner rounded over about `width`."""
    return x * x / (x + width) if x > 0.0 else 0.0


@compilable
def ramp(x: float, low: float, high: float) -> float:
    """Return 0 up to `low`, 1 from `high` on, and a straight line between."""
    return min(max((x - low) / (high - low), 0.0), 1.0)


@compilable
def onset(x: float, width: float) -> float:
    """Return 0 at x = 0 and a half at `width`, tending to 1 beyond."""
    return x * x / (x * x + width * width)


@compilable
def smooth_step(x: float, low: float, high: float) -> float:
    """Return `ramp` with level ends."""
    share = ramp(x, low, high)
    return share * share * (3.0 - 2.0 * share)


@compilable
def rounded_part(x: float, width: float) -> float:
    """Return max(x, 0) exactly, but for a parabola from `-width` to `width`."""
    return max(x, 0.0) if abs(x) >= width else 0.25 * (x + width) ** 2 / width
