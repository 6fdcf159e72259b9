"""Make the simulated stock of the tutorial: `python examples/tutorial_stock.py FOLDER`."""

import sys
from pathlib import Path

import numpy as np

YEARS = np.arange(2000, 2024)
MORTALITY = np.array([0.5, 0.3, 0.2, 0.2])
WEIGHT, MATURITY = np.array([0.2, 0.7, 1.5, 2.8]), np.array([0, 0.4, 0.9, 1])
CATCHABILITY = np.array([0.012, 0.035, 0.05, 0.05])
# Thousands of days at sea: a boom, and then a recovery plan.
EFFORT = np.interp(YEARS, [2000, 2009, 2013, 2019, 2023], [8, 20, 19, 10, 9]).round(1)
LOST_YEAR = 2016


def simulate():
    """Numbers, fishing mortality and reported catch, each by year and age."""
    random = np.random.default_rng(1)
    numbers = np.array([8000.0, 4400, 2400, 3000])
    rows = []
    for effort in EFFORT:
        fishing = CATCHABILITY * effort * random.uniform(0.94, 1.06, 4)
        left = numbers * np.exp(-fishing - MORTALITY)
        caught = fishing / (fishing + MORTALITY) * (numbers - left)
        rows.append([numbers, fishing, caught * random.uniform(0.95, 1.05, 4)])
        spawning = numbers @ (WEIGHT * MATURITY)
        recruits = 4 * spawning / (1 + 0.0004 * spawning) * random.uniform(0.75, 1.3)
        arriving = np.array([left[0], left[1], left[2] + left[3]])
        numbers = np.r_[recruits, arriving * random.uniform(0.98, 1.02, 3)]
    return np.stack(rows, axis=1)


def main(folder):
    numbers, fishing, catches = simulate()

    def write(name, lines):
        Path(folder, name).write_text("\n".join(lines) + "\n", encoding="utf-8")

    # The assessment is the truth, but stops four years before the catches do.
    for name, table in (("numbers.csv", numbers), ("fishing-mortality.csv", fishing)):
        rows = [
            ",".join([str(year), *(f"{value:.5g}" for value in row)])
            for year, row in zip(YEARS[:-4], table, strict=False)
        ]
        write(name, ["year,age_1,age_2,age_3,age_4", *rows])
    biology = enumerate(zip(MORTALITY, WEIGHT, MATURITY, strict=True), 1)
    rows = [",".join(f"{value:g}" for value in (age, *values)) for age, values in biology]
    write("biology.csv", ["age,mortality,weight,maturity", *rows])
    lines = [
        "Simulated stock: catch in thousands of fish and effort in thousands of days;;;;;;;",
        ";;;;;;;",
        "Year;Effort;Catch;Catch_1;Catch_2;Catch_3;Catch_4;Notes",
    ]
    for year, effort, caught in zip(YEARS, EFFORT, catches, strict=True):
        cells = [*(f"{value:.1f}" for value in (caught.sum(), *caught)), ""]
        if year == LOST_YEAR:
            cells = [*["NA"] * 5, "logbooks lost"]
        lines.append(";".join([str(year), str(effort), *cells]).replace(".", ","))
    write("catches.csv", lines)


if __name__ == "__main__":
    main(sys.argv[1])
