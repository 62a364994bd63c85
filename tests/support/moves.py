"""Moves added and dropped from a test, at the point where the fixer decides whether to plan."""

from unittest.mock import patch

from wardflow_services.fixer.dispatch.moves import add_move, drop_move
from wardflow_services.fixer.planning import solve_cycle


def once_before_planning(action, when=lambda context: True):
    """A context manager, in which `action` is given the fixer's context the first time that `when` holds."""
    ask, waiting = solve_cycle.ask_if_wanted, [action]

    def act_and_ask(context):
        if waiting and when(context):
            waiting.pop()(context)
        ask(context)

    return patch.object(solve_cycle, "ask_if_wanted", act_and_ask)


def within(live, action):
    """What `action` returns, when it is run within a tick of the live site."""
    results = []
    with once_before_planning(lambda context: results.append(action(context))):
        live.tick(live.now + 0.001)
    return results[0]


def add(context, began, purpose, *places, at, slack=0, agv=None, **fields):
    """Times are seconds from `began`, and `agv` is a name. Returns the move's id."""
    bound = context.state.agvs[context.state.agv_names[agv]] if agv else None
    return add_move(context, purpose, *places, earliest=began + at, latest=began + at + slack, agv=bound, **fields).id


def send(live, purpose, *places, **fields):
    return within(live, lambda context: add(context, live.began, purpose, *places, **fields))


def drop(live, move):
    within(live, lambda context: drop_move(context, context.state.moves[move], "it is not needed"))
