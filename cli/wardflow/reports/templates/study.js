// The study's charts.

function drawCoverage(id, { needs, buy }, noun) {
  const least = Math.min(...needs), most = Math.max(...needs);
  const sizes = Array.from({ length: most - least + 2 }, (_, index) => least - 1 + index).filter((size) => size >= 0);
  const shares = sizes.map((size) => needs.filter((need) => need <= size).length / needs.length);
  const bars = {
    type: "bar", x: sizes, y: shares, marker: { color: sizes.map((size) => (size === buy ? ACCENT : "#b9d3d6")) },
    hovertemplate: `%{x} ${noun} serve %{y:.1%} of days<extra></extra>`,
  };
  const aim = { type: "line", xref: "paper", x0: 0, x1: 1, y0: data.level, y1: data.level, line: { color: INK, width: 1, dash: "dash" } };
  draw(id, [bars], {
    shapes: [aim], margin: { l: 56, r: 12, t: 12, b: 44 },
    annotations: [{ xref: "paper", x: 0, y: data.level, yanchor: "top", text: "aim", showarrow: false }],
    xaxis: { title: { text: noun }, ...wholeTicks(sizes.length - 4) },
    yaxis: { title: { text: "Days served" }, tickformat: ".0%", range: [0, 1.04] },
  });
}

function drawPurchases() {
  const options = data.purchases;
  draw("price-curve", [{
    x: options.map((option) => option.served), y: options.map((option) => option.price), mode: "lines+markers",
    line: { color: "#b9d3d6" }, cliponaxis: false,
    marker: { color: options.map((option) => (option.chosen ? ACCENT : "#8fb8bd")), size: options.map((option) => (option.chosen ? 14 : 7)), opacity: 1 },
    hovertext: options.map((option) => `${option.agvs} AGVs, ${option.carts} carts`),
    hovertemplate: "%{hovertext}<br>%{y:,.0f}, serving %{x:.1%} of days<extra></extra>",
  }], {
    height: 300, margin: { l: 56, r: 20, t: 12, b: 44 },
    xaxis: { title: { text: "Days served by the whole purchase" }, tickformat: ".0%", range: [0.45, 1.02] },
    yaxis: { title: { text: "Price" }, tickformat: ",.0f", rangemode: "normal" },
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
  draw("profile", [curve("Most on any day", most, "#b9d3d6"), curve("Middle day", median, ACCENT)], {
    showlegend: true, hovermode: "x",
    shapes: [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: fleet, y1: fleet, line: { color: INK, width: 1, dash: "dash" } }],
    annotations: [{ xref: "paper", x: 0, y: fleet, yanchor: "bottom", text: `${fleet} recommended`, showarrow: false }],
    xaxis: { title: { text: "Hour of the day" }, ...(hours.at(-1) <= 48 ? { dtick: 2 } : {}) },
    yaxis: { title: { text: "AGVs in use" }, range: [0, 1.15 * Math.max(fleet, ...most)], ...wholeTicks(fleet) },
  });
}

function drawScenarios() {
  const rows = data.scenarios.map((_, row) => row), changes = data.scenarios.map((scenario) => scenario.change);
  draw("scenario-chart", [{
    type: "bar", orientation: "h", y: rows, x: changes, marker: { color: changes.map((change) => (change > 0 ? WARN : ACCENT)) },
    hovertemplate: "%{x:+,.0f}<extra></extra>",
  }], {
    height: 70 + 26 * rows.length, margin: { l: 56, r: 20, t: 8, b: 44 },
    xaxis: { title: { text: "Change in price" }, tickformat: ",.0f", zeroline: true, zerolinecolor: INK },
    yaxis: { tickvals: rows, ticktext: data.scenarios.map((scenario) => `${plain(scenario.name)} `), autorange: "reversed", showgrid: false },
  });
}

drawCoverage("agv-coverage", data.agvs, "AGVs");
drawPurchases();
if (byId("profile")) drawProfile();
if (data.scenarios.length) drawScenarios();
if (data.carts.length) {
  const drawCarts = () => drawCoverage("cart-coverage", data.carts[byId("cart-type").selectedIndex], "Carts");
  fillSelect("cart-type", data.carts.map((cart) => cart.name), drawCarts);
  drawCarts();
}
