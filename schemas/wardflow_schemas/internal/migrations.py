"""The step from each stored format to the next. A checkpoint's are beside its state, in `fixer/model/migrations.py`.

A step is never changed once it is released. It sees plain dicts and lists, and spells out what it needs of the old
format, since today's structs and columns will move on.
"""

from wardflow_schemas.formats import Fields, FormatHistory, same_fields

# Format 1 of a problem kept each table as one run of bytes. These were its columns, with the bytes of each.
_PROBLEM_1_TABLES = {
    "tasks": {
        "request": 4,
        "origin": 4,
        "destination": 4,
        "duration": 4,
        "earliest": 4,
        "latest": 4,
        "change_price": 4,
    },
    "requests": {"cart_type": 4, "priority": 4, "holds_cart": 4, "agv": 4},
    "cart_types": {"cost": 8, "spare": 4},
    "agvs": {"place": 4, "free": 4},
    "carts": {"cart_type": 4, "place": 4, "free": 4},
}


def _name_the_columns(problem: Fields) -> None:
    """The bytes already lay column by column, so they only have to be cut apart."""
    for table, widths in _PROBLEM_1_TABLES.items():
        content = problem[table]
        rows, left_over = divmod(len(content), sum(widths.values()))
        if left_over:
            raise ValueError(f"the table `{table}` is cut short")
        columns, start = {}, 0
        for name, width in widths.items():
            columns[name] = content[start : start + rows * width]
            start += rows * width
        problem[table] = {"rows": rows, "columns": columns}


def _keep_the_first_rules(entry: Fields) -> None:
    """Format 2 also has plans of format 2, and sites with stretches."""
    entry["first_rules"] = True


PROBLEM = FormatHistory("a problem", _name_the_columns)
SOLUTION = FormatHistory("a solution")
SNAPSHOT = FormatHistory("a snapshot", same_fields)  # 2: its problem has named columns
PLAN = FormatHistory("a plan", same_fields)  # 2: likewise
LOG_ENTRY = FormatHistory("an entry of the site log", _keep_the_first_rules)
VIEW = FormatHistory("a view")
