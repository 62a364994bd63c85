"""The catalogue."""

import pytest

from tests.support.days import write_rows
from wardflow.errors import InputError
from wardflow.files import read_catalogue

CATALOGUE = "Request;Task;Cart type;From;To;Earliest;Window;Demand;Per week"


def test_a_catalogue_is_read_like_a_day(tmp_path, site):
    rows = ["R1;2;LINEN;b;c;0h30;Flexible;On demand;2,5", "R1;1;linen;a;b;23h30;fixed;on-demand;2,5"]
    [request] = read_catalogue(write_rows(tmp_path, *rows, header=CATALOGUE), site)
    assert (request.cart_type, request.demand, request.per_week) == ("linen", "on-demand", 2.5)
    assert [(t.origin, t.earliest, t.window) for t in request.tasks] == [
        ("A", 84_600, "fixed"),
        ("B", 88_200, "flexible"),
    ]


def test_a_catalogues_faults_come_together(tmp_path, site):
    with pytest.raises(InputError) as raised:
        read_catalogue(write_rows(tmp_path, "R1;1;linnen;A;B;09:00;loose;planned;8", header=CATALOGUE), site)
    assert [fault.field for fault in raised.value.faults] == ["column Cart type", "column Window", "column Per week"]
    assert "the nearest known name is 'linen'" in str(raised.value)
