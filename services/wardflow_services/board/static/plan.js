// A view from the server (wardflow_schemas.internal.views), with names for its columns and links between its parts.

import { Zone } from "./time.js";

const TASK = ["number", "from", "to", "earliest", "latest", "stage", "agv", "cart", "depart", "start", "end"];
const REQUEST = ["id", "cartType", "priority", "cancelled", "tasks"];
const CART = ["name", "type", "place", "inService", "request"];

const named = (columns, row) => Object.fromEntries(columns.map((name, index) => [name, row[index]]));
const byName = new Intl.Collator("en", { numeric: true }).compare;

export function readPlan(view, before) {
  const requests = new Map(view.requests.map(readRequest).map((request) => [request.id, request]));
  const agvs = view.agvs.map((agv) => readAgv(agv, requests));
  const unnamed = agvs.filter((agv) => agv.name === null && agv.route.length);
  unnamed.sort((a, b) => a.route[0].depart - b.route[0].depart);
  unnamed.forEach((agv, index) => {
    agv.label = `Spare ${index + 1}`;
  });
  const fleet = agvs.filter((agv) => agv.name !== null).map((agv) => ({ ...agv, label: agv.name }));
  fleet.sort((a, b) => byName(a.name, b.name)).push(...unnamed);
  for (const agv of fleet) for (const step of agv.route) step.agv = agv.label;
  return {
    ...view,
    zone: before?.timezone === view.timezone ? before.zone : new Zone(view.timezone),
    requests,
    agvs: fleet,
    tasks: [...requests.values()].flatMap((request) => request.tasks).filter((task) => task.stage !== "done"),
    carts: view.carts.map((row) => named(CART, row)).sort((a, b) => byName(a.name, b.name)),
    ended: [...view.ended].reverse(),
    places: [...view.places].sort(byName),
  };
}

// Its route holds steps: the tasks of requests, and moves, which have a `purpose` and no request.
function readAgv(agv, requests) {
  const tasks = agv.route.map(([id, number]) => requests.get(id).tasks.find((task) => task.number === number));
  const moves = agv.moves.map((move) => ({ ...move, from: move.origin, to: move.destination }));
  return { ...agv, route: [...tasks, ...moves].sort((a, b) => a.start - b.start || a.end - b.end) };
}

function readRequest(row) {
  const request = named(REQUEST, row);
  request.tasks = request.tasks.map((cells) => ({ ...named(TASK, cells), request }));
  for (const task of request.tasks) task.late = task.start === null ? 0 : Math.max(0, task.start - task.latest);
  request.left = request.tasks.filter((task) => task.stage !== "done");
  request.next = request.left[0] ?? request.tasks.at(-1);
  request.firstLate = request.left.find((task) => task.late);
  request.unplanned = request.left.some((task) => task.start === null);
  return request;
}

// As a CSS class, and in words.
export function stageOf(task) {
  if (task.stage === "done") return ["done", "Done"];
  if (task.start === null) return ["unplanned", "Not planned"];
  return [task.stage, { open: "Planned", locked: "Locked", dispatched: "Dispatched" }[task.stage]];
}

export function describe(step) {
  switch (step.purpose) {
    case "carry": return `Carry empty ${step.cart ?? "cart"}: ${step.from} → ${step.to}`;
    case "park": return `Park at ${step.to}`;
    case "charge": return `Charge at ${step.to}`;
    default: return `${step.from} → ${step.to}`;
  }
}

export function matches(request, query) {
  const ofTasks = request.tasks.flatMap((task) => [task.agv, task.cart, task.from, task.to]);
  return [request.id, request.cartType, ...ofTasks].some((text) => holds(text, query));
}

export const holds = (text, query) => Boolean(text?.toLowerCase().includes(query.toLowerCase()));

export const percent = (level) => `${Math.round(100 * level)}%`;

// A view is a few seconds old: by the clock, a charge may have begun since.
export const isCharging = (agv, now) =>
  agv.charging || agv.moves.some((move) => move.purpose === "charge" && move.stage === "dispatched" && move.start <= now);

export const isLow = (plan, agv) => agv.in_service && agv.battery !== null && agv.battery < (plan.reserve ?? 0);

export const refusalKey = (ended) => `${ended.at} ${ended.id}`;

export const refusals = (plan, seen) =>
  plan.ended.filter((ended) => ended.outcome === "refused" && !seen.has(refusalKey(ended)));

// Soonest first: what is late tonight may yet be mended.
export const lateRequests = (plan) =>
  [...plan.requests.values()].filter((each) => each.firstLate).sort((a, b) => a.firstLate.latest - b.firstLate.latest);
