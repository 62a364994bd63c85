"""Seconds since the day's start, as text. Past midnight the hours go on: 25:30 is half past one."""


def clock(seconds: int) -> str:
    minutes, second = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def short_clock(seconds: int) -> str:
    """Without the seconds, if they are zero."""
    return clock(seconds).removesuffix(":00")
