/** As in tile.as.ts: the side of an output tile, and room for the tile and its two packed inputs. */
const TILE = 128;
export const TILE_SCRATCH_BYTES = 4 * (2 * TILE * 256 + TILE * TILE);

export function tilesAlong(size: number): number {
  return Math.ceil(size / TILE);
}

/** The work of one tile of a `rows` by `columns` result: its arithmetic, and bringing its operands in. */
export function tileCost(rows: number, columns: number, depth: number): number {
  const [height, width] = [Math.min(TILE, rows), Math.min(TILE, columns)];
  return depth * (height * width * 0.5 + 4 * (height + width));
}
