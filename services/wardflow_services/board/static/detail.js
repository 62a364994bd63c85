// One request: its tasks, and all that has been said about it.

import { button, h } from "./dom.js";
import { chip, lateReason, outcomeChip, priorityChip } from "./lists.js";
import { stageOf } from "./plan.js";
import { duration, seconds } from "./time.js";

export function detail(state) {
  const { plan, selected, now } = state;
  const request = plan.requests.get(selected);
  const endings = plan.ended.filter((each) => each.id === selected);
  const ended = !request && (endings.find((each) => each.outcome !== "refused") ?? endings[0]);
  const events = state.trails.find((trail) => trail.request === selected)?.events ?? [];
  const when = (time) => plan.zone.when(time, now, plan.zone.second);
  return [
    h("nav", { class: "spread" },
      button("back", "", { class: "back" }, "‹ Back"),
      request && !request.cancelled && button("cancel", selected,
        { class: "quiet-danger", disabled: Boolean(state.readOnly), title: state.readOnly }, "Cancel request")),
    h("div", { class: "scroll detail" },
      h("h2", {}, selected),
      h("p", { class: "chips" },
        request && [chip("done", request.cartType), priorityChip(request), request.cancelled && chip("bad", "Cancelled")],
        ended && outcomeChip(ended)),
      ended && ended.reason && h("p", {}, ended.reason),
      request?.tasks.map((task) => taskCard(task, state)),
      events.length > 0 && h("section", {},
        h("h3", {}, "History"),
        h("ol", { class: "history" }, events.map(({ at, notice }) =>
          h("li", {}, h("span", { class: "muted" }, when(at)), h("span", {}, told(notice, (time) => when(seconds(time))))))))),
  ];
}

function taskCard(task, { plan, now }) {
  const when = (time) => plan.zone.when(time, now);
  const fact = (name, value) => [h("dt", {}, name), h("dd", {}, value)];
  return h("section", { class: "task" },
    h("div", { class: "spread" }, h("b", {}, `${task.number}. ${task.from} → ${task.to}`), chip(...stageOf(task))),
    h("dl", {},
      fact("Window", `${when(task.earliest)}–${plan.zone.when(task.latest, task.earliest)}`),
      task.start !== null && [
        fact("Times", `leaves ${when(task.depart)}, picks up ${when(task.start)}, ends ${when(task.end)}`),
        fact("By", `${task.agv ?? "an AGV"} with ${task.cart ?? `a ${task.request.cartType} cart`}`),
      ],
      task.late > 0 && fact("Late", task.stage === "done" ? duration(task.late) : lateReason(task, plan, now))));
}

function told(notice, when) {
  const task = notice.task == null ? "" : `Task ${notice.task}`;
  const report = () => `${notice.report === "transport-cancelled" ? "Cancellation" : `Report ${notice.report}`}`;
  switch (notice.type) {
    case "request-accepted": return "Accepted";
    case "request-refused": return `Refused: ${notice.reason}`;
    case "request-planned": return `Planned for ${when(notice.start)}`;
    case "request-late": return `${task} expected ${duration(notice.seconds)} late`;
    case "request-progressed": return `${task} ${notice.stage}: ${notice.agv} with ${notice.cart}`;
    case "request-delivered": return notice.late_seconds ? `Delivered, ${duration(notice.late_seconds)} late` : "Delivered";
    case "request-reopened": return `Not delivered after all: ${notice.reason}`;
    case "agv-overdue": return `${task}: no word from ${notice.agv}, which was due to ${notice.awaited} at ${when(notice.due)}`;
    case "request-cancelled": return notice.reason ? `Cancelled: ${notice.reason}` : "Cancelled";
    case "cart-move-needed": return `Staff to move ${notice.cart} from ${notice.from} to ${notice.to} by ${when(notice.by)}${notice.replaces ? `, for the load of ${notice.replaces}` : ""}`;
    case "cart-count-exceeded": return `One more ${notice.cart_type} cart is needed: ${notice.cart}`;
    case "report-accepted": return `${report()} accepted`;
    case "report-refused": return `${report()} refused: ${notice.reason}`;
    default: return notice.type;
  }
}
