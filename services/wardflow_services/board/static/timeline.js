// A row for each AGV: what it does now and next, and its route against the clock.

import { button, classes, h } from "./dom.js";
import { describe, holds, isCharging, isLow, matches, percent, stageOf } from "./plan.js";
import { duration } from "./time.js";

// Each span that can be chosen, and the distance between its ticks.
export const SPANS = new Map([[1200, 300], [3600, 600], [10800, 1800], [43200, 7200]]);
const MOVE_LABELS = { carry: "Carry", park: "Park", charge: "Charge" };
const PAST = 0.1; // of the span

export function timeline(state) {
  const { plan, now, span } = state;
  const begin = now + state.ahead - span * PAST;
  const share = (time) => (100 * (time - begin)) / span;
  const left = (time) => `left:${share(time).toFixed(2)}%`;
  const scale = {
    shows: (from, to) => to > begin && from < begin + span,
    place: (from, to) => `${left(Math.max(from, begin))};width:${(share(to) - Math.max(share(from), 0)).toFixed(2)}%`,
  };
  const ticks = [];
  const step = SPANS.get(span);
  const offset = plan.zone.offset(begin);
  for (let at = Math.ceil((begin + offset) / step) * step - offset; at < begin + span; at += step) ticks.push(at);
  const present = scale.shows(now, now);
  const labelled = ticks.filter((at) => share(at) > 3 && share(at) < 97 && Math.abs(share(at) - share(now)) > 11);
  return [
    controls(state),
    h("div", { class: "scroll" },
      h("div", { class: "row axis" },
        h("div", { class: "who" }, h("span", {}, "AGV"), h("span", {}, "Now and next")),
        h("div", { class: "track" },
          present && h("span", { class: "now", style: left(now) }, plan.zone.minute(now)),
          labelled.map((at) => h("span", { style: left(at) }, plan.zone.minute(at))))),
      h("div", { class: "rows" },
        h("div", { class: "grid" },
          present && h("i", { class: "now", style: left(now) }),
          ticks.map((at) => h("i", { style: left(at) }))),
        plan.agvs.map((agv) => row(agv, state, scale))),
      !plan.agvs.length && h("p", { class: "empty" }, "No AGV has work yet. Each appears here with its first task.")),
  ];
}

function controls({ plan, now, span, ahead }) {
  const key = (kind, text) => h("span", {}, h("i", { class: `swatch ${kind}` }), text);
  return h("div", { class: "controls" },
    h("div", { class: "legend" },
      key("dispatched", "Dispatched"), key("locked", "Locked"), key("open", "Planned"), key("open late", "Late"),
      key("leg", "Empty"), plan.agvs.some((agv) => agv.moves.length) && key("move", "Carry, park or charge")),
    h("div", { class: "group" },
      button("shift", -1, { "aria-label": "Earlier", disabled: !ahead }, "‹"),
      button("shift", 0, { "aria-pressed": String(!ahead) }, ahead ? `From ${plan.zone.when(now + ahead, now)} ↩` : "Now"),
      button("shift", 1, { "aria-label": "Later" }, "›")),
    h("div", { class: "group" },
      [...SPANS.keys()].map((each) =>
        button("span", each, { "aria-pressed": String(each === span) }, each < 3600 ? `${each / 60} min` : `${each / 3600} h`))));
}

function row(agv, state, scale) {
  const { plan, now } = state;
  // A view is a few seconds old: by the clock, a step may have ended and the next one left.
  const current = agv.route.findLast((step) => step.stage === "dispatched" && step.depart <= now);
  const next = agv.route[agv.route.indexOf(current) + 1];
  const doing = activity(agv, current, now);
  const coming = next ? `${plan.zone.when(next.start, now)} ${describe(next)}` : "Nothing planned";
  const mood = !agv.in_service ? "out" : current ? "busy" : "idle";
  return h("div", { class: `row ${mood}`, "data-agv": agv.label },
    h("div", { class: "who" },
      h("div", {},
        h("b", { title: agv.name ?? "Named at its first dispatch" }, agv.label),
        agv.battery !== null && battery(agv, state)),
      h("div", {}, h("div", { title: doing }, doing), h("div", { class: "muted", title: coming }, coming))),
    h("div", { class: "track" },
      agv.route.filter((step) => scale.shows(step.depart, step.end))
        .map((step) => (step.purpose ? moveBar : taskBar)(step, state, scale))));
}

function battery(agv, { plan, now }) {
  const [low, charging] = [isLow(plan, agv), isCharging(agv, now)];
  const title = `Battery${charging ? ", charging" : ""}${low ? `, below the reserve of ${percent(plan.reserve)}` : ""}`;
  return h("div", { class: classes("battery", charging && "charging", low && "low"), title },
    h("i", { style: `--level:${percent(agv.battery)}` }), percent(agv.battery), low && " !");
}

function activity(agv, step, now) {
  if (!agv.in_service) return `Out of service at ${agv.place}`;
  if (!step) return `${agv.charging ? "Charging" : "Waiting"} at ${agv.place}`;
  if (step.purpose === "park") return `To ${step.to}, to park`;
  if (step.purpose === "charge") return now < step.start ? `To ${step.to}, to charge` : `Charging at ${step.to}`;
  const cart = step.purpose === "carry" ? `empty ${step.cart}` : step.cart;
  return now < step.start ? `To ${step.from}, for ${cart}` : `To ${step.to} with ${cart}`;
}

function moveBar(move, { plan, query }, scale) {
  const [stage, words] = stageOf(move);
  const faded = query ? ![move.agv, move.cart, move.from, move.to].some((text) => holds(text, query)) : false;
  const title = `${describe(move)}\n${plan.zone.minute(move.start)}–${plan.zone.minute(move.end)}, ${words.toLowerCase()}`;
  const kind = classes("bar", "move", move.purpose, stage, faded && "faded");
  return [
    h("i", { class: classes("leg", faded && "faded"), style: scale.place(move.depart, move.start) }),
    h("div", { class: kind, style: scale.place(move.start, move.end), title }, h("span", {}, MOVE_LABELS[move.purpose])),
  ];
}

function taskBar(task, { plan, selected, query }, scale) {
  const { request } = task;
  const [stage, words] = stageOf(task);
  const faded = query ? !matches(request, query) : false;
  const title = [
    `${request.id}, task ${task.number}: ${words.toLowerCase()}${task.late ? `, ${duration(task.late)} late` : ""}`,
    `${task.from} → ${task.to}`,
    `${plan.zone.minute(task.start)}–${plan.zone.minute(task.end)}, ${task.cart ?? request.cartType}, ${request.priority}`,
  ].join("\n");
  const kind = classes("bar", stage, task.late && "late", faded && "faded", request.id === selected && "selected");
  return [
    h("i", { class: classes("leg", faded && "faded"), style: scale.place(task.depart, task.start) }),
    button("select", request.id, { class: kind, style: scale.place(task.start, task.end), title, tabindex: -1 },
      h("span", {}, task.late ? "! " : request.priority === "routine" ? "" : "▲ ", request.id)),
  ];
}
