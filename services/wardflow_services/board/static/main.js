// Holds the page's state, asks the server for news every second, and redraws.

import { detail } from "./detail.js";
import { draw, h } from "./dom.js";
import { openCancelForm, openRequestForm } from "./forms.js";
import { results, tabs } from "./lists.js";
import { banners, clock, figures } from "./overview.js";
import { readPlan, refusalKey } from "./plan.js";
import { timeline } from "./timeline.js";

const POLL_MS = 1000;
const PATIENCE_MS = 8000;

const part = (id) => document.getElementById(id);

const state = {
  wanted: new URLSearchParams(location.search).get("source") ?? "",
  sources: [],
  source: null,
  plan: null,
  version: "",
  cartMoves: [],
  trails: [],
  writing: "closed",
  skew: 0, // the server's clock less the browser's
  offline: "",
  unready: "",
  tab: "attention",
  query: "",
  selected: null,
  span: innerWidth < 1500 ? 1200 : 3600,
  ahead: 0,
  seen: new Set(recall()),
  get wall() {
    return Date.now() / 1000 + this.skew;
  },
  get now() {
    return this.source?.replay ? this.plan.now : this.wall;
  },
  get readOnly() {
    if (!this.plan) return "There is no site yet.";
    if (this.source.replay) return "A replay can be watched, but not changed.";
    return this.writing === "closed" ? "This board is read-only: it has no token." : null;
  },
};

const actions = {
  new: () => openRequestForm(state, actions.select),
  cancel: (request) => openCancelForm(state, request, actions.select),
  span: (span) => (state.span = Number(span)),
  shift: (way) => (state.ahead = Number(way) ? Math.max(0, state.ahead + (way * state.span) / 2) : 0),
  select(request) {
    state.selected = request;
    showSide();
  },
  tab(place) {
    const [tab, list] = place.split("/");
    Object.assign(state, { tab, selected: null, query: (part("search").value = "") });
    showSide();
    if (list) part("side").querySelector(`[data-list="${list}"]`)?.scrollIntoView();
  },
  back() {
    if (state.selected === null) state.query = part("search").value = "";
    state.selected = null;
  },
  seen() {
    state.seen = new Set(state.plan.ended.filter((each) => each.outcome === "refused").map(refusalKey));
    remember([...state.seen]);
  },
  source(key) {
    Object.assign(state, { wanted: key, selected: null, trails: [], ahead: 0 });
    history.replaceState(null, "", `?${new URLSearchParams({ source: key })}`);
    refresh();
  },
};

function render() {
  const { plan, sources, source } = state;
  const name = (each) => (each.replay ? `Replay of ${each.site} (${each.key.slice(-6)})` : each.site);
  draw(part("source"), sources.map((each) => h("option", { value: each.key }, name(each))));
  if (part("source").value !== (source?.key ?? "")) part("source").value = source?.key ?? "";
  part("source").hidden = !sources.length;
  Object.assign(part("new"), { disabled: Boolean(state.readOnly), title: state.readOnly ?? "" });
  draw(part("clock"), clock(state));
  draw(part("banners"), banners(state));
  draw(part("figures"), plan && figures(state));
  draw(part("timeline"), plan ? timeline(state) : h("p", { class: "empty" }, nothingToShow()));
  draw(part("side"), plan && (state.selected !== null ? detail : state.query ? results : tabs)(state));
  part("side").hidden = !plan;
}

function nothingToShow() {
  if (state.sources.length) return `There is no site or replay called ${state.wanted}. Choose one above.`;
  return "No site has been heard of yet. Start a service with --site, or a replay with --broker.";
}

function showSide() {
  render();
  part("side").querySelector(".scroll")?.scrollTo(0, 0);
  refresh();
}

async function get(path, query = {}) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  return response.json();
}

let asked = 0;
let shown = 0;

async function refresh() {
  const turn = ++asked;
  try {
    const sought = state.selected ?? state.query;
    const [news, health, trails] = await Promise.all([
      get("board/state", { source: state.wanted, seen: state.version }),
      get("readyz").catch(() => ({})),
      sought && state.source ? get("board/history", { source: state.source.key, request: sought }) : [],
    ]);
    if (turn < shown) return; // overtaken by a later answer
    shown = turn;
    state.offline = news.reason ?? "";
    if (!news.reason) take(news, health, trails);
  } catch (error) {
    if (turn < shown) return;
    console.warn(error);
    state.offline = "The board's server does not answer.";
  }
  render();
}

function take({ now, writing, sources, source = null, version = "", view, cart_moves: cartMoves = [] }, health, trails) {
  const skew = now - Date.now() / 1000;
  if (Math.abs(skew - state.skew) > 2) state.skew = skew; // less is the network's delay, and would jolt the clock
  Object.assign(state, { writing, sources, source, cartMoves, trails });
  state.unready = health.board === "ok" ? "" : (health.board ?? "");
  if (view || !source) Object.assign(state, { version, plan: view ? readPlan(view, state.plan) : null });
}

// Storage may be turned off, and the board does without it.
function recall() {
  try {
    return JSON.parse(localStorage.getItem("wardflow-seen-1"));
  } catch {
    return [];
  }
}

function remember(keys) {
  try {
    localStorage.setItem("wardflow-seen-1", JSON.stringify(keys));
  } catch (error) {
    console.warn(error);
  }
}

async function keepUp() {
  try {
    if (!document.hidden) await refresh();
  } finally {
    setTimeout(keepUp, POLL_MS);
  }
}

document.addEventListener("click", (event) => {
  const { action, value } = event.target.closest("[data-action]")?.dataset ?? {};
  if (!action) return;
  actions[action](value);
  render();
});
document.addEventListener("keydown", (event) => {
  if (document.querySelector("dialog[open]")) return;
  if (event.key === "Escape") {
    actions.back();
    render();
  } else if (event.key === "/" && event.target !== part("search")) {
    event.preventDefault();
    part("search").focus();
  }
});
part("source").onchange = (event) => actions.source(event.target.value);
part("search").oninput = (event) => {
  Object.assign(state, { query: event.target.value.trim(), selected: null });
  showSide();
};
keepUp();
