// The mission's text, with its history and its file. Every change goes through here, one at a time.

let doc = null; // as draft.py outlines it: text, data, marks, origin and the ground's version
let file = null; // name, and the version and text last read or written
const [past, future] = [[], []];
let queue = Promise.resolve();

const valueAt = (key) => key.reduce((inside, part) => (typeof inside === "object" ? inside?.[part] : undefined), doc.data) ?? undefined;
const listAt = (key) => (Array.isArray(valueAt(key)) ? valueAt(key) : valueAt(key) ? [valueAt(key)] : []);
const startsWith = (key, prefix) => prefix.every((part, i) => part === key[i]);
const unsaved = () => doc.text !== file.text;
const draftOf = () => ({ name: file.name, text: doc.text });

function complain(error) {
  if (!(error instanceof Refusal) && !error.message.includes("fetch")) console.error(error);
  const silence = "Shoal does not answer. If it has ended, copy the mission's text from this page to keep it.";
  notify(error instanceof Refusal ? error.message : silence, { Close: () => notify() });
}

const inTurn = (task) => (queue = queue.then(task).catch(complain));

function take(outline, undoable = true) {
  if (undoable && outline.text !== doc.text) {
    past.push(doc.text);
    future.length = 0;
  }
  doc = outline;
  showMission();
}

const outlineOf = (text, changes = []) => ask("edit", { name: file.name, text, changes });

// `changes()` gives pairs of a key and its value, or null to remove it, once those before are made.
function change(changes) {
  holdStill();
  return inTurn(async () => {
    try {
      take(await outlineOf(doc.text, changes()));
    } catch (error) {
      take(await outlineOf(doc.text), false); // a dragged mark goes back
      throw error;
    }
  });
}

function travel(from, to) {
  inTurn(async () => {
    if (!from.length) return;
    const outline = await outlineOf(from.at(-1));
    from.pop();
    to.push(doc.text);
    take(outline, false);
  });
}

async function openMission(name) {
  const { version, ...opened } = await ask("open", { name });
  const again = opened.name === file?.name;
  if (!again) {
    past.length = future.length = 0;
    beginAfresh();
  }
  file = { name: opened.name, version, text: opened.text };
  notify();
  take(opened, again);
}

function warnOfEditElsewhere() {
  notify(`${file.name} was changed elsewhere, and is not overwritten. If you load it, Undo brings back what is here.`, {
    "Load it": () => inTurn(() => openMission(file.name)),
    "Save mine as a copy": () => save(true),
  });
}

function save(copy = false) {
  inTurn(async () => {
    const { name, version } = await ask("save", { ...draftOf(), version: file.version, copy });
    if (!version) return warnOfEditElsewhere();
    file = { name, version, text: doc.text };
    notify();
    showFile();
  });
}

// The file is the truth: an edit made elsewhere is taken up, unless there is one here too.
async function watchFile() {
  const version = await ask("version", { name: file.name }).catch(() => file.version);
  if (version === file.version || version === file.seen) return;
  if (version && !unsaved() && document.activeElement !== byId("text")) return openMission(file.name);
  file.seen = version;
  warnOfEditElsewhere();
}

function showFile() {
  byId("name").textContent = file.name;
  byId("saved").textContent = unsaved() || !file.version ? "not saved" : "saved";
  byId("undo").disabled = !past.length;
  byId("redo").disabled = !future.length;
  document.title = `${file.name} · Shoal studio`;
}
