// Charts over the time of one day, which zoom together.

// Times count from the day's start, and are shown as on the wall. The two differ once the clocks have changed.
const onWall = (seconds) => seconds + (data.clock_changes.findLast(([from]) => from <= seconds)?.[1] ?? 0);
const instant = (seconds) => new Date(onWall(seconds) * 1000).toISOString().slice(0, 19);
const wholeDay = data.span.map(instant);
let shownRange = wholeDay;
let timeCharts = [];

function drawOverTime(id, traces, layout) {
  const format = data.span[1] > 30 * 3600 ? "%H:%M<br>day %-j" : "%H:%M";
  const xaxis = { type: "date", range: [...shownRange], tickformat: format, hoverformat: "%H:%M", nticks: 14, ...layout.xaxis };
  return draw(id, traces, { ...layout, xaxis }, true);
}

function zoom(range) {
  shownRange = range;
  for (const chart of timeCharts) {
    if (String(chart.layout.xaxis.range) !== String(range)) Plotly.update(chart, {}, { "xaxis.range": [...range] });
  }
}

async function zoomTogether(drawn) {
  timeCharts = await Promise.all(drawn);
  for (const chart of timeCharts) {
    chart.on("plotly_relayout", (change) => {
      if (Object.keys(change).some((key) => key.startsWith("xaxis."))) zoom([...chart.layout.xaxis.range]);
    });
  }
}
