// Opens plants, and ties the page's controls to the editor.

import { ask, encoded, fetchFile } from "./api.js";
import { announce, byId, html } from "./dom.js";
import { Editor } from "./editor.js";
import { addObstacle, place, putBack, remove, removeNewAisle, rename, resize, togglePin, turn } from "./edits.js";
import { followKeys } from "./keys.js";
import { showReading } from "./panels.js";
import { followPointer } from "./pointer.js";
import { showTradeoff } from "./tradeoff.js";
import { compare, keepVariant } from "./variants.js";

let editor = null;
const on = (id, name, hear) => byId(id).addEventListener(name, hear);

function show(view) {
  editor?.close();
  document.querySelector("main").hidden = false;
  document.body.classList.add("has-plant");
  byId("welcome").hidden = byId("busy").hidden = true;
  byId("show-reading").hidden = !view.reading.length;
  sessionStorage.setItem("plant", view.key);
  editor = new Editor(view);
  const restored = editor.work.isRestored ? ["Your last edits of this plant are back. Undo steps through them, and Compare shows the plant as opened."] : [];
  announce([...view.notes, ...restored], "hint");
}

async function open(wish) {
  byId("welcome").hidden = true;
  byId("busy").hidden = !!editor;
  if (editor) announce(["Opening…"], "hint");
  try {
    const order = await wish;
    const view = await ask("open", order);
    announce([], "hint");
    if (view.key) show(view);
    if (view.faults?.length || (order.files && view.reading.length)) showReading(view);
  } catch (failure) {
    announce(failure.lines ?? [String(failure)]);
  }
  byId("busy").hidden = true;
  byId("welcome").hidden = !!editor;
}

const openFiles = (files) => files.length && open(encoded(files).then((contents) => ({ files: contents })));

async function download(name) {
  byId("downloads").close();
  announce([`Writing ${name}…`], "download");
  try {
    const href = URL.createObjectURL(await fetchFile({ key: editor.work.key, draft: editor.work.draft, name }));
    // The name differs from the user's own file, and the browser asks or numbers it if it exists.
    const stamp = new Date().toLocaleString("sv").slice(0, 16).replace(/\D/g, "-");
    html("a", { href, download: name.replace(".", `-${stamp}.`) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    announce([], "download");
  } catch (failure) {
    announce(failure.lines);
  }
}

function typed({ target }) {
  const { selected } = editor;
  const at = ["x", "y", "width", "height"].indexOf(target.name);
  if (target.name === "label") rename(editor, selected, target.value);
  else if (!Number.isFinite(target.valueAsNumber) || (at > 1 && target.valueAsNumber <= 0)) announce([`${target.name} must be a number${at > 1 ? " above 0" : ""}.`], "hint");
  else if (at < 2) place(editor, selected, editor.floor.boxOf(selected).with(at, target.valueAsNumber));
  else resize(editor, selected, at - 2, target.valueAsNumber);
  delete target.dataset.shown;
  editor.draw();
}

for (const id of ["open", "choose"]) on(id, "click", () => byId("files").click());
on("files", "change", ({ target }) => {
  openFiles([...target.files]);
  target.value = "";
});
on("example", "click", () => open({ is_example: true }));
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", name === "dragover");
    if (name === "drop") openFiles([...event.dataTransfer.files]);
  });
}
addEventListener("beforeunload", (event) => editor && !editor.work.isSafe && event.preventDefault());
on("banner", "click", ({ target }) => (byId("banner").hidden = target.matches("button")));

on("undo", "click", () => editor.work.undo());
on("redo", "click", () => editor.work.redo());
on("show-reading", "click", () => showReading(editor.view));
on("show-keys", "click", () => byId("keys").showModal());
on("show-downloads", "click", () => byId("downloads").showModal());
on("downloads", "click", ({ target }) => target.matches("button[value]") && download(target.value));
on("tools", "click", ({ target, detail }) => {
  const { tool } = target.dataset;
  // A key cannot draw, so it adds one at once.
  if (tool && tool !== "select" && detail === 0) addObstacle(editor, tool === "aisle");
  else if (tool) editor.setTool(tool);
});
on("zoom-in", "click", () => editor.floor.zoom(1.4));
on("zoom-out", "click", () => editor.floor.zoom(1 / 1.4));
on("zoom-fit", "click", () => editor.floor.fit());
for (const id of ["flow-count", "show-origins"]) on(id, "change", () => editor.draw());
on("max-moves", "change", ({ target }) => target.reportValidity() && editor.work.edit({ max_moves: target.value ? target.valueAsNumber : null }));
on("optimise", "click", () => (editor.search ? editor.search.abort() : editor.optimise(Number(byId("seconds").value))));
on("show-tradeoff", "click", () => showTradeoff(editor, Number(byId("seconds").value)));
on("along-aisles", "change", ({ target }) => editor.work.edit({ along_aisles: target.checked }));
on("new-aisles", "click", ({ target }) => target.matches("button") && removeNewAisle(editor, Number(target.value)));
on("remove-new-aisles", "click", () => editor.work.edit({ new_aisles: [] }));
on("selection", "change", ({ target }) => {
  const [kind, index] = target.value.split(" ");
  editor.select(kind ? { kind, index: Number(index) } : null);
});
on("inspector", "change", typed);
on("inspector", "submit", (event) => event.preventDefault());
for (const [id, edit] of Object.entries({ pin: togglePin, turn, "put-back": putBack, remove })) on(id, "click", () => edit(editor, editor.selected));
on("keep", "submit", (event) => {
  event.preventDefault();
  keepVariant(editor, event.target.elements.label.value.trim());
  event.target.reset();
});
on("show-comparison", "click", () => compare(editor));
followPointer(byId("floor"), () => editor);
followKeys(() => editor);
new ResizeObserver(() => editor && editor.floor.scale === editor.floor.fitted && editor.floor.fit()).observe(byId("floor"));

open({ key: sessionStorage.getItem("plant") ?? "" });
