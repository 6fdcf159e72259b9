"""Run intervalobs and its peers side by side, and print the results as Markdown."""

import argparse
import importlib
import pkgutil
import sys

from benchmarks import suites
from benchmarks.isolation import run_isolated
from benchmarks.machine import describe_machine
from benchmarks.reference_data import MissingDataError
from benchmarks.report import Check, Goal, Table, summarise


def main() -> int:
    available = [module.name for module in pkgutil.iter_modules(suites.__path__)]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suite", nargs="*", help=f"any of {', '.join(available)}; default all")
    chosen = parser.parse_args().suite or available
    if unknown := [name for name in chosen if name not in available]:
        parser.error(f"no suite named {unknown[0]}; choose from {', '.join(available)}")

    print(describe_machine(), flush=True)
    # Otherwise the compiler's memory would count towards the first case.
    run_isolated("ours.compile_kernels")
    results = []
    for name in chosen:
        suite = importlib.import_module(f"{suites.__name__}.{name}")
        print(f"\n## {name}\n\n{suite.__doc__.strip()}", flush=True)
        try:
            for result in suite.run():
                results.append(result)
                if isinstance(result, Table):
                    print(f"\n{result}", flush=True)
        except MissingDataError as reason:
            print(f"\nSkipped: {reason}")
        except ModuleNotFoundError as error:
            print(f"\nSkipped: {error}; install the groups `benchmarks` and `oracle`.")
    checks = [result for result in results if isinstance(result, Check)]
    print(summarise([result for result in results if isinstance(result, Goal)], checks))
    return 0 if all(check.holds for check in checks) else 1


if __name__ == "__main__":
    sys.exit(main())
