"""Other solvers on a Wardflow day. Each runs in a process of its own, as OR-Tools brings its own HiGHS."""
