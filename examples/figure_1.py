"""Figure 1 of Guiro, Iggidr and Ngom (2009): a stock and its interval observer.

    python examples/figure_1.py [figure-1.png]

`intervalobs reproduce` draws the same figure, with those of the other four papers.
"""

import sys

from intervalobs.reproduction.interval_observer import figure_1


def main(path: str = "figure-1.png") -> None:
    drawing = figure_1()
    for finding in drawing.findings:
        print(f"{finding.claim}; {finding.found}")
    drawing.figure.savefig(path)
    print(f"Wrote {path}")


if __name__ == "__main__":
    main(*sys.argv[1:])
