// Every string enters the page as a text node or an attribute's value, so none can become markup.

export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value != null) setAttribute(element, name, value === true ? "" : value);
  }
  element.append(...shown(children));
  return element;
}

export const classes = (...names) => names.filter(Boolean).join(" ");

export const button = (action, value, attributes, ...children) =>
  h("button", { type: "button", "data-action": action, "data-value": value, ...attributes }, ...children);

// Changes only what differs, so that focus, scrolling, selected text and a click in progress outlive a redraw.
export function draw(parent, ...children) {
  const fresh = shown(children).map((child) => (child instanceof Node ? child : document.createTextNode(child)));
  const old = [...parent.childNodes];
  fresh.forEach((node, index) => {
    if (!old[index]) parent.append(node);
    else if (old[index].nodeName !== node.nodeName) old[index].replaceWith(node);
    else if (!old[index].isEqualNode(node)) update(old[index], node);
  });
  for (const node of old.slice(fresh.length)) node.remove();
}

function update(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    old.data = fresh.data;
    return;
  }
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) setAttribute(old, name, value);
  draw(old, [...fresh.childNodes]);
}

function setAttribute(element, name, value) {
  if (name === "style") element.style.cssText = value; // the content security policy forbids the attribute itself
  else element.setAttribute(name, value);
}

const shown = (children) => children.flat(Infinity).filter((child) => child !== false && child != null && child !== "");
