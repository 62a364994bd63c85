"""Site files that a test edits, and what reading them gives."""

import pytest

from wardflow.errors import InputError
from wardflow.files import read_site


def seconds(site, origin, destination):
    return site.travel_seconds[site.places.index(origin)][site.places.index(destination)]


def edited(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    return path


def fault_of(path):
    with pytest.raises(InputError) as raised:
        read_site(path)
    return str(raised.value)
