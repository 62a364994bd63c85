// The side panel's tabs, and the results of a search.

import { button, h } from "./dom.js";
import { holds, lateRequests, matches, refusals, stageOf } from "./plan.js";
import { duration, seconds } from "./time.js";

const LONGEST_LIST = 100;
const NEXT_SHOWN = 8;

export const chip = (kind, text) => h("span", { class: `chip ${kind}` }, text);
export const priorityChip = ({ priority }) => priority !== "routine" && chip("warn", priority);

export function tabs(state) {
  const { plan } = state;
  const alerts = [refusals(plan, state.seen), cartMoves(state), stranded(plan), lateRequests(plan)].flat().length;
  const all = {
    attention: ["Attention", attention, alerts > 0 && chip("bad", alerts)],
    requests: ["Requests", requests],
    carts: ["Carts", carts],
    ended: ["Ended", ended],
  };
  return [
    h("nav", {}, Object.entries(all).map(([id, [name, , badge]]) =>
      button("tab", id, { "aria-pressed": String(id === state.tab) }, name, badge))),
    h("div", { class: "scroll" }, all[state.tab][1](state)),
  ];
}

export function results(state) {
  const { plan, query } = state;
  const active = [...plan.requests.values()].filter((request) => matches(request, query));
  const finished = plan.ended.filter((each) => holds(each.id, query));
  const known = new Set([...plan.requests.keys(), ...finished.map((each) => each.id)]);
  const older = state.trails.filter((trail) => holds(trail.request, query) && !known.has(trail.request));
  return [
    h("nav", {}, button("back", "", { class: "back" }, "‹ Clear the search")),
    h("div", { class: "scroll" }, orElse("Nothing matches.", [
      list("With work left", inOrder(active), (request) => requestItem(request, state)),
      list("Ended", finished, (each) => endedItem(each, state)),
      list("From the history", older, (trail) =>
        item(trail.request, [], `Last heard of ${plan.zone.when(trail.events.at(-1).at, state.now)}`)),
    ])),
  ];
}

function attention(state) {
  const { plan, now } = state;
  const refused = refusals(plan, state.seen);
  const leaving = inOrder([...plan.requests.values()].filter(({ next }) => next.depart > now)).slice(0, NEXT_SHOWN);
  const alerts = orElse("Nothing is late or refused.", [
    list("Refused", refused, (each) => endedItem(each, state), button("seen", "", {}, "Mark as seen")),
    list("Carts for staff to move", cartMoves(state), (move) =>
      item(move.request, chip("warn", `by ${plan.zone.when(seconds(move.by), now)}`),
        `${move.cart}: ${move.from} → ${move.to}`)),
    list("Waiting for an AGV or a cart", stranded(plan), (request) => requestItem(request, state)),
    list("Late", lateRequests(plan), (request) => requestItem(request, state)),
  ]);
  return [alerts, list("Next to leave", leaving, (request) => requestItem(request, state))];
}

const stranded = (plan) => (plan.planning ? [] : [...plan.requests.values()].filter((request) => request.unplanned));

const cartMoves = ({ plan, cartMoves }) =>
  cartMoves
    .filter((move) => plan.requests.get(move.request)?.left.some((task) => task.number === move.task && task.cart === move.cart))
    .sort((a, b) => seconds(a.by) - seconds(b.by));

function requests(state) {
  const all = inOrder([...state.plan.requests.values()]);
  const part = (title, open) =>
    list(title, all.filter((request) => (request.next.stage === "open") === open), (request) => requestItem(request, state));
  return orElse("No request has work left.", [part("Locked", false), part("Open", true)]);
}

function carts({ plan }) {
  const parts = plan.cart_types.map((type) => {
    const ofType = plan.carts.filter((cart) => cart.type === type);
    const used = ofType.filter((cart) => cart.request);
    const note = h("span", { class: "muted" }, `${used.length} in use`);
    return list(type, [...used, ...ofType.filter((cart) => !cart.request)], (cart) => cartItem(cart, plan), note);
  });
  return orElse("No cart has been dispatched yet.", parts);
}

function cartItem(cart, plan) {
  const task = plan.requests.get(cart.request)?.next;
  const moving = task?.stage === "dispatched";
  const status = !cart.inService ? chip("bad", "Withdrawn") : cart.request ? chip("locked", "In use") : chip("done", "Free");
  const content = [
    h("span", { class: "spread" }, h("b", {}, cart.name), status),
    h("span", { class: "muted" }, moving ? `${task.from} → ${task.to}` : `At ${cart.place ?? task?.from ?? "its store"}`),
  ];
  return cart.request ? button("select", cart.request, { class: "item" }, content) : h("div", { class: "item" }, content);
}

function ended(state) {
  return orElse("No request has ended yet.", [list("Most recent", state.plan.ended, (each) => endedItem(each, state))]);
}

function requestItem(request, { plan, now }) {
  const task = request.firstLate ?? request.next;
  const when = (time) => plan.zone.when(time, now);
  const chips = [
    priorityChip(request),
    request.cancelled && chip("done", "Cancelled"),
    task.late ? chip("bad", `${duration(task.late)} late`) : chip(...stageOf(task)),
  ];
  const timing = task.start === null ? `Due by ${when(task.latest)}` : `${when(task.start)} · ${task.agv}`;
  return item(request.id, chips, `${task.from} → ${task.to}`,
    task.late ? lateReason(task, plan, now) : `${timing} · ${task.cart ?? request.cartType}`);
}

// The task starts as early as the plan allows, so what it directly follows is what holds it up.
export function lateReason(task, plan, now) {
  const route = plan.agvs.find((agv) => agv.label === task.agv)?.route ?? [];
  const before = route[route.indexOf(task) - 1];
  const previous = task.request.left[task.request.left.indexOf(task) - 1];
  const holder = plan.carts.find((cart) => cart.name === task.cart)?.request;
  let cause = "no AGV and cart could be there sooner";
  if (before && before.end >= task.depart) cause = `${task.agv} is busy until ${plan.zone.when(before.end, now)}`;
  else if (previous?.end) cause = `its cart comes from task ${previous.number} at ${plan.zone.when(previous.end, now)}`;
  else if (holder && holder !== task.request.id) cause = `${task.cart} serves ${holder} first`;
  return `Due by ${plan.zone.when(task.latest, now)}, starts ${plan.zone.when(task.start, now)}: ${cause}`;
}

export function outcomeChip({ outcome, late_seconds: late }) {
  if (outcome === "delivered") return late ? chip("bad", `Delivered ${duration(late)} late`) : chip("good", "Delivered");
  return outcome === "refused" ? chip("bad", "Refused") : chip("done", "Cancelled");
}

function endedItem(each, { plan, now }) {
  const stands = each.outcome === "refused" && plan.requests.has(each.id);
  return item(each.id, outcomeChip(each), each.reason,
    `${plan.zone.when(each.at, now)}${stands ? " · another request with this id is in the plan" : ""}`);
}

const item = (id, chips, line, note) =>
  button("select", id, { class: "item" },
    h("span", { class: "spread" }, h("b", {}, id), h("span", { class: "chips" }, chips)),
    line && h("span", {}, line),
    note && h("span", { class: "muted" }, note));

const list = (title, items, show, extra) =>
  items.length > 0 && h("section", { "data-list": title },
    h("h3", { class: "spread" }, h("span", {}, `${title} (${items.length})`), extra),
    items.slice(0, LONGEST_LIST).map(show),
    items.length > LONGEST_LIST && h("p", { class: "empty" }, `${items.length - LONGEST_LIST} more. Search to find one.`));

const orElse = (text, parts) => (parts.some(Boolean) ? parts : h("p", { class: "empty" }, text));

const inOrder = (all) => all.sort((a, b) => (a.next.start ?? a.next.earliest) - (b.next.start ?? b.next.earliest));
