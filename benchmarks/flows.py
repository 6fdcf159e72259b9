"""The papers' four continuous estimation examples, as plain fields that any solver can take."""


def _stages(losses, eggs, eaten):
    def field(x):
        supply = sum(rate * x[i] for i, rate in enumerate(eggs) if rate)
        brake = sum(rate * x[i] for i, rate in enumerate(eaten) if rate)
        later = [0.8 * x[i - 1] - losses[i] * x[i] for i in range(1, len(losses))]
        return [supply - x[0] * (losses[0] + brake), *later]

    return field


def _zones(x):
    return [x[0] * (0.275 - 0.07 * x[0]) + 0.1 * x[1], x[1] * (0.4 - x[1] / 4.4) + 0.2 * x[0]]


FLOWS = {
    "El Mazoudi 2008": (
        _stages([1.3, 1, 1, 1, 1], [0, 0, 5, 10, 7.5], [0.2, 0, 0.1, 0.1, 0.1]),
        [5, 8, 10, 10, 8],
    ),
    "Guiro 2008": (_stages([1.3, 0.9, 1], [0, 2.5, 5], [0.2, 0.1, 0.1]), [21, 20, 15]),
    "Guiro 2009, stages": (_stages([1.3, 0.935, 0.925], [0, 5, 5], [0.2, 0.1, 0.1]), [21, 20, 15]),
    "Guiro 2009, zones": (_zones, [5, 3]),
}


def start_box(name: str, spread: float) -> list[list[float]]:
    return [[x * (1 - spread), x * (1 + spread)] for x in FLOWS[name][1]]
