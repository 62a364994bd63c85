"""The small site that the tests of the readers share."""

import pytest

from tests.support.days import write_site
from wardflow.files import read_site


@pytest.fixture
def site(tmp_path):
    return read_site(write_site(tmp_path))
