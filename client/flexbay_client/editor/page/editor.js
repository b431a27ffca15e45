// One open plant: what is shown of it, its pricing, and its search.

import { ask, listen } from "./api.js";
import { announce, byId } from "./dom.js";
import { Floor } from "./floor.js";
import { showControls, showCost, showPlant } from "./panels.js";
import { showVariants } from "./variants.js";
import { Work } from "./work.js";

const RETRY_MILLISECONDS = 2000;
// SCIP prices a draft once it has rested this long.
const REST_MILLISECONDS = 250;

export class Editor {
  period = 0;
  tool = "select";
  selected = null;
  // The latest result, the draft that it is of, the total before that, and the cost of changing nothing.
  result = null;
  priced = null;
  earlier = null;
  today = null;
  // Aborts the search, while there is one.
  search = null;
  isDragging = false;
  #isPricing = false;
  #exact = new AbortController();
  #isClosed = false;

  constructor(view) {
    this.view = view;
    this.plant = view.plant;
    const unsaved = (failure) => announce(["Your edits are kept in this browser only:", ...failure.lines]);
    this.work = new Work(view, () => this.#changed(), unsaved);
    this.floor = new Floor(byId("floor"), this.plant);
    showPlant(this);
    showVariants(this);
    this.setTool("select");
    this.#changed();
    this.floor.fit();
  }

  close() {
    this.#isClosed = true;
    this.search?.abort();
    this.#exact.abort();
  }

  items() {
    const { floors, obstacles } = this.work.draft;
    const departments = floors[this.period].flatMap((box, index) => (box ? [{ kind: "department", index }] : []));
    return [...departments, ...obstacles.map((_, index) => ({ kind: "obstacle", index }))];
  }

  select(item, focuses = false) {
    this.selected = item;
    this.draw();
    if (this.selected) this.floor.reveal(this.floor.boxOf(item));
    if (focuses) (this.selected ? this.floor.nodeOf(item) : byId("floor")).focus({ preventScroll: true });
  }

  setTool(tool) {
    this.tool = tool;
    byId("floor").classList.toggle("drawing", tool !== "select");
    for (const node of byId("tools").children) node.setAttribute("aria-pressed", node.dataset.tool === tool);
  }

  showPeriod(period) {
    this.period = Math.min(Math.max(period, 0), this.plant.periods.length - 1);
    this.draw();
  }

  draw() {
    if (this.#isClosed) return;
    const { period, result, selected: wish } = this;
    if (!this.items().some((item) => item.kind === wish?.kind && item.index === wish.index)) this.selected = null;
    const shown = { flowCount: byId("flow-count").value, showsOrigins: byId("show-origins").checked };
    if (!this.isDragging) this.floor.draw({ draft: this.work.draft, period, result, selected: this.selected, ...shown });
    showCost(this);
    if (!this.isDragging) showControls(this);
  }

  #changed() {
    this.#exact.abort();
    announce([], "hint");
    // The server works while the page draws.
    if (!this.search) this.#price();
    this.draw();
  }

  #take(draft, result) {
    if (draft !== this.priced && !this.search) this.earlier = this.result?.cost?.total;
    Object.assign(this, { result, priced: draft, today: result.today ?? this.today });
    this.draw();
  }

  // One call at a time, always of the newest draft: first the quick price, and then the exact one.
  async #price() {
    if (this.#isPricing || this.#isClosed) return;
    const { key, draft } = this.work;
    let failure = null;
    this.#isPricing = true;
    // No edit changes the flows' amounts, and their devices come with the exact price.
    const known = this.result?.periods ?? [];
    const result = await ask("price", { key, draft, has_flows: !known.length }).catch((error) => void (failure = error));
    this.#isPricing = false;
    if (this.search || this.#isClosed) return;
    if (draft !== this.work.draft) return this.#price();
    const advice = failure?.isOutage ? ["Your edits are kept, and will be priced when it is back."] : [];
    announce([...(failure?.lines ?? []), ...advice], "pricing");
    if (failure?.isOutage) setTimeout(() => this.#price(), RETRY_MILLISECONDS);
    if (failure) return;
    if (known.length) result.periods.forEach((period, index) => (period.flows = known[index].flows));
    this.#take(draft, result);
    if (!result.violations.length) this.#priceExactly(draft, REST_MILLISECONDS);
  }

  async #priceExactly(draft, delay) {
    if (!this.plant.devices.length) return;
    const { signal } = (this.#exact = new AbortController());
    byId("total").setAttribute("aria-busy", true);
    await new Promise((resolve) => setTimeout(resolve, delay));
    const result = await ask("price", { key: this.work.key, draft, is_exact: true }, signal).catch(() => null);
    if (result && !signal.aborted) this.#take(draft, result);
    if (signal === this.#exact.signal) byId("total").removeAttribute("aria-busy");
  }

  // The whole search is one step of the history.
  async optimise(seconds) {
    const { work } = this;
    const order = { key: work.key, draft: work.draft, seconds, seed: Date.now() };
    const before = this.result?.cost?.total;
    let hasChanged = false;
    let failure = [];
    this.#exact.abort();
    this.search = new AbortController();
    byId("progress").value = 0;
    announce([], "note");
    this.draw();
    const hear = (news) => {
      if (news.done) byId("progress").value = news.done;
      failure = news.failure ?? failure;
      if (!news.layout) return;
      hasChanged = work.edit(news.layout, hasChanged) || hasChanged;
      this.earlier = before;
      this.#take(work.draft, news.result);
    };
    await listen("optimise", order, this.search.signal, hear).catch((error) => (failure = error.lines ?? []));
    const wasStopped = this.search.signal.aborted;
    this.search = null;
    if (this.#isClosed) return;
    this.#changed();
    if (failure.length) announce(failure);
    else if (!hasChanged && !wasStopped) announce(["No cheaper plan was found."], "hint");
  }
}
