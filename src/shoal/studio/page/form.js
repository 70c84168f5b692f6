// The form, built from the fields that form.py reads off the schema.

const fields = []; // those on the page, each with its whole key and its elements
const OWN = "your own";

// A vehicle may be its model's name alone, and a waypoint its place.
const isShort = (key) => {
  const parent = valueAt(key.slice(0, -1));
  return key[1] === "vehicle" ? typeof parent !== "object" : key[1] === "via" && parent?.at === undefined;
};

function fieldValue(key) {
  if (key[1] === "count") return valueAt(key) ?? valueAt(["team", "robots"])?.length;
  if (key[2] === "model" && isShort(key)) return valueAt(key.slice(0, -1));
  return key[1] === "via" && isShort(key) ? undefined : valueAt(key);
}

function changesFor(key, value) {
  const [parent, name] = [key.slice(0, -1), key.at(-1)];
  const robots = valueAt(["team", "robots"]);
  if (name === "model" && isShort(key)) return [[parent, value]];
  if (isShort(key)) return value === null ? [] : [[parent, { [key[1] === "via" ? "at" : "model"]: valueAt(parent) ?? "point", [name]: value }]];
  if (key[1] === "current") {
    const current = (valueAt(parent) ?? [0, 0]).with(name, value ?? 0);
    return [[parent, current.some(Boolean) ? current : null]];
  }
  if (value === null && ["wind,speed", "waves,height"].includes(key.slice(1).join())) return [[parent, null]];
  if (name === "count" && robots && Number.isInteger(value) && value > 0 && value <= 1000) {
    const resized = Array.from({ length: value }, (_, k) => robots[k] ?? { name: `r${k + 1}` });
    return [[["team", "robots"], resized], [key, valueAt(key) ? value : null]];
  }
  return [[key, value]];
}

// What is no plain number goes as text, since a quantity may carry its unit.
function readInput(input, { kind, default: usual }) {
  if (kind === "boolean") return input.checked === usual ? null : input.checked;
  const text = input.value.trim();
  return text === "" ? null : kind !== "text" && /^[-+]?(\d+\.?\d*|\.\d+)$/.test(text) ? +text : text;
}

function buildFields(parent, group, index) {
  for (const field of data.form[group]) {
    const key = field.key.map((part) => (part === "*" ? index : part));
    const label = element("label", parent, { className: `field${key.length === 1 ? " wide" : ""}`, title: field.help });
    element("span", label, { textContent: field.unit ? `${field.label} (${field.unit})` : field.label });
    const input = field.choices.length ? element("select", label) : element("input", label, { type: field.kind === "boolean" ? "checkbox" : "text" });
    Object.assign(input, { name: key.join("."), autocomplete: "off", placeholder: field.default ?? (key[0] === "world" ? "" : "auto") });
    input.addEventListener("change", () => {
      const value = readInput(input, field);
      if (value !== OWN) change(() => changesFor(key, value));
    });
    input.addEventListener("input", () => (input.typing = input.type === "text"));
    for (const kind of ["change", "blur"]) input.addEventListener(kind, () => (input.typing = false));
    fields.push({ ...field, key, label, input });
  }
}

function showFields() {
  for (const { key, input, kind, choices, default: usual } of fields) {
    const value = fieldValue(key);
    const shown = typeof value === "object" ? OWN : (value ?? "");
    if (choices.length) {
      input.replaceChildren();
      for (const choice of new Set([...(key[2] === "model" ? [] : [""]), ...choices, shown])) {
        element("option", input, { value: choice, textContent: choice || "auto" });
      }
    }
    if (kind === "boolean") input.checked = value ?? usual;
    else if (!input.typing) input.value = typeof shown === "number" ? +shown.toPrecision(6) : shown;
    const fromFile = key[1] === "current" && typeof valueAt(key.slice(0, 2)) === "string";
    input.disabled = !doc.data || fromFile || (shown === OWN && !choices.length);
  }
  byId("survey").hidden = !valueAt(["route", "survey"]);
}

let fieldsFor = "";
function showSelected() {
  const [mark, holder] = [selectedMark(), byId("selected-fields")];
  const group = mark && !["survey", "start", "goal"].includes(mark.key[1]) ? mark.key.slice(1, 3) : [];
  byId("selected").hidden = !mark;
  if (fieldsFor !== group.join()) {
    fields.splice(0, Infinity, ...fields.filter(({ label }) => label.parentNode !== holder));
    holder.replaceChildren();
    if (group.length) buildFields(holder, ...group);
    fieldsFor = group.join();
  }
  showFields();
  if (!mark) return;
  byId("selected-name").textContent = nameOf(mark);
  byId("remove").hidden = mark.kind === "launch";
  byId("remove-corner").hidden = mark.kind !== "corner" || ringOf(mark).length <= 3;
}

// Puts a refusal under the field that causes it. False if no field on the page does.
function blameField(refusal) {
  byId("blame")?.remove();
  for (const { label } of fields) label.classList.remove("wrong");
  const key = refusal?.key ?? [];
  const field = key.length > 1 && fields.find((each) => !each.label.closest("[hidden]") && (startsWith(key, each.key) || (each.key[1] !== "survey" && startsWith(each.key, key))));
  if (!field) return false;
  field.label.classList.add("wrong");
  const holder = field.label.parentNode;
  element("p", holder.closest("section"), { id: "blame", className: "refused", textContent: `${refusal.cause} ${refusal.remedy}` });
  if (holder.contains(document.activeElement)) byId("blame").scrollIntoView({ block: "nearest" });
  return true;
}
