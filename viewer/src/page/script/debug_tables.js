// A router's debugging tables at any step, rebuilt from the nearest checkpoint and the later edits.

import { block } from './blocks.js';
import { countUpTo } from './history.js';
/** @import { Run } from './run.js' */
/** @import { RouterBlock, TableEdit } from './types.js' */

/** @typedef {{ columns: string[], rows: string[][] }} OwnTable */
/** @typedef {{ startStep: number | undefined, tables: Map<string, OwnTable> }} Shown */

const EDITS_PER_CHECKPOINT = 64;

/** @type {WeakMap<RouterBlock, { steps: number[], checkpoints: Shown[] }>} */
const editIndexes = new WeakMap();

/**
 * The router's block. It is null if the router has no tables and no output, and undefined while it
 * is being decompressed.
 * @param {number} router
 */
export function routerBlock(router) {
  return /** @type {RouterBlock | null | undefined} */ (block(`router-${router}`));
}

/** @param {Run} run @param {number} router @param {number} step @returns {Map<string, OwnTable>} */
export function debugTables(run, router, step) {
  const inner = routerBlock(router);
  if (!inner || step >= (inner.editsEnd ?? Infinity)) return new Map();
  const index = editIndexes.get(inner)
    ?? { steps: inner.edits.map(([at]) => at), checkpoints: [{ startStep: undefined, tables: new Map() }] };
  editIndexes.set(inner, index);

  const edits = countUpTo(index.steps, step);
  const start = Math.min(Math.floor(edits / EDITS_PER_CHECKPOINT), index.checkpoints.length - 1);
  let shown = index.checkpoints[start];
  for (let at = start * EDITS_PER_CHECKPOINT; at < edits; at++) {
    const [when, edit] = inner.edits[at];
    // A start or a crash clears all tables.
    const startStep = run.running.since(router, when);
    const tables = new Map(startStep === shown.startStep ? shown.tables : []);
    shown = { startStep, tables: tables.set(edit.name, edited(tables.get(edit.name), edit)) };
    if ((at + 1) % EDITS_PER_CHECKPOINT === 0) index.checkpoints[(at + 1) / EDITS_PER_CHECKPOINT] = shown;
  }
  return shown.startStep === run.running.since(router, step) ? shown.tables : new Map();
}

/** @param {OwnTable | undefined} old @param {TableEdit} edit @returns {OwnTable} */
function edited(old, edit) {
  const before = old?.rows ?? [];
  const rows = edit.rows.flatMap((piece) =>
    typeof piece[0] === 'number' ? before.slice(piece[0], piece[0] + Number(piece[1])) : [/** @type {string[]} */ (piece)]);
  return { columns: edit.columns ?? old?.columns ?? [], rows: rows.slice(0, before.length + edit.rows.length) };
}
