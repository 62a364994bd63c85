// The study's charts.

const PALE = "#b9d3d6";

function drawCoverage(id, { needs, buy }, noun, layout) {
  const least = Math.max(Math.min(...needs) - 1, 0);
  const sizes = Array.from({ length: Math.max(...needs) - least + 1 }, (_, index) => least + index);
  const bars = {
    type: "bar", x: sizes, y: sizes.map((size) => needs.filter((need) => need <= size).length / needs.length),
    marker: { color: sizes.map((size) => (size === buy ? ACCENT : PALE)) },
    hovertemplate: `%{x} ${noun} serve %{y:.1%} of days<extra></extra>`,
  };
  draw(id, [bars], {
    ...layout, shapes: [levelLine(data.level)],
    xaxis: { ...wholeTicks(sizes.length), ...layout.xaxis },
    yaxis: { tickformat: ".0%", range: [0, 1.04], ...layout.yaxis },
  });
}

function drawPurchases() {
  const options = data.purchases;
  draw("price-curve", [{
    x: options.map((option) => option.served), y: options.map((option) => option.price), mode: "lines+markers",
    line: { color: PALE }, cliponaxis: false,
    marker: { color: options.map((option) => (option.chosen ? ACCENT : "#8fb8bd")), size: options.map((option) => (option.chosen ? 14 : 7)), opacity: 1 },
    hovertext: options.map((option) => `${option.agvs} AGVs, ${option.carts} carts`),
    hovertemplate: "%{hovertext}<br>%{y:,.0f}, serving %{x:.1%} of days<extra></extra>",
  }], {
    height: 300, margin: { l: 56, r: 20, t: 12, b: 44 },
    xaxis: { title: "Days served by the whole purchase", tickformat: ".0%", range: [0.45, 1.02] },
    yaxis: { title: "Price", tickformat: ",.0f", rangemode: "normal" },
  });
}

function drawProfile() {
  const { step, median, most } = data.profile;
  const hours = most.map((_, index) => (index * step) / 3600);
  const curve = (name, y, color) => ({
    name, x: hours, y, mode: "lines", line: { shape: "hv", width: 0 }, fill: "tozeroy", fillcolor: color,
    hovertemplate: "%{y} AGVs",
  });
  const fleet = data.agvs.buy;
  draw("profile", [curve("Most on any day", most, PALE), curve("Middle day", median, ACCENT)], {
    showlegend: true, hovermode: "x",
    shapes: [levelLine(fleet)], annotations: [levelLabel(fleet, `${fleet} recommended`)],
    xaxis: { title: "Hour of the day", ...(hours.at(-1) <= 48 ? { dtick: 2 } : {}) },
    yaxis: { title: "AGVs in use", range: [0, 1.15 * Math.max(fleet, ...most)], ...wholeTicks(fleet) },
  });
}

function drawScenarios() {
  const rows = data.scenarios.map((_, row) => row), changes = data.scenarios.map((scenario) => scenario.change);
  draw("scenario-chart", [{
    type: "bar", orientation: "h", width: 0.6, y: rows, x: changes, marker: { color: changes.map((change) => (change > 0 ? WARN : ACCENT)) },
    hovertemplate: "%{x:+,.0f}<extra></extra>",
  }], {
    height: 70 + 26 * rows.length, margin: { l: 56, r: 20, t: 8, b: 44 },
    xaxis: { title: "Change in price", tickformat: ",.0f", zeroline: true, zerolinecolor: INK },
    yaxis: { tickvals: rows, ticktext: data.scenarios.map((scenario) => plain(scenario.name)), range: [rows.length - 0.5, -0.5], showgrid: false },
  });
}

drawCoverage("agv-coverage", data.agvs, "AGVs", {
  margin: { l: 56, r: 12, t: 12, b: 44 }, annotations: [levelLabel(data.level, "aim", "top")],
  xaxis: { title: "AGVs" }, yaxis: { title: "Days served" },
});
data.carts.forEach((cart, index) => drawCoverage(`cart-coverage-${index}`, cart, "carts", {
  height: 160, margin: { l: 48, r: 4, t: 32, b: 28 }, yaxis: { dtick: 0.5 },
  title: { text: `${label(cart.name)}: <b>${cart.buy}</b>`, font: { size: 13 }, x: 0, xref: "paper" },
}));
drawPurchases();
if (byId("profile")) drawProfile();
if (byId("scenario-chart")) drawScenarios();
