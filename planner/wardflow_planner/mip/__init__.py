"""The parts that the mixed-integer programs share."""
