"""Fleet sizing and live dispatch for hospital AGVs and carts. See docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wardflow.api import (
        InputError,
        InputWarning,
        calibrate,
        load_day,
        load_site,
        plan,
        replay,
        save,
        simulate,
        study,
    )

__all__ = [
    "InputError",
    "InputWarning",
    "calibrate",
    "load_day",
    "load_site",
    "plan",
    "replay",
    "save",
    "simulate",
    "study",
]


def __getattr__(name: str) -> Any:
    """The API is imported on first use, so that the command line starts at once."""
    if name not in __all__:
        raise AttributeError(f"module 'wardflow' has no attribute {name!r}")
    return getattr(import_module("wardflow.api"), name)


def __dir__() -> list[str]:
    return __all__
