"""Optimising each function of the kernel once, and making machine code only for the entry points.

Numba optimises and assembles every function together with all that it calls, so a function deep in the kernel would be
compiled dozens of times. These classes use hooks that Numba keeps private.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _KernelCode(JITCodeLibrary):  # type: ignore[misc]
    """Holds its calls to functions that are optimised apart as mere names, which the entry point resolves."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.callees: dict[_ApartCode, None] = {}  # in the order met, so that each compilation is the same

    def add_linking_library(self, library: JITCodeLibrary) -> None:
        if isinstance(library, _KernelCode):
            self.callees |= library.callees
        if isinstance(library, _ApartCode):
            self.callees[library] = None
        else:
            super().add_linking_library(library)

    def _optimize_final_module(self) -> None:
        self._hide_linked()
        passes, builder = self._codegen._module_pass_manager(loop_vectorize=False)  # the loops follow links
        passes.run(self._final_module, builder)

    def _hide_linked(self) -> None:
        """What was linked in becomes private, so LLVM drops it once it is inlined."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal


class _InnerCode(_KernelCode):
    """Only compiled code calls it, so it stays LLVM's intermediate code until an entry point takes it in."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)  # there is no machine code to write that to

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _InlineCode(_InnerCode):
    def _optimize_final_module(self) -> None:
        """It is optimised as part of each caller."""


class _ApartCode(_InnerCode):
    """It is optimised here, with the inline functions that it uses, and never again."""


class _EntryCode(_KernelCode):
    def _optimize_final_module(self) -> None:
        super()._optimize_final_module()
        for callee in reversed(self.callees):  # callers first, since LLVM links in only what is called
            self._final_module.link_in(callee._get_module_for_linking(), preserve=True)
        self._hide_linked()


class _CompilerInto(Compiler):  # type: ignore[misc]
    code: type[_KernelCode]

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.code(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class InlineCompiler(_CompilerInto):
    code = _InlineCode


class ApartCompiler(_CompilerInto):
    code = _ApartCode


class EntryCompiler(_CompilerInto):
    code = _EntryCode
