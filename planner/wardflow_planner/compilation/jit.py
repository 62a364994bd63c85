"""The decorators that compile the kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import UserProvidedCacheLocator

from wardflow_planner.compilation.cache import cache_folder, part_of
from wardflow_planner.compilation.linking import ApartCompiler, EntryCompiler, InlineCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Counting references to array arguments would cost more than most of these functions do.
_COMMON = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _internal(function: Function, *, forceinline: bool) -> Function:
    compiler = InlineCompiler if forceinline else ApartCompiler
    compiled = numba.njit(
        function, pipeline_class=compiler, forceinline=forceinline, no_cpython_wrapper=True, **_COMMON
    )
    # Numba would compile the function anew for each constant that a caller passes.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: resolve(tuple(map(numba.types.unliteral, args)), keywords)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """A few lines that are compiled into their callers."""
    return _internal(function, forceinline=True)


def kernel(function: Function) -> Function:
    """A function that only compiled code calls."""
    return _internal(function, forceinline=False)


class FolderLocator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Numba would add the package's path to the cache's, so that each installation compiled the same code again."""

    def get_cache_path(self) -> str:
        return str(cache_folder(part_of(self._py_file)))

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "FolderLocator":
        return cls(py_func, py_file)


def cached(function: Function, **options: Any) -> Function:
    """A function that Python calls, kept in Wardflow's cache since the package may be read-only. It frees the GIL."""
    default, numba.config.CACHE_LOCATOR_CLASSES = numba.config.CACHE_LOCATOR_CLASSES, f"{__name__}.FolderLocator"
    try:
        return cast(Function, numba.njit(function, cache=True, nogil=True, **options))
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = default


def entry_point(function: Function) -> Function:
    """A function of the kernel that Python calls. It is cached with all that it calls."""
    return cached(function, pipeline_class=EntryCompiler, forceinline=False, **_COMMON)
