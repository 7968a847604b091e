// The page's own words, in the chosen language.

const byId = (id) => document.getElementById(id);

function say(key, values = {}) {
  const text = TEXTS[DATA.language][key] ?? TEXTS.en[key] ?? key;
  return text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

function numeral(value, decimals, hasSign = false) {
  const signDisplay = hasSign ? "exceptZero" : "negative";
  return value.toLocaleString(DATA.language, { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay });
}

function speak(language) {
  DATA.language = document.documentElement.lang = byId("language").value = language in TEXTS ? language : "en";
  DATA.decimalMark = numeral(0.5, 1)[1];
  for (const node of document.querySelectorAll("[data-say]")) node.textContent = say(node.dataset.say);
  for (const node of document.querySelectorAll("[data-label]")) node.setAttribute("aria-label", say(node.dataset.label));
}

function actionButton(text, action, attributes = {}) {
  const button = element("button", { type: "button", ...attributes }, text);
  button.addEventListener("click", action);
  return button;
}

const fill = (holder, ...children) => holder.replaceChildren(...children.filter(Boolean));

// A message over the map, which stays until it is answered.
function tell(text, ...buttons) {
  const row = element("div", { class: "buttons" }, ...buttons, actionButton(say("close"), () => {}));
  row.addEventListener("click", () => fill(byId("message")), { capture: true });
  fill(byId("message"), text, row);
  row.firstChild.focus();
}
