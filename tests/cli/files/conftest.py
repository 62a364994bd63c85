"""The small site that the tests of the readers share."""

import pytest

from tests.support.days import write_site
from wardflow.files import read_site
from wardflow.input_warnings import listening


@pytest.fixture
def site(tmp_path):
    return read_site(write_site(tmp_path))


@pytest.fixture
def warnings():
    """What the readers announce during the test."""
    told = []
    with listening(told.append):
        yield told
