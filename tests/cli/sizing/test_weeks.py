"""Studies of a hospital's week."""

import openpyxl

from tests.support.days import HEADER, write_rows
from tests.support.studies import bought, studied

CATALOGUE = "request,task,cart_type,from,to,earliest,latest,weekdays"


def test_rounds_that_share_their_weekdays_need_their_agvs_together(tmp_path, site):
    rows = [f"R{number},1,food,A,B,08:00,08:00,Mon-Fri" for number in range(3)]
    result = studied(site, catalogue=write_rows(tmp_path, *rows, header=CATALOGUE))
    assert [day.fleet.agvs for day in result.days] == [3, 3, 3, 3, 3, 0, 0] * 4
    assert bought(result) == (3, 3)
    assert result.recommendation.new_days_served >= result.service_level


def test_a_workbook_gives_a_day_from_each_sheet(tmp_path, site):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, count in (("Monday", 1), ("Tuesday", 3), ("Wednesday", 2)):
        sheet = book.create_sheet(title)
        for row in [HEADER, *(f"R{number},1,food,A,B,08:00,08:00," for number in range(count))]:
            sheet.append(row.split(","))
    book.save(tmp_path / "week.xlsx")
    result = studied(site, tmp_path / "week.xlsx")
    assert [day.fleet.agvs for day in result.days] == [1, 3, 2]
    assert bought(result) == (3, 3)
