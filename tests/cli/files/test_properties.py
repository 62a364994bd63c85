"""Whatever a file holds, a reader returns sound data or raises InputError."""

import io
import random
import shutil
import zipfile

import msgspec
import openpyxl
import pytest

from tests.support.days import DISTANCES, SITE
from wardflow import example
from wardflow.errors import InputError
from wardflow.files import read_catalogue, read_day, read_days, read_incidents, read_schedule, read_site
from wardflow.files.validation import validate
from wardflow_schemas.limits import MAX_SPAN_SECONDS
from wardflow_schemas.site import Site

CASES = 160
WORDS = """\
|nan|inf|-1|0|1e999|1e-999|1,234|٣|²|\ufeff|\u200b|南|'=|true|[]|{}|sep=|""|24:00|99999:00|7 PM|#N/A|\
0001-01-01 00:00|2200-12-31 999:59|1970-01-01T00:00+14:00|2026-11-01 01:30|31/31/2026 1:00|1899-01-01|\
2026-12-21T09:00+99|1979-05-27|07:32:00|9999999999999999999999|[agv]|[carts]|[carts.x.y]|[[carts]]|place"""
SIGNS = b"\"',;\t|\n\r\0 #=[]{}.:-+/\\\x81\xe9\xff"
SCRAPS = [*WORDS.encode().split(b"|"), *(bytes([sign]) for sign in SIGNS), b"9" * 5000]
EXTRA_FILES = {
    "matrix.toml": SITE.format(top='closes = "23:00"\n[locations]\nL1 = "A"', linen='count = 1\nids = ["L"]'),
    "distances.csv": DISTANCES,
    "incidents.csv": "time,incident,request,task,agv,seconds,earliest,latest\n"
    "07:00,delay,Linen A,1,,60,,\n08:00,agv-out,,,AGV-1,600,,\n09:00,window,Linen B,1,,,23:50,00:20\n",
    "schedule.csv": "request,task,agv,cart,depart,start,end\nLinen A,1,AGV-1,linen-1,06:58:00,07:00:00,07:04:00\n",
    "log.csv": "no,from,to,at,date\n1,Kitchen,Ward A,2026-12-21 09:00,\n2,Laundry,Ward B,09:00,22/12/2026\n",
    "mapping.toml": 'window_minutes = 30\nencoding = "utf-8"\n[columns]\nrequest = "no"\n'
    'earliest = "at"\nrelease = "at"\n[defaults]\ncart_type = "food"\n[names]\nx = "Depot"\n',
}


def sound_site(path):
    site = read_site(path)
    assert msgspec.json.decode(msgspec.json.encode(site), type=Site) == site


def sound_requests(requests):
    assert len({request.id for request in requests}) == len(requests)
    for request in requests:
        assert request.id
        assert request.tasks
        assert all(
            0 <= task.earliest <= MAX_SPAN_SECONDS and task.origin and task.destination for task in request.tasks
        )


def sound_log(folder, site, requests):
    for day in read_days(folder / "log.csv", site, mapping=folder / "mapping.toml").values():
        sound_requests(day.requests)


READERS = {
    "site.toml": lambda folder, site, requests: sound_site(folder / "site.toml"),
    "corridors.csv": lambda folder, site, requests: sound_site(folder / "site.toml"),
    "matrix.toml": lambda folder, site, requests: sound_site(folder / "matrix.toml"),
    "distances.csv": lambda folder, site, requests: sound_site(folder / "matrix.toml"),
    "day.csv": lambda folder, site, requests: sound_requests(read_day(folder / "day.csv", site)),
    "day.xlsx": lambda folder, site, requests: sound_requests(read_day(folder / "day.xlsx", site)),
    "catalogue.csv": lambda folder, site, requests: sound_requests(read_catalogue(folder / "catalogue.csv", site)),
    "incidents.csv": lambda folder, site, requests: read_incidents(folder / "incidents.csv", site, requests),
    "schedule.csv": lambda folder, site, requests: read_schedule(folder / "schedule.csv", requests),
    "log.csv": sound_log,
    "mapping.toml": sound_log,
}


def damaged(data, rng):
    """A few cells replaced, scraps put in, stretches cut out or repeated."""
    for _ in range(rng.choice([1, 1, 2, 4])):
        edges = [at + 1 for at, byte in enumerate(data) if byte in b",\n=>"] or [0]
        start = rng.choice(edges) if rng.random() < 0.7 else rng.randrange(len(data) + 1)
        cell_end = next((edge - 1 for edge in edges if edge > start), len(data))
        end = rng.choice([start, cell_end, cell_end, start + rng.randrange(80)])
        data = data[:start] + rng.choice([rng.choice(SCRAPS)] * 5 + [data[start:end] * 2]) + data[end:]
    return data


def damaged_workbook(data, rng):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w") as target:
        struck = rng.choice([*source.namelist(), *["xl/worksheets/sheet1.xml"] * 8])
        for name in source.namelist():
            target.writestr(name, damaged(source.read(name), rng) if name == struck else source.read(name))
    return out.getvalue()


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(example.STARTER, tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    for name, content in EXTRA_FILES.items():
        (tmp_path / name).write_text(content)
    book = openpyxl.Workbook()
    for line in (tmp_path / "day.csv").read_text().splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "day.xlsx")
    return tmp_path


@pytest.mark.parametrize("name", READERS)
def test_a_damaged_file_gives_data_or_an_input_error(folder, name):
    site = read_site(folder / "site.toml")
    requests, original, rng = read_day(folder / "day.csv", site), (folder / name).read_bytes(), random.Random(name)
    READERS[name](folder, site, requests)
    cases, refused = CASES // 4 if name.endswith("xlsx") else CASES, 0
    for _ in range(cases):
        (folder / name).write_bytes((damaged_workbook if name.endswith("xlsx") else damaged)(original, rng))
        try:
            READERS[name](folder, site, requests)
        except InputError as error:
            assert all(fault.file and fault.cause for fault in error.faults)
            refused += 1
    assert 0 < refused < cases


def test_validate_reports_whatever_the_readers_refuse(folder):
    rng = random.Random(0)
    originals = {name: (folder / name).read_bytes() for name in ("site.toml", "corridors.csv", "day.csv")}
    for _ in range(CASES):
        for name, data in originals.items():
            (folder / name).write_bytes(damaged(data, rng) if rng.random() < 0.4 else data)
        findings, _ = validate(folder / "site.toml", folder / "day.csv", None, None)
        try:
            read_day(folder / "day.csv", read_site(folder / "site.toml"))
        except InputError as error:
            assert error.faults[0] in findings.faults
