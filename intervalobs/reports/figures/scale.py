"""Choose the stretch of values that a panel shows."""

import numpy as np

from intervalobs.arithmetic.pairs import Floats

_MARGIN = 0.06
_LEAST_SPAN = 0.1
_WIDE_RATIO = 8
# Matplotlib overflows on limits near the largest double.
_LARGEST = 1e200


def visible_range(
    bounds: Floats, truth: Floats | None = None, *, starts_at_prior: bool = True
) -> tuple[float, float]:
    """Limits that show the later bounds and all the truth. Early bounds far beyond are cut off.

    The first rows mostly repeat the prior, which would otherwise flatten everything after them.
    """
    known = bounds[~np.isnan(bounds).any(axis=1)]
    first = (len(known) + 2) // 3 if starts_at_prior else 0
    settled = np.append(known[first:], [] if truth is None else truth)
    values = _drawable(settled) if _drawable(settled).size else _drawable(known)
    if not values.size:
        return 0.0, 1.0
    span = max(np.ptp(values), _LEAST_SPAN * np.abs(values).max()) or 1.0
    early = _drawable(known)
    near = early[(early >= values.min() - span) & (early <= values.max() + span)]
    shown = np.append(values, near)
    margin = _MARGIN * max(np.ptp(shown), span) + max(span - np.ptp(shown), 0) / 2
    return float(shown.min() - margin), float(shown.max() + margin)


def logarithmic_floor(bounds: Floats, truth: Floats | None = None) -> float | None:
    """The bottom of a logarithmic axis, if a linear one would press the lower bounds onto zero."""
    lower, upper = bounds[~np.isnan(bounds).any(axis=1)].T
    is_wide = (lower > 0) & (upper / _WIDE_RATIO > lower) & (upper < _LARGEST)
    shown = np.append(lower[lower > 0], [] if truth is None else truth)
    if 2 * is_wide.sum() <= len(lower) or lower.min() < 0 or np.nanmin(shown) < 1 / _LARGEST:
        return None
    return float(np.nanmin(shown)) / 1.5


def _drawable(values: Floats) -> Floats:
    return values[np.abs(values) < _LARGEST]
