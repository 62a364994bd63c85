"""A study's answer in sentences, for the head of its report and for the terminal."""

from wardflow.reports.common.format import number, percent
from wardflow.sizing.results import Study
from wardflow.terminal import counted


def headline(study: Study) -> str:
    bought = study.recommendation
    fleet = f"{counted(bought.fleet.agvs, 'AGV')} and {counted(bought.fleet.cart_count, 'cart')}"
    return f"Buy {fleet}, for {number(bought.price)}"


def answer(study: Study) -> str:
    days, served = len(study.days), study.recommendation.days_served
    which = f"{served:,} of the {days:,} days" if served < days else f"all {days:,} days" if days > 1 else "the one day"
    return (
        f"That is enough for every delivery to be on time on {which} studied; the aim was "
        f"{percent(study.service_level)} of days. It is the minimum found, with no reserve for breakdowns."
    )


def given_answer(study: Study) -> str:
    summaries = [result.summary for result in study.given.values()]
    served = sum(summary.misses_no_window and not summary.extra_carts for summary in summaries)
    agvs = summaries[0].given_agvs
    fleet = f"The given fleet of {counted(agvs, 'AGV')}" if agvs else "The given stock of carts"
    return f"{fleet} serves {served:,} of {counted(len(summaries), 'day')} with no late delivery."


def warnings(study: Study) -> list[str]:
    """What would mislead if it were left unsaid."""
    found = []
    if refused := sum(len(day.summary.refused) for day in study.days):
        requests = counted(sum(day.summary.requests for day in study.days), "request")
        found.append(f"No fleet can serve {refused:,} of the {requests}, and the figures leave those out.")
    if late := [day.name for day in study.days if not day.summary.misses_no_window]:
        found.append(f"No replay was wholly on time on {', '.join(late)}, so the need there may be understated.")
    need = {day.name: day.summary.agvs for day in study.days}
    for trial in study.fewer_agvs:
        if trial.agvs >= need[trial.day] and trial.summary.late:
            agvs, missed = counted(need[trial.day], "AGV"), counted(len(trial.summary.late), "late request")
            found.append(
                f"The margin is thin: one replay of {trial.day} was on time with {agvs}, "
                f"but another, given {trial.agvs} from the start, had {missed}."
            )
    return found


def closing_lines(study: Study) -> list[str]:
    lines = [f"{headline(study)}.", answer(study)]
    lines += [given_answer(study)] if study.given else []
    lines += [f"Warning: {warning}" for warning in warnings(study)]
    agvs = [day.summary.agvs for day in study.days]
    lines += ["", "  AGVs  days served"]
    lines += [f"{size:6}  {percent(sum(need <= size for need in agvs) / len(agvs)):>11}" for size in sorted(set(agvs))]
    if study.steps_resumed:
        lines += ["", f"Resumed: {counted(study.steps_resumed, 'step')} did not have to be done again."]
    return lines
