"""Compile an inner kernel only as far as LLVM's intermediate code.

Numba would optimise each function together with all that it calls, and generate machine code for
it. An inner kernel is only ever linked into others, so that is done once, in the outer kernel.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """As Numba does, but without building a pipeline of passes for each mere declaration."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        """Left to the kernel that links this in."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class LinkOnlyCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        generator = self.state.targetctx.codegen()
        self.state.library = _LinkOnlyLibrary(generator, function.__qualname__)
        compiled = super().compile_extra(function)
        return _offered(self.state.targetctx, compiled.library, compiled.fndesc, compiled.signature)


def _offered(context: Any, library: Any, description: Any, signature: Any) -> Any:
    """Let other kernels link to the function. The entry point serves Numba only as a key."""

    def entry_point() -> None:
        raise TypeError("this kernel has no entry for Python")

    context.insert_user_function(entry_point, description, [library])
    return compiler.compile_result(
        typing_context=context.typing_context,
        target_context=context,
        entry_point=entry_point,
        signature=signature,
        objectmode=False,
        lifted=(),
        fndesc=description,
        library=library,
        metadata={},
        reload_init=[],
    )


def take_apart(compiled: Any) -> tuple[Any, ...]:
    """What `put_together` needs, in a form that can be pickled."""
    if not isinstance(compiled.library, _LinkOnlyLibrary):
        return None, compiled._reduce()
    description = compiled.fndesc
    description.typemap = description.calltypes = None
    return compiled.library._final_module.as_bitcode(), (description, compiled.signature)


def put_together(context: Any, bitcode: bytes | None, parts: tuple[Any, ...]) -> Any:
    if bitcode is None:
        return compiler.CompileResult._rebuild(context, *parts)
    description, signature = parts
    library = _LinkOnlyLibrary(context.codegen(), description.qualname)
    library._final_module = llvm.parse_bitcode(bitcode)
    library._finalize_final_module()
    return _offered(context, library, description, signature)
