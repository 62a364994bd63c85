// The study's charts.

const PALE = "#b9d3d6";
const inCurrency = (title) => (data.currency ? `${title}, ${plain(data.currency)}` : title);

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
  const options = data.purchases, days = options.map((option) => option.days);
  draw("price-curve", [{
    x: days, y: options.map((option) => option.price), mode: "lines+markers",
    line: { color: PALE }, cliponaxis: false,
    marker: { color: options.map((option) => (option.chosen ? ACCENT : "#8fb8bd")), size: options.map((option) => (option.chosen ? 14 : 7)), opacity: 1 },
    hovertext: options.map((option) => option.text), hovertemplate: `%{hovertext}<br>%{y:,.0f} ${plain(data.currency)}, for %{x} days<extra></extra>`,
  }], {
    margin: { l: 56, r: 20, t: 12, b: 44 },
    xaxis: { title: "Days served", ...wholeTicks(Math.max(...days) - Math.min(...days)) },
    yaxis: { title: inCurrency("Price"), tickformat: ",.0f", rangemode: "normal" },
  });
}

function drawHours() {
  const { mean, most } = data.hours, fleet = data.agvs.buy;
  const bars = (name, y, color) => ({
    name, type: "bar", x: y.map((_, hour) => hour), y, offset: 0.05, width: 0.9, marker: { color }, hovertemplate: "%{y} AGVs",
  });
  draw("profile", [bars("Most at once, on any day", most, PALE), bars("Mean over the hour", mean, ACCENT)], {
    showlegend: true, hovermode: "x", barmode: "overlay",
    shapes: [levelLine(fleet)], annotations: [levelLabel(fleet, `${fleet} to buy`)],
    xaxis: { title: "Hour of the day", dtick: 2, range: [0, 24] },
    yaxis: { title: "AGVs at work", range: [0, 1.15 * Math.max(fleet, ...most)], ...wholeTicks(fleet) },
  });
}

function drawScenarios() {
  const rows = data.scenarios.map((_, row) => row), changes = data.scenarios.map((scenario) => scenario.change);
  draw("scenario-chart", [{
    type: "bar", orientation: "h", width: 0.6, y: rows, x: changes, marker: { color: changes.map((change) => (change > 0 ? WARN : ACCENT)) },
    hovertemplate: `%{x:+,.0f} ${plain(data.currency)}<extra></extra>`,
  }], {
    height: 70 + 26 * rows.length, margin: { l: 56, r: 20, t: 8, b: 44 },
    xaxis: { title: inCurrency("Change in price"), tickformat: ",.0f", zeroline: true, zerolinecolor: INK },
    yaxis: { tickvals: rows, ticktext: data.scenarios.map((scenario) => plain(scenario.name)), range: [rows.length - 0.5, -0.5], showgrid: false },
  });
}

if (byId("agv-coverage")) {
  drawCoverage("agv-coverage", data.agvs, "AGVs", {
    margin: { l: 56, r: 12, t: 12, b: 44 }, annotations: [levelLabel(data.level, "aim", "top")],
    xaxis: { title: "AGVs" }, yaxis: { title: "Days served" },
  });
}
data.carts?.forEach((cart, index) => drawCoverage(`cart-coverage-${index}`, cart, "carts", {
  height: 160, margin: { l: 48, r: 4, t: 32, b: 28 }, yaxis: { dtick: 0.5 },
  title: { text: `${label(cart.name)}: buy <b>${cart.buy}</b>`, font: { size: 13 }, x: 0, xref: "paper" },
}));
if (byId("price-curve")) drawPurchases();
if (byId("profile")) drawHours();
if (byId("scenario-chart")) drawScenarios();
