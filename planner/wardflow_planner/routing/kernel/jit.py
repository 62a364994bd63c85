"""The decorators that compile the kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from wardflow_planner.routing.compiling import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Counting references to array arguments would cost more than most of these functions do.
_COMMON = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _internal(function: Function, *, forceinline: bool) -> Function:
    compiled = numba.njit(function, forceinline=forceinline, no_cpython_wrapper=True, **_COMMON)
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


def entry_point(function: Function) -> Function:
    """A function that Python calls. It is cached with all that it calls, and releases the GIL."""
    default_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        return cast(Function, numba.njit(function, forceinline=False, cache=True, nogil=True, **_COMMON))
    finally:
        numba.config.CACHE_DIR = default_folder
