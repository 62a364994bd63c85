"""What a misspelt name may have meant."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches


def nearest_name(
    name: str, known: Iterable[str], *, likeness: float = 0.5, key: Callable[[str], str] = str.casefold
) -> str | None:
    """The known name that is most like `name`, if it has that `likeness`: from 0 (any will do) to 1 (the same).

    Names are compared by their `key`.
    """
    by_key = {key(each): each for each in known}
    close = get_close_matches(key(name), by_key, n=1, cutoff=likeness)
    return by_key[close[0]] if close else None
