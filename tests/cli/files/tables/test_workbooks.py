"""One synthetic workbook in each of the three formats, as `workbooks/` holds it.

Its sheets Monday and Tuesday have two requests each. On Monday R1's id is merged over two rows, and R2's row is
hidden. A third sheet, Draft, is hidden. Times are time cells.
"""

from pathlib import Path

import pytest

from tests.support.days import write_rows
from wardflow.errors import InputError
from wardflow.files import read_day, read_days

BOOKS = [Path(__file__).parent / "workbooks" / f"week.{kind}" for kind in ("xlsx", "ods", "xls")]


@pytest.mark.parametrize("book", BOOKS, ids=lambda book: book.suffix)
def test_each_sheet_is_a_day_and_what_is_hidden_is_named(book, site, warnings):
    days = read_days(book, site)
    assert {name: day.weekday for name, day in days.items()} == {"week-Monday": 0, "week-Tuesday": 1}
    assert [(each.id, [task.earliest for task in each.tasks]) for each in days["week-Monday"].requests] == [
        ("R1", [7 * 3600, 25 * 3600]),
        ("R2", [9 * 3600]),
    ]
    assert sorted(warning.removeprefix(f"{book}, ").partition(", and")[0] for warning in warnings) == [
        "sheet Draft: holds a table, but is not read, as it is hidden",
        "sheet Monday, line 4: is a hidden row",
    ]


def test_a_single_day_needs_its_sheet_named(tmp_path, site):
    with pytest.raises(InputError, match="'Monday' and 'Tuesday' each hold such a table; study takes them all"):
        read_day(BOOKS[0], site)
    (tmp_path / "mapping.toml").write_text('sheet = "tuesday"')
    assert [each.id for each in read_day(BOOKS[0], site, mapping=tmp_path / "mapping.toml")] == ["T1", "T2"]


@pytest.mark.parametrize(
    ("row", "kind"),
    [
        ("Total,8,,,,,,", "a row of totals"),
        ("Total,8,1,2,3,4,5,", "a row of totals"),
        (",-,,,,hh:mm,hh:mm,", "a row of units"),
        (",Grand total,,,,12,,", "a row of totals"),
        ("Source: porter log,,,,,,,", "a note or a heading"),
        (",,,,,(hh:mm),(hh:mm),", "a row of units"),
    ],
)
def test_a_stray_row_gets_one_message_that_names_its_kind(tmp_path, site, row, kind):
    with pytest.raises(InputError) as raised:
        read_day(write_rows(tmp_path, "R1,1,food,A,B,09:00,09:30,", row), site)
    [fault] = raised.value.faults
    assert fault.line == 3 and kind in fault.cause
