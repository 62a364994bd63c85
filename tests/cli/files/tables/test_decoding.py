"""A code page that is guessed."""

import pytest

from tests.support.days import DISTANCES, HEADER, write_site
from wardflow.files import read_day, read_site


def day_in(folder, encoding, name, place="B"):
    (folder / "day.csv").write_bytes(f"{HEADER}\n{name},1,food,A,{place},09:00,09:30,\n".encode(encoding))
    return folder / "day.csv"


@pytest.mark.parametrize("name", ["김민수", "병동", "약국"])
def test_korean_is_not_taken_for_chinese_in_silence(tmp_path, site, warnings, name):
    read_day(day_in(tmp_path, "cp949", name), site)
    assert "line 2: is not UTF-8, and is guessed to be Chinese (GB18030)" in warnings[0]


def test_nor_is_it_in_the_sites_own_files(tmp_path, warnings):
    site = write_site(tmp_path)
    (tmp_path / "distances.csv").write_bytes(DISTANCES.replace("B", "병동").encode("cp949"))
    site.write_bytes(f"# 약국\n{site.read_text()}".encode("cp949"))
    read_site(site)
    assert len([warning for warning in warnings if "GB18030" in warning]) == 2


def test_a_name_of_the_site_confirms_the_guess(tmp_path, warnings):
    site = read_site(write_site(tmp_path, DISTANCES.replace("B", "药房")))
    assert read_day(day_in(tmp_path, "gb18030", "早餐", "药房"), site)[0].id == "早餐"
    assert warnings == []


def test_a_mapping_names_the_code_page(tmp_path, site, warnings):
    (tmp_path / "mapping.toml").write_text('encoding = "cp949"')
    assert read_day(day_in(tmp_path, "cp949", "김민수"), site, mapping=tmp_path / "mapping.toml")[0].id == "김민수"
    assert warnings == []
