// The top of the page: the clock, warnings and key figures.

import { button, classes, h } from "./dom.js";
import { isCharging, isLow, lateRequests, percent, refusals } from "./plan.js";
import { duration } from "./time.js";

const STALLED_SECONDS = 45;
const MOST_TROUBLES = 4;
const RUNNING_SECONDS = 30; // a replay that has shown nothing for longer is not advertised

export function clock({ plan, now, source, offline, unready }) {
  if (!plan) return [];
  const [kind, word] = offline || unready ? ["bad", "Not live"] : source.replay ? ["replay", "Replay"] : ["good", "Live"];
  return [
    h("b", {}, plan.zone.second(now)),
    h("span", { class: "muted", title: plan.zone.name }, plan.zone.date(now)),
    h("span", { class: `chip ${kind}` }, word),
  ];
}

export function banners(state) {
  const { plan, source, wall, offline, unready } = state;
  const banner = (kind, ...content) => h("p", { class: `banner ${kind}` }, content);
  if (offline) return banner("bad", `${offline} ${plan ? "This is the last plan seen. " : ""}Trying again.`);
  const replay = !source?.replay && state.sources.find((each) => each.replay && wall - each.at < RUNNING_SECONDS);
  const low = plan?.agvs.filter((agv) => isLow(plan, agv)) ?? [];
  const level = (agv) => `${agv.label} at ${percent(agv.battery)}${isCharging(agv, state.now) ? " (charging)" : ""}`;
  return [
    unready && banner("bad", `The board is not up to date: ${unready}`),
    plan?.failure && banner("bad", `Planning failed, and the last good plan stands: ${plan.failure}`),
    ...troubles(plan).map((text) => banner("bad", text)),
    plan && !unready && isStalled(state) && banner("warn",
      `Work is overdue, and nothing has changed since ${plan.zone.when(source.at, wall)}. `,
      "Check that the fixer is running and that the fleet reports."),
    low.length > 0 && banner("warn", `Below the battery reserve of ${percent(plan.reserve)}: ${low.map(level).join(", ")}.`),
    plan?.omitted_requests > 0 && banner("warn", `The newest ${plan.omitted_requests} requests are planned but not drawn.`),
    replay && banner("info", `A replay of ${replay.site} is running. `, button("source", replay.key, {}, "Follow it")),
  ];
}

function troubles(plan) {
  const texts = (plan?.agvs ?? []).filter((agv) => agv.trouble).map((agv) => `${agv.label} ${agv.trouble}.`);
  texts.sort((a, b) => a.includes(" waits behind ") - b.includes(" waits behind "));
  const more = texts.length - MOST_TROUBLES;
  return more > 1 ? [...texts.slice(0, MOST_TROUBLES), `${more} more AGVs are in trouble.`] : texts;
}

function isStalled({ plan, source, now }) {
  const due = (task) => (task.stage === "dispatched" ? task.end : (task.depart ?? Infinity));
  const limit = now - STALLED_SECONDS;
  return !source.replay && source.at < limit && plan.tasks.some((task) => due(task) < limit);
}

export function figures({ plan, now, wall, seen }) {
  const count = (items, test) => items.filter(test).length;
  const figure = (id, name, value, note, kind, place) => {
    const content = [h("span", {}, name), h("b", {}, value), h("small", {}, note)];
    const attributes = { class: classes("figure card", kind), "data-figure": id };
    return place ? button("tab", place, attributes, content) : h("div", attributes, content);
  };
  const working = count(plan.agvs, (agv) => agv.route.some((step) => step.stage === "dispatched"));
  const out = count(plan.agvs, (agv) => !agv.in_service);
  const open = count(plan.tasks, (task) => task.stage === "open");
  const unplanned = count(plan.tasks, (task) => task.start === null);
  const late = lateRequests(plan);
  const worst = plan.tasks.reduce((most, task) => Math.max(most, task.late), 0);
  const refused = refusals(plan, seen).length;
  const levels = plan.agvs.filter((agv) => agv.in_service && agv.battery !== null).map((agv) => agv.battery);
  const charging = count(plan.agvs, (agv) => agv.in_service && isCharging(agv, now));
  const took = plan.reoptimization_seconds;
  return [
    figure("agvs", "AGVs working", working, `of ${plan.agvs.length}${out ? `, ${out} out of service` : ""}`, out && "warn"),
    levels.length > 0 && figure("battery", "Lowest battery", percent(Math.min(...levels)),
      plan.chargers ? `${charging} of ${plan.chargers} charging` : `${charging} charging`,
      plan.agvs.some((agv) => isLow(plan, agv)) && "warn"),
    figure("carts", "Carts in use", count(plan.carts, (cart) => cart.request), `of ${plan.carts.length} so far`, "", "carts"),
    figure("locked", "Locked tasks", plan.tasks.length - open, "will not move", "", "requests"),
    figure("open", "Open tasks", open, unplanned ? `${unplanned} not planned` : "may still move", "", "requests/Open"),
    figure("late", "Late requests", late.length, late.length ? `by up to ${duration(worst)}` : "all on time",
      late.length && "bad", "attention/Late"),
    figure("refused", "Refused", refused, refused ? "not yet seen" : "nothing new", refused && "warn", "attention/Refused"),
    figure("age", "Plan age", plan.planned_at === null ? "–" : duration(wall - plan.planned_at),
      plan.planning ? "re-planning now" : "no event waiting"),
    figure("took", "Re-optimisation", took === null ? "–" : `${took.toFixed(2)} s`, "event to plan"),
  ];
}
