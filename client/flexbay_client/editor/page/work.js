// The user's work on one plant: the draft, its history and the variants, kept through reloads and outages.
// A draft never changes; each edit makes a new one that shares the rest.

import { ask } from "./api.js";

const MAX_STEPS = 200;
// About how many characters of history are stored.
const STORED_HISTORY = 600_000;

function storedInBrowser(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

// A draft that an earlier release stored has no new aisles.
const upgraded = (draft) => ({ ...draft, new_aisles: draft.new_aisles ?? [] });

export class Work {
  #timer;

  constructor(view, onChange, onUnsaved) {
    Object.assign(this, { key: view.key, opened: view.draft, onChange, onUnsaved });
    const fits = (work) => work?.draft?.floors?.length === view.draft.floors.length;
    const [saved] = [storedInBrowser(view.key), view.saved].filter(fits).sort((one, two) => two.time - one.time);
    this.draft = upgraded(saved?.draft ?? view.draft);
    this.past = (saved?.past ?? []).map(upgraded);
    this.future = (saved?.future ?? []).map(upgraded);
    this.variants = (saved?.variants ?? []).map((variant) => ({ ...variant, draft: upgraded(variant.draft) }));
    this.isSafe = true;
    this.isRestored = JSON.stringify(this.draft) !== JSON.stringify(view.draft);
  }

  // With `amends`, it is one step with the edit before.
  edit(changes, amends = false) {
    const draft = { ...this.draft, ...changes };
    if (Object.keys(changes).every((name) => JSON.stringify(draft[name]) === JSON.stringify(this.draft[name]))) return false;
    if (!amends) this.past = [...this.past.slice(1 - MAX_STEPS), this.draft];
    this.future = [];
    this.#become(draft);
    return true;
  }

  undo() {
    if (!this.past.length) return;
    this.future.push(this.draft);
    this.#become(this.past.pop());
  }

  redo() {
    if (!this.future.length) return;
    this.past.push(this.draft);
    this.#become(this.future.pop());
  }

  setVariants(variants) {
    this.variants = variants;
    this.#save();
  }

  #become(draft) {
    this.draft = draft;
    this.onChange();
    this.#save();
  }

  #save() {
    const steps = Math.max(Math.floor(STORED_HISTORY / JSON.stringify(this.draft).length), 1);
    const { draft, variants } = this;
    const work = { time: Date.now(), draft, variants, past: this.past.slice(-steps), future: this.future.slice(-steps) };
    try {
      localStorage.setItem(this.key, JSON.stringify(work));
      this.isSafe = true;
    } catch {
      this.isSafe = false;
    }
    this.#send(work, 300);
  }

  #send(work, delay) {
    clearTimeout(this.#timer);
    const timer = (this.#timer = setTimeout(async () => {
      try {
        await ask("save", { key: this.key, work });
        this.isSafe ||= timer === this.#timer;
      } catch (failure) {
        if (!failure.isOutage) this.onUnsaved(failure);
        else if (timer === this.#timer) this.#send(work, 3000);
      }
    }, delay));
  }
}
