"""Days of the week as a timetable writes them. Monday is 0."""

import re

from wardflow.files.values.names import name_key, quoted

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WHOLE_WEEK = tuple(range(7))

_NAMES = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "周一 周二 周三 周四 周五 周六 周日",
    "星期一 星期二 星期三 星期四 星期五 星期六 星期日",
)
_SPANS = {
    r"daily|every ?day|all( days| week)?|7 days( a week)?|täglich|tous les jours|每天": "mon-sun",
    r"(week|work|working|business) ?days?|\bm-f\b|工作日": "mon-fri",
    r"week-? ?ends?|周末": "sat-sun",
    r"\bm[ ,/]*w[ ,/]*f\b": "mon,wed,fri",
    r"\bweds\b": "wed",
    r"\b(only|every)\b": "",
    r"\s*(-|~|\.\.|至|到|\b(to|through|thru|bis|à|au)\b)\s*": "-",
}
_EXCEPT = re.compile(r"\b(?:except|but not|ausser|sauf)\b")


def weekday_named(word: str) -> int | None:
    """By its name, or by two letters or more that begin the name of no other day."""
    key = name_key(word).removesuffix(".")
    days = {
        day
        for names in _NAMES
        for day, name in enumerate(names.split())
        if len(key) >= 2 and (name.startswith(key) or key == f"{name}s")
    }
    return days.pop() if len(days) == 1 else None


def parse_weekdays(cell: str) -> tuple[int, ...]:
    named, *excepted = (_days(part, cell) for part in _EXCEPT.split(name_key(cell)))
    if not (days := named.difference(*excepted)):
        raise ValueError(f"{quoted(cell)} leaves no day")
    return tuple(sorted(days))


def _days(text: str, cell: str) -> set[int]:
    for pattern, plain in _SPANS.items():
        text = re.sub(pattern, plain, text)
    days: set[int] = set()
    for part in re.findall(r"[^\s,;/+&、]+", re.sub(r"\b(and|und|et)\b", ",", text)) or [text]:
        ends = [weekday_named(word) for word in part.split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            raise ValueError(f"{quoted(cell)} is not days of the week such as 'Mon-Fri', 'Mon, Wed' or 'daily'")
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return days
