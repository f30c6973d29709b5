// Builds elements. Strings always go in as text.

export const one = (selector, root = document) => root.querySelector(selector);

// A function is a listener, and an attribute or a child that is false or missing is left out.
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

// The focus passes to the new element with the same `data-key`.
export function fill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...children.flat(2).filter((child) => child || child === 0));
  if (key) one(`[data-key="${CSS.escape(key)}"]`, element)?.focus({ preventScroll: true });
  return element;
}

export const option = (value, label, current) => h("option", { value, selected: value === current }, label);
export const field = (label, attributes) => h("label", {}, label, h("input", attributes));

let fading;

// A `bad` or `warning` message stays until the next one, or until it is closed.
export function say(words, tone = "", ...buttons) {
  const toast = one("#toast");
  const hide = () => toast.replaceChildren();
  const close = h("button", { class: "close", "aria-label": "Close", click: hide }, "×");
  toast.className = tone;
  fill(toast, words && [h("span", {}, words), buttons, close]);
  clearTimeout(fading);
  if (!tone) fading = setTimeout(hide, 8000);
}

for (const dialog of document.querySelectorAll("dialog")) {
  one(".close", dialog)?.addEventListener("click", () => dialog.close());
}
