import subprocess
import sys

PROGRAM = """
import gc, importlib, pkgutil
import intervalobs
from intervalobs.cli.app import run
from intervalobs.compilation.decorators import _Kernel, is_compiled

assert run(["compile"]) == 0
for module in pkgutil.walk_packages(intervalobs.__path__, "intervalobs."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
kernels = [found for found in gc.get_objects() if type(found) is _Kernel]
print(len(kernels) > 20, [found.__name__ for found in kernels if not is_compiled(found)])
"""


def test_compile_leaves_out_no_kernel():
    run = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert run.stdout.splitlines() == ["The kernels are compiled.", "True []"], run.stderr
