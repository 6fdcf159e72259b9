"""Choose where to cut a curve into pieces, and the slopes of the rows around it."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import EMPTY, ONE, Floats, Pair
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, merged
from intervalobs.search.relaxation.curves import height, piece_height
from intervalobs.search.relaxation.workspace import X, Y

# Pieces are split until the doubt about each is this share of the curve's distance from its chord.
_SHARE_OF_GAP = 0.04
# Each row costs pivots, so rows need follow a curve only to this share of its height.
_SHARE_OF_WIDTH, _MOST_FACETS = 1.5e-3, 7


@inner
def _edge(y: float, factor: Pair, side: int) -> float:
    ends = factor[0] * y, factor[1] * y
    return max(ends[0], ends[1]) if side else min(ends[0], ends[1])


@inner
def chord_slope(pieces: Floats, first: int, last: int, factor: Pair, side: int) -> float:
    """The slope between two knots of the curve's lower (0) or upper (1) edge; 0 if it has none."""
    rise = _edge(pieces[last, Y, side], factor, side) - _edge(pieces[first, Y, side], factor, side)
    slope = rise / (pieces[last, X, 0] - pieces[first, X, 0])
    return slope if abs(slope) < INF else 0.0


@merged
def measure_gap(pieces: Floats, count: int) -> tuple[float, float]:
    """How far the knots stray from the chord, and how loose a piece may therefore be."""
    slope = chord_slope(pieces, 0, count, ONE, 1)
    heights, size = EMPTY, 0.0
    for k in range(count + 1):
        heights = pairs.hull(heights, height(pieces[k], X, ONE, slope))
        size = max(size, abs(pieces[k, Y, 0]))
    if not size < INF:
        return 0.0, 0.0
    gap = heights[1] - heights[0]
    rise = abs(pieces[count, Y, 0] - pieces[0, Y, 0])
    return gap, max(_SHARE_OF_GAP * gap, 0.2 * _SHARE_OF_WIDTH * rise) + 1e-13 * size


@merged
def barely_varies(curvature: Pair) -> bool:
    return curvature[1] - curvature[0] <= 0.6 * pairs.magnitude(curvature) < INF


@inner
def _looseness(pieces: Floats, k: int) -> float:
    """How much wider than its knots the piece's enclosure is, across its own chord."""
    slope = chord_slope(pieces, k, k + 1, ONE, 1)
    ends = pairs.hull(height(pieces[k], X, ONE, slope), height(pieces[k + 1], X, ONE, slope))
    whole = piece_height(pieces, k, ONE, slope, ends)
    excess = whole[1] - whole[0] - max(ends[1] - ends[0], 0.0)
    return excess if excess > 0.0 else 0.0


@merged
def piece_to_split(pieces: Floats, count: int, last: int, allowed: float, looseness: Floats) -> int:
    """The loosest piece, or -1 if all will do. `last` is the previous answer, at first -1."""
    first, end = 0, count
    if last >= 0:
        for k in range(count - 1, last + 1, -1):
            looseness[k] = looseness[k - 1]
        first, end = last, last + 2
    for k in range(first, end):
        looseness[k] = _looseness(pieces, k)
    worst = 0
    for k in range(count):
        if looseness[k] > looseness[worst]:
            worst = k
    return -1 if looseness[worst] <= allowed else worst


@inner
def _hull_edges(pieces: Floats, count: int, factor: Pair, side: int) -> tuple[int, int]:
    """The knots on the lower or upper convex hull, as bits, and the number of edges."""
    knots, edges, knot = 1, 0, 0
    outward = 1.0 if side else -1.0
    while knot < count:
        best, steepest = knot + 1, -INF
        for later in range(knot + 1, count + 1):
            slope = outward * chord_slope(pieces, knot, later, factor, side)
            if slope >= steepest:
                best, steepest = later, slope
        knots |= 1 << best
        edges += 1
        knot = best
    return knots, edges


@merged
def choose_slopes(
    pieces: Floats, count: int, factor: Pair, rows: int, slopes: Floats
) -> tuple[int, int]:
    """List up to `rows` slopes along the knots' convex hull, those of its lower side first.

    Returns how many belong to the lower side, and how many there are in all.
    """
    lower_knots, lower_edges = _hull_edges(pieces, count, factor, 0)
    upper_knots, upper_edges = _hull_edges(pieces, count, factor, 1)
    used = below = 0
    for side in range(2):
        if side == 0:
            knots, edges = lower_knots, lower_edges
            room = min(edges, rows - min(upper_edges, rows // 2))
        else:
            knots, edges = upper_knots, upper_edges
            room = min(edges, rows - used)
            below = used
        edge = first = 0
        for knot in range(1, count + 1):
            if not knots & (1 << knot):
                continue
            edge += 1
            # If there are more edges than rows, neighbouring edges share one.
            if edge * room // edges > (edge - 1) * room // edges:
                slopes[used] = chord_slope(pieces, first, knot, factor, side)
                used += 1
                first = knot
    return below, used


@inner
def is_nearly_flat(gap: float, width: float) -> bool:
    """Nearly parallel rows would make the basis singular, and one strip then loses nothing."""
    return gap <= 1e-7 * width


@merged
def facets_worth_drawing(gap: float, width: float) -> int:
    """With n rows along its outer side, a curve is missed by about gap/n²."""
    facets = 1
    while facets < _MOST_FACETS and not gap <= _SHARE_OF_WIDTH * width * facets * facets:
        facets += 1
    return facets
