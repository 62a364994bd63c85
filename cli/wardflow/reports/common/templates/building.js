// The pictures of a simulated day: where the AGVs' hours go, the lifts' queues and the batteries' levels.

const building = data.building;
const MOST_AGV_ROWS = 40; // of a larger fleet, only the mean is drawn
const USE_COLOURS = {
  loaded: ACCENT, empty: "#8fc1c7", handling: "#2f5fa8", ride: "#f0c36a", lift: WARN, cart: GREY,
  delay: "#cc79a7", charge: "#5aa469", charger: "#8c6bb1", flat: INK, idle: "#edf1f4",
};

function drawAgvHours() {
  const agvs = building.agvs.length <= MOST_AGV_ROWS ? building.agvs : [];
  const rows = [-0.5, ...agvs.map((_, row) => row + 1)];
  const traces = building.uses.map(([use, name, hours]) => {
    const mean = hours.reduce((sum, each) => sum + each, 0) / hours.length;
    return {
      type: "bar", orientation: "h", name: `${name}, ${mean < 0.05 ? "under 0.1" : mean.toFixed(1)} h`, width: 0.75,
      y: rows, x: [mean, ...hours.slice(0, agvs.length)], marker: { color: USE_COLOURS[use] },
      hovertemplate: `${name}: %{x:.2f} h<extra></extra>`,
    };
  });
  return draw("hours", traces, {
    height: 150 + 19 * rows.length, barmode: "stack", showlegend: true, hovermode: "closest",
    xaxis: { title: "Hours", range: [0, building.end / 3600], ...(building.end < 30 * 3600 && { dtick: 2 }) },
    yaxis: { tickvals: rows, ticktext: ["<b>Mean</b>", ...agvs.map(label)], range: [rows.at(-1) + 0.6, -1.1], showgrid: false },
  });
}

function drawQueue([lift, waiting], index) {
  const most = Math.max(1, ...building.queues.map(([, counts]) => Math.max(...counts)));
  return drawOverTime(`queue-${index}`, [{
    x: waiting.map((_, step) => instant(step * building.step)), y: waiting, mode: "lines", line: { shape: "hv", width: 1, color: WARN },
    fill: "tozeroy", fillcolor: "rgba(179,64,12,.25)", hovertemplate: "%{x}: %{y} waiting<extra></extra>",
  }], {
    height: 150, hovermode: "x", margin: { l: 84, r: 12, t: 26, b: 28 },
    title: { text: `<b>Lift ${label(lift)}</b>`, font: { size: 13 }, x: 0, xref: "paper" },
    yaxis: { title: "AGVs", range: [0, most * 1.08], dtick: Math.ceil(most / 4) },
  });
}

function drawBatteries() {
  const chosen = byId("battery-agv").selectedIndex;
  const line = (levels, agv) => ({
    x: levels.map(([time]) => instant(time)), y: levels.map(([, level]) => level), mode: "lines",
    line: agv === chosen ? { color: WARN, width: 2.5 } : { color: "rgba(11,107,117,.4)", width: 1 },
    hovertemplate: `${plain(building.agvs[agv]).replace(/%/g, "&#37;")}, %{x}: %{y:.0%}<extra></extra>`,
  });
  const lines = building.levels.map(line);
  return drawOverTime("batteries", [...lines.filter((_, agv) => agv !== chosen), lines[chosen]], {
    height: 320, hovermode: "closest", shapes: [levelLine(building.reserve)], annotations: [levelLabel(building.reserve, "reserve")],
    yaxis: { title: "Battery level", range: [0, 1.03], tickformat: ".0%" },
  });
}

// Gives the charts that run over time.
function drawBuilding() {
  drawAgvHours();
  if (!building.levels.length) return building.queues.map(drawQueue);
  const lowest = building.levels.map((levels) => Math.min(...levels.map(([, level]) => level)));
  fillSelect("battery-agv", building.agvs.map((agv, index) => `${agv}, at its lowest ${Math.round(100 * lowest[index])}%`), drawBatteries);
  byId("battery-agv").selectedIndex = lowest.indexOf(Math.min(...lowest));
  return [...building.queues.map(drawQueue), drawBatteries()];
}
