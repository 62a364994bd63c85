"""A floor plan: stretches of corridor and lift rides, from which the quickest ways follow."""

from collections import Counter
from pathlib import Path

import numpy as np

from wardflow.errors import Fault, InputError
from wardflow.files.site.distances import MAX_METRES, Travel, require_few_places
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import Layout, read_table
from wardflow.files.values.names import name_key, parse_name
from wardflow.files.values.numbers import parse_flag
from wardflow_schemas.limits import MAX_LEG_SECONDS

LAYOUT = Layout(required=("from", "to", "metres"), optional=("one_way", "lift_seconds"))


def read_corridors(path: Path, speed: float, depot: str, findings: Findings) -> Travel:
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra  # slow to import

    table = read_table(path, LAYOUT, findings, expected=[depot])
    if not table.rows:
        raise InputError(Fault("has no rows below its header", path, table.header.number))
    numbers = table.numbers("metres", "lift_seconds")
    stretches = []
    for row in table.rows:
        origin, destination = (table.required(row, column, parse_name) for column in ("from", "to"))
        lift = table.optional(row, "lift_seconds", numbers.up_to(MAX_LEG_SECONDS))
        read_metres = table.optional if lift else table.required
        metres = read_metres(row, "metres", numbers.up_to(MAX_METRES))
        one_way = table.optional(row, "one_way", parse_flag)
        if origin and destination:
            stretches.append((origin, destination, (metres or 0) / speed + (lift or 0), one_way))

    uses = Counter(name for stretch in stretches for name in stretch[:2])
    spellings = {name_key(name): name for name in sorted(uses, key=lambda name: (uses[name], name))}  # the usual one
    require_few_places(len(spellings), path)
    index = {key: position for position, key in enumerate(sorted(spellings))}
    direct = np.full((len(index), len(index)), np.inf)
    for origin, destination, seconds, one_way in stretches:
        way = index[name_key(origin)], index[name_key(destination)]
        for ends in (way,) if one_way else (way, way[::-1]):
            direct[ends] = min(direct[ends], seconds, 2.0 * MAX_LEG_SECONDS)  # finite, so that it is reported
    quickest = dijkstra(csgraph_from_dense(direct, null_value=np.inf)) if index else direct
    return Travel(tuple(spellings[key] for key in index), np.where(np.isinf(quickest), np.nan, quickest))
