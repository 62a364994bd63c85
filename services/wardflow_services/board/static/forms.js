// The two dialogs that write: a new request, and a cancellation.

import { draw, h } from "./dom.js";
import { instant } from "./time.js";

const MAX_TASKS = 50;
const PATIENCE_MS = 20000;

let token = ""; // for as long as the page is open, and stored nowhere

export function openRequestForm(state, done) {
  const { plan } = state;
  const dialog = document.getElementById("request-dialog");
  const form = dialog.querySelector("form");
  const tasks = form.querySelector(".tasks");
  const { cart_type: cartType, priority, request, add } = form.elements;
  const field = (task, name) => task.elements[name];
  const number = () => {
    [...tasks.children].forEach((task, index) => draw(task.querySelector("legend"), `Task ${index + 1}`));
    add.disabled = tasks.children.length >= MAX_TASKS;
  };
  let message = null; // kept until an edit, so that sending it again is a repeat and not a second transport
  form.oninput = (event) => {
    if (event.target.name !== "token") message = null;
  };
  add.onclick = () => {
    const task = document.getElementById("task-fields").content.firstElementChild.cloneNode(true);
    if (tasks.lastElementChild) field(task, "from").value = field(tasks.lastElementChild, "to").value;
    field(task, "day").value = plan.zone.day(state.wall);
    field(task, "remove").onclick = () => {
      task.remove();
      number();
      message = null;
    };
    tasks.append(task);
    number();
  };
  const readTask = (task) => {
    const [day, time] = ["day", "time"].map((name) => field(task, name).value);
    if (!time && day > plan.zone.day(state.wall)) throw new Error(`Give the time at which the cart is ready on ${day}.`);
    const earliest = time ? plan.zone.parse(`${day}T${time}`) : Math.floor(state.wall);
    if (earliest === null) throw new Error(`The clocks in ${plan.zone.name} skip ${time} on ${day}.`);
    const latest = earliest + 60 * field(task, "within").valueAsNumber;
    const [from, to] = ["from", "to"].map((name) => placeNamed(field(task, name).value, plan));
    return { from, to, earliest: instant(earliest), latest: instant(latest) };
  };

  form.reset();
  tasks.replaceChildren();
  add.onclick();
  draw(cartType, h("option", { value: "" }, "Choose…"), plan.cart_types.map((type) => h("option", { value: type }, type)));
  draw(document.getElementById("places"), plan.places.map((place) => h("option", { value: place })));
  draw(form.querySelector(".zone"), `Times are in ${plan.zone.name}.`);
  request.value = newId();
  open(dialog, state, done, () => (message ??= {
    type: "transport-requested",
    site: plan.site,
    request: request.value.trim(),
    cart_type: cartType.value,
    priority: priority.value,
    tasks: [...tasks.children].map(readTask),
  }));
}

export function openCancelForm(state, request, done) {
  const dialog = document.getElementById("cancel-dialog");
  const message = { type: "transport-cancelled", site: state.plan.site, request, id: `cancel-${newId()}` };
  draw(dialog.querySelector("h2"), `Cancel ${request}?`);
  open(dialog, state, done, () => message);
}

function open(dialog, state, done, compose) {
  const form = dialog.querySelector("form");
  const { send, dismiss, token: tokenField } = form.elements;
  const say = (text) => draw(form.querySelector(".outcome"), text);
  const askForToken = () => {
    tokenField.value = token;
    tokenField.parentElement.hidden = state.writing !== "token" || Boolean(token);
  };
  say("");
  askForToken();
  dismiss.onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    say("");
    send.disabled = true;
    token = tokenField.value;
    try {
      const message = compose();
      await post(message);
      dialog.close();
      done(message.request);
    } catch (error) {
      say(error.message);
      askForToken();
    } finally {
      send.disabled = false;
    }
  };
  dialog.showModal();
}

async function post(message) {
  const headers = { "Content-Type": "application/json" };
  // A header holds bytes, and the token may hold any letter.
  if (token) headers.Authorization = `Bearer ${String.fromCharCode(...new TextEncoder().encode(token))}`;
  let response, answer;
  try {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    response = await fetch("requests", { method: "POST", headers, body: JSON.stringify(message), signal });
    answer = await response.json();
  } catch {
    throw new Error("The board does not answer. Send it again: a repeat does no harm.");
  }
  if (response.status === 401) token = "";
  if (response.status === 202) throw new Error("It is sent and safe, but has no answer yet. Send it again to ask once more.");
  if (!response.ok) throw new Error(answer.type ? `Refused: ${answer.reason}` : answer.reason);
}

function placeNamed(text, { places }) {
  const typed = text.trim();
  return places.includes(typed) ? typed : (places.find((place) => place.toLowerCase() === typed.toLowerCase()) ?? typed);
}

function newId() {
  const letters = "23456789ABCDEFGHJKLMNPQRSTUVWXYZ"; // none that is mistaken for another
  return `D-${[...crypto.getRandomValues(new Uint8Array(6))].map((byte) => letters[byte % 32]).join("")}`;
}
