/** As in tile.as.ts and tile.h: the side of an output tile, and room for its two packed inputs and a float64 tile. */
export const TILE = 128;
export const TILE_SCRATCH_BYTES = (2 * TILE + 4) * 1024 + 8 * TILE * TILE;
/** Enough independent items to keep every thread busy. */
export const FEWEST_ITEMS = 32;

export function tilesAlong(size: number): number {
  return Math.ceil(size / TILE);
}

/** The work of one tile of a `rows` by `columns` result: its arithmetic, and bringing its operands in. */
export function tileCost(rows: number, columns: number, depth: number): number {
  const [height, width] = [Math.min(TILE, rows), Math.min(TILE, columns)];
  return depth * (height * width * 0.5 + 4 * (height + width));
}
