// A calibration's charts.

const SQUARE = { height: 340, margin: { l: 56, r: 12, t: 28, b: 44 } };

function drawCurves() {
  const curve = (name, x, line) => ({
    name, x, y: data.percents.map((percent) => percent / 100), mode: "lines", line, hovertemplate: "%{y:.0%} within %{x:.1f} min",
  });
  draw("curves", [
    curve("Observed", data.observed, { color: INK, width: 3 }),
    curve("Fitted", data.fitted, { color: PALETTE[1], width: 2 }),
    curve("As given", data.given, { color: GREY, width: 2, dash: "dot" }),
  ], {
    ...SQUARE, showlegend: true,
    xaxis: { title: "Minutes", rangemode: "tozero" }, yaxis: { title: "Trips that have ended", tickformat: ".0%", range: [0, 1] },
  });
}

function drawRoutes() {
  const most = 1.08 * Math.max(...data.routes.flatMap((route) => route.minutes));
  const dots = (name, color, symbol, routes) => ({
    name, mode: "markers", x: routes.map((route) => route.minutes[0]), y: routes.map((route) => route.minutes[1]),
    marker: { color, symbol, size: 8, opacity: 0.75 },
    hovertext: routes.map((route) => `${plain(route.name)}, ${route.trips} trips`),
    hovertemplate: "%{hovertext}<br>%{x:.1f} min observed, %{y:.1f} simulated<extra></extra>",
  });
  draw("route-chart", [
    dots("Route", ACCENT, "circle", data.routes.filter((route) => !route.poor)),
    dots("Poorly fitted", WARN, "diamond", data.routes.filter((route) => route.poor)),
  ], {
    ...SQUARE, showlegend: true, hovermode: "closest",
    shapes: [{ type: "line", x0: 0, y0: 0, x1: most, y1: most, line: { color: INK, width: 1, dash: "dash" } }],
    xaxis: { title: "Observed minutes", range: [0, most] }, yaxis: { title: "Simulated minutes", range: [0, most] },
  });
}

drawCurves();
if (byId("route-chart")) drawRoutes();
