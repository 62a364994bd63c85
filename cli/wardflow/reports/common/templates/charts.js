"use strict";
// What the charts of every report share.

const data = JSON.parse(document.getElementById("data").textContent);
const INK = "#1b2733", SOFT = "#566573", RULE = "#e4e9ee", ACCENT = "#0b6b75", WARN = "#b3400c", GREY = "#aab6c0";
const PALETTE = ["#0b6b75", "#e69f00", "#56b4e9", "#8c6bb1", "#5aa469", "#cc79a7", "#2f5fa8", "#9c7a4d", "#bfc23a", "#44505c"];
const byId = (id) => document.getElementById(id);
const colour = (index) => PALETTE[index % PALETTE.length];

// Plotly reads tags in its labels, so a name from a user's file goes through this.
const plain = (name) => String(name).replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const label = (name) => plain([...name].length > 28 ? [...name].slice(0, 27).join("") + "…" : name);

function draw(id, traces, { xaxis, yaxis, ...layout }, zoomable = false) {
  const axis = ({ title, ...own }) => ({
    gridcolor: RULE, linecolor: GREY, zeroline: false, automargin: true, ticklabelstandoff: 4,
    ...(title && { title: { text: title, font: { size: 13, color: SOFT }, standoff: 10 } }), ...own,
  });
  return Plotly.react(byId(id), traces, {
    height: 260,
    margin: { l: 84, r: 12, t: 28, b: 36 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: INK },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { bgcolor: "#fff", font: { color: INK }, align: "left", namelength: -1 },
    showlegend: false,
    xaxis: axis({ fixedrange: !zoomable, ...xaxis }),
    yaxis: axis({ fixedrange: true, rangemode: "tozero", ...yaxis }),
    ...layout,
  }, {
    responsive: true,
    displaylogo: false,
    displayModeBar: zoomable && "hover",
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
  });
}

function fillSelect(id, labels, onChange) {
  byId(id).replaceChildren(...labels.map((text, index) => new Option(text, index)));
  byId(id).onchange = onChange;
}

// An axis of counts has no tick between two whole numbers.
const wholeTicks = (span) => (span <= 8 ? { dtick: 1 } : {});

// A dashed line across a chart.
const levelLine = (y) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { color: INK, width: 1, dash: "dash" } });
const levelLabel = (y, text, yanchor = "bottom") => ({ xref: "paper", x: 0, y, yanchor, text, showarrow: false });

// A page is printed at one width, whatever the window's.
function fitCharts(widthOf) {
  for (const chart of document.querySelectorAll(".js-plotly-plot")) {
    Plotly.relayout(chart, { width: widthOf(chart) });
  }
}
addEventListener("beforeprint", () => fitCharts((chart) => (chart.closest(".multiples") ? 231 : chart.closest(".pair") ? 464 : 960)));
addEventListener("afterprint", () => fitCharts(() => null));
