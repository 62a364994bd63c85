"""How AGVs get from place to place. `wardflow_schemas.travel` looks up the times that follow from it."""
