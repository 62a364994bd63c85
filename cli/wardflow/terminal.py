"""Text and progress on the terminal."""

import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from wardflow_schemas.printable import printable

Progress = Callable[[int, int], None]


def say(text: str = "", *, err: bool = False) -> None:
    """Print, with control characters spelt out, so that no name in a file can drive the terminal."""
    click.echo("\n".join(map(printable, text.split("\n"))), err=err)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printed_width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


@contextmanager
def progress_bar(unit: str) -> Iterator[Progress]:
    """Gives `progress(done, total)`, which draws only on a terminal."""
    from tqdm import tqdm

    with tqdm(unit=unit, disable=None, leave=False, dynamic_ncols=True) as bar:

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield progress


def announce_compile() -> None:
    """Compile the search if this is its first use, and say why that takes a while."""
    from wardflow_planner.compilation.cache import is_compiled

    if not is_compiled():
        from wardflow_planner.fast.warm_up import compile_kernel

        say("Compiling the search for this machine. This happens once and may take up to a minute.", err=True)
        compile_kernel()
