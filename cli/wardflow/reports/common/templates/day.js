// The day's curves and its two timelines. All of them zoom together.

const ROWS_ON_A_PAGE = 30; // only one page of a timeline is drawn, so a large fleet stays quick
const usage = data.usage;
const steps = usage.agvs.map((_, index) => usage.start + index * usage.step);
const tasks = data.tasks.map(([request, number, agv, cart, depart, start, end, from, to, earliest, latest]) => ({
  request, number, agv, cart, depart, start, end, from, to, earliest, latest, type: data.requests[request][1],
}));
const moves = data.moves.map(([purpose, agv, cart, depart, start, end, from, to]) => ({ purpose, agv, cart, depart, start, end, from, to }));
const PURPOSES = {
  carry: { name: "carrying an empty cart", color: INK, hatching: "/" },
  park: { name: "parked", color: GREY, hatching: "." },
  charge: { name: "charging", color: "#2e7d32", hatching: "x" },
};

const two = (value) => String(Math.floor(value)).padStart(2, "0");
const duration = (seconds) => `${two(seconds / 3600)}:${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
const clock = (seconds) => duration(onWall(seconds));
let found = null; // the request that was searched for

const peakBand = () => (data.peak ? [{
  type: "rect", x0: instant(data.peak[0]), x1: instant(data.peak[1]), yref: "paper", y0: 0, y1: 1,
  fillcolor: "rgba(230,159,0,.22)", line: { width: 0 }, layer: "below",
}] : []);

function drawInUse(id, counts, fleet, noun, shapes) {
  const curve = {
    x: steps.map(instant), y: counts, mode: "lines", line: { shape: "hv", width: 1, color: ACCENT },
    fill: "tozeroy", fillcolor: "rgba(11,107,117,.25)", hovertemplate: `%{x}: %{y} ${noun}<extra></extra>`,
  };
  return drawOverTime(id, [curve], {
    height: 230, hovermode: "x", shapes: [levelLine(fleet), ...shapes],
    annotations: [levelLabel(fleet, `${fleet} used in all`)],
    yaxis: { title: noun, range: [0, fleet * 1.15], ...wholeTicks(fleet) },
  });
}

function drawCartsInUse() {
  const type = byId("usage-type").selectedIndex - 1;
  const fleet = data.carts.filter((cart) => type < 0 || cart[1] === type).length;
  return drawInUse("carts-in-use", type < 0 ? usage.carts : usage.carts_by_type[type], fleet, "Carts", []);
}

function drawTasks() {
  const group = Math.max(1, Math.ceil(steps.length / 96 / 15) * 15);
  const width = group * usage.step;
  const starts = steps.filter((_, index) => index % group === 0);
  const traces = usage.tasks_by_type.map((counts, type) => ({
    type: "bar", name: label(data.cart_types[type]), marker: { color: colour(type) },
    x: starts.map(instant), offset: 0, width: width * 900,
    y: starts.map((_, bar) => counts.slice(bar * group, (bar + 1) * group).reduce((sum, count) => sum + count, 0)),
  }));
  return drawOverTime("tasks", traces, {
    height: 290, barmode: "stack", showlegend: true, yaxis: { title: `Tasks in ${width / 60} minutes` },
  });
}

function describe(task) {
  const late = task.start > task.latest ? `<br><b>Late by ${duration(task.start - task.latest)}</b>` : "";
  return `<b>${plain(data.requests[task.request][0])}</b>, task ${task.number}`
    + `<br>${plain(data.places[task.from])} → ${plain(data.places[task.to])}`
    + `<br>${clock(task.start)} to ${clock(task.end)} (window ${clock(task.earliest)} to ${clock(task.latest)})`
    + `<br>${plain(data.agvs[task.agv])} with ${plain(data.carts[task.cart][0])}${late}`;
}

function describeMove(move) {
  const places = [...new Set([move.from, move.to])].map((place) => plain(data.places[place]));
  return `<b>${plain(data.agvs[move.agv])}</b>, ${PURPOSES[move.purpose].name}`
    + (move.cart === null ? "" : `: ${plain(data.carts[move.cart][0])}`)
    + `<br>${places.join(" → ")}<br>${clock(move.start)} to ${clock(move.end)}`;
}

function bars(name, color, spans, width, hatching) {
  const hatched = hatching && { pattern: { shape: hatching, size: 5, solidity: 0.4 }, line: { width: 1, color } };
  return {
    type: "bar", orientation: "h", name, width, marker: { color, line: { width: 0 }, ...hatched },
    y: spans.map((span) => span.row), base: spans.map((span) => instant(span.start)),
    x: spans.map((span) => Math.max(span.end - span.start, 1) * 1000),
    hovertext: spans.map((span) => span.text), hoverinfo: spans[0]?.text ? "text" : "skip",
  };
}

// `rows` are the AGVs or carts on the page, `key` says which, and `pauses` gives the grey spans between tasks.
function drawTimeline(id, key, rows, nameOf, pauseName, pauses) {
  const rowOf = new Map(rows.map((member, row) => [member, row]));
  const onPage = (all, text) => all.filter((step) => rowOf.has(step[key])).map((step) => ({ ...step, row: rowOf.get(step[key]), text: text(step) }));
  const shown = onPage(tasks, describe), moved = onPage(moves, describeMove);
  const marks = (name, chosen, marker) => ({
    mode: "markers", name, marker, x: chosen.map((task) => instant(task.start)), y: chosen.map((task) => task.row), hoverinfo: "skip",
  });
  const traces = [
    bars(pauseName, "#cdd5dc", pauses(shown, moved), 0.3),
    ...data.cart_types.map((name, type) => bars(label(name), colour(type), shown.filter((task) => task.type === type), 0.72)),
    ...Object.entries(PURPOSES).map(([purpose, { name, color, hatching }]) => bars(name, color, moved.filter((move) => move.purpose === purpose), 0.72, hatching)),
    marks("late", shown.filter((task) => task.start > task.latest), { symbol: "x", size: 8, color: WARN }),
    marks("found", shown.filter((task) => task.request === found), { symbol: "circle-open", size: 20, color: INK, line: { width: 2 } }),
  ];
  return drawOverTime(id, traces.filter((trace) => trace.x.length), {
    height: 110 + 20 * rows.length, barmode: "overlay", showlegend: true, hovermode: "closest", shapes: key === "agv" ? peakBand() : [],
    yaxis: { tickvals: rows.map((_, row) => row), ticktext: rows.map((member) => label(nameOf(member))), range: [rows.length - 0.4, -0.6], showgrid: false },
  });
}

function paged(members, title) {
  const pages = [];
  for (let first = 0; first < members.length; first += ROWS_ON_A_PAGE) {
    const rows = members.slice(first, first + ROWS_ON_A_PAGE);
    pages.push({ rows, title: `${title} ${first + 1} to ${first + rows.length} of ${members.length}` });
  }
  return pages;
}

const agvPages = paged([...data.agvs.keys()], "AGVs");
const cartPages = data.cart_types.flatMap((name, type) => paged([...data.carts.keys()].filter((cart) => data.carts[cart][1] === type), `${name}:`));

function drawAgvs() {
  const emptyLegs = (shown, moved) => [...shown, ...moved].filter((step) => step.depart < step.start).map((step) => ({ row: step.row, start: step.depart, end: step.start }));
  const page = agvPages[byId("agv-page").selectedIndex];
  return drawTimeline("agv-timeline", "agv", page.rows, (agv) => data.agvs[agv], "driving empty", emptyLegs);
}

function drawCarts() {
  function waits(shown) {
    const spans = new Map();
    for (const { request, row, start, end } of shown) {
      spans.set(request, { row, start: spans.get(request)?.start ?? start, end });
    }
    return [...spans.values()];
  }
  const page = cartPages[byId("cart-page").selectedIndex];
  return drawTimeline("cart-timeline", "cart", page.rows, (cart) => data.carts[cart][0], "held by a request", waits);
}

function search() {
  const wanted = byId("search").value.trim();
  const match = (same) => data.requests.findIndex(([name]) => same(name));
  found = match((name) => name === wanted);
  if (found < 0) found = match((name) => name.toLowerCase() === wanted.toLowerCase());
  const chain = tasks.filter((task) => task.request === found);
  const lines = chain.map((task) => `Task ${task.number}: ${data.places[task.from]} → ${data.places[task.to]}, `
    + `${clock(task.start)} to ${clock(task.end)}, ${data.agvs[task.agv]} with ${data.carts[task.cart][0]}`);
  if (wanted && !chain.length) lines.push(`No request named ${wanted} is in the schedule.`);
  byId("found").replaceChildren(...lines.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
  if (chain.length) {
    byId("agv-page").selectedIndex = agvPages.findIndex((page) => page.rows.includes(chain[0].agv));
    byId("cart-page").selectedIndex = cartPages.findIndex((page) => page.rows.includes(chain[0].cart));
    zoom([chain[0].depart - 900, chain.at(-1).end + 900].map(instant));
  }
  drawAgvs();
  drawCarts();
}

async function start() {
  fillSelect("usage-type", ["all types", ...data.cart_types], drawCartsInUse);
  fillSelect("agv-page", agvPages.map((page) => page.title), drawAgvs);
  fillSelect("cart-page", cartPages.map((page) => page.title), drawCarts);
  byId("search").onchange = search;
  await zoomTogether([
    drawInUse("agvs-in-use", usage.agvs, data.agvs.length, "AGVs", peakBand()), drawCartsInUse(), drawTasks(), drawAgvs(), drawCarts(),
    ...(data.building ? drawBuilding() : []),
  ]);
  byId("zoom-day").onclick = () => zoom(wholeDay);
  if (data.peak) byId("zoom-peak").onclick = () => zoom([data.peak[0] - 900, data.peak[1] + 900].map(instant));
}

if (tasks.length) start();
