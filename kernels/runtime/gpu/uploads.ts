// Copies on a device of immutable host data, kept for later calls. Any of them may go at any time.
import type { Resource } from "../context.js";
import { type Device, type DeviceArray, gpuCounts } from "./device.js";
import { spareLimits } from "./pool.js";

/** The data. Its copies go when it frees what is attached to it, or else when it, or its `identity`, is collected. */
type Owner = object & { identity?: object; attach?(dependant: Resource): void };

/** `note` says which of its owner's copies an array is. It must not refer to the owner, or that is never collected. */
export interface Upload<Note> {
  array: DeviceArray;
  note: Note;
}

interface Entry extends Upload<unknown> {
  device: Device;
  siblings: Set<Entry>;
}

const MAX_ENTRIES = 256;

/** Least recently used first. */
const entries = /* @__PURE__ */ new Set<Entry>();
const byOwner = /* @__PURE__ */ new WeakMap<object, Set<Entry>>();
const collected = /* @__PURE__ */ new FinalizationRegistry<Set<Entry>>(dropAll);

function keyOf(owner: Owner): object {
  return owner.identity ?? owner;
}

function watch(owner: Owner): Set<Entry> {
  const owned = new Set<Entry>();
  byOwner.set(keyOf(owner), owned);
  collected.register(keyOf(owner), owned);
  owner.attach?.({ dispose: dropAll.bind(null, owned) });
  return owned;
}

function dropAll(owned: Set<Entry>): void {
  for (const entry of owned) drop(entry);
}

function drop(entry: Entry): void {
  entries.delete(entry);
  entry.siblings.delete(entry);
  gpuCounts.bytesCached -= entry.array.bytes;
  entry.array.dispose();
}

/** A hold of the caller's own on a copy that `matches`. */
export function findUpload<Note>(
  device: Device,
  owner: Owner,
  matches: (note: Note) => boolean,
): Upload<Note> | undefined {
  for (const entry of byOwner.get(keyOf(owner)) ?? []) {
    if (entry.device !== device || !matches(entry.note as Note)) continue;
    entries.delete(entry);
    entries.add(entry);
    return { array: entry.array.share(), note: entry.note as Note };
  }
  return undefined;
}

/** Keeps an array that has been written in full, if the budget allows. */
export function keepUpload<Note>(device: Device, owner: Owner, { array, note }: Upload<Note>): void {
  if (array.bytes > spareLimits.bytes) return;
  const siblings = byOwner.get(keyOf(owner)) ?? watch(owner);
  const entry = { device, array: array.share(), note, siblings };
  siblings.add(entry);
  entries.add(entry);
  gpuCounts.bytesCached += array.bytes;
  trimUploads();
}

/** Drops the least recently used copies until the rest are within the budget. */
export function trimUploads(): void {
  for (const entry of entries) {
    if (gpuCounts.bytesCached <= spareLimits.bytes && entries.size <= MAX_ENTRIES) return;
    drop(entry);
  }
}

export function hasUpload(owner: Owner): boolean {
  return [...(byOwner.get(keyOf(owner)) ?? [])].some(({ device }) => device.lost === undefined);
}

export function dropUploads(device: Device): void {
  for (const entry of entries) if (entry.device === device) drop(entry);
}
