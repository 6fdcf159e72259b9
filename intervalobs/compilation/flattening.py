"""Copy everything that a hot loop calls into it, whatever the compiler thinks of the size."""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler


class _FlatLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and "intervalobs" in function.name:
                function.add_function_attribute("alwaysinline")
        super()._optimize_final_module()


class FlatCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _FlatLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
