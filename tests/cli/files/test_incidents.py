"""The incidents file."""

import pytest

from tests.support.days import write_rows
from wardflow.errors import InputError
from wardflow.files import read_day, read_incidents
from wardflow_schemas.day import Incident

ROW = "R1,1,linen,A,B,09:00,09:30,"


def test_incidents_are_read_like_a_day(tmp_path, site):
    requests = read_day(write_rows(tmp_path, ROW), site)
    rows = ["10h00;AGV out;;;agv-1;600,0", "8:55 AM;Delay;r1;1;;90"]
    path = write_rows(tmp_path, *rows, header="Time;Incident;Request;Task;AGV;Seconds", name="incidents.csv")
    assert read_incidents(path, site, requests) == (
        Incident(kind="delay", time=32_100, request="R1", task=1, seconds=90),
        Incident(kind="agv-out", time=36_000, agv="AGV-1", seconds=600),
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("09:00,cancel,R11,", "column request: 'R11' is not a request of the day; the nearest known name is 'R1'"),
        ("09:00,fail,R1,2", "column task: request 'R1' has no task 2"),
        ("09:00,explode,R1,", "column incident: 'explode' is not one of cancel"),
        (",cancel,R1,", "line 2: the incident `cancel` needs `time`"),
    ],
)
def test_a_wrong_incident_is_named(tmp_path, site, row, message):
    requests = read_day(write_rows(tmp_path, ROW), site)
    with pytest.raises(InputError, match=message):
        read_incidents(write_rows(tmp_path, row, header="time,incident,request,task"), site, requests)
