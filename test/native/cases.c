// Sizes below, at and above the width of a vector and of a tile, for each native function.
#include <string.h>
#include "harness.h"

#define ORIENTATIONS " transposeA=0,1 transposeB=0,1"

/** Lists of nearest rows start the scratch, and all bits set is an empty entry. */
static void emptyLists(const Call *call, const char *queries) {
  memset(bufferOf(call, "scratch"), 0xff, 8 * (size_t)scalarOf(call, queries) * (size_t)scalarOf(call, "k"));
}

static void fillIndices(const Call *call, const char *name, int count, int first, int period) {
  int32_t *indices = bufferOf(call, name);
  for (int at = 0; indices && at < count; at++) indices[at] = first + at % period;
}

static void prepareGroups(const Call *call) {
  int rows = scalarOf(call, "firstRow") + scalarOf(call, "nx"), ny = scalarOf(call, "ny");
  int mx = scalarOf(call, "mx"), my = scalarOf(call, "my");
  emptyLists(call, "nx");
  fillIndices(call, "xLengths", rows, 1, mx);
  fillIndices(call, "yLengths", ny, 1, my);
  fillIndices(call, "order", ny, 0, ny);
  fillIndices(call, "bands", MAX(mx, my) + 1, 0, 12);
}

static void prepareSearch(const Call *call) { emptyLists(call, "nx"); }

static void prepareScan(const Call *call) {
  emptyLists(call, "count");
  fillIndices(call, "queries", scalarOf(call, "count"), 0, scalarOf(call, "nx"));
}

static void prepareFilters(const Call *call) {
  int places = scalarOf(call, "places"), count = scalarOf(call, "features") / 84 / places;
  int32_t *counts = bufferOf(call, "counts"), *firsts = bufferOf(call, "firsts");
  for (int place = 0; place < places; place++) counts[place] = count, firsts[place] = 84 * count * place;
  fillIndices(call, "dilations", places, 1, places);
  fillIndices(call, "subsets", places * 84 * 10, 0, 11);
}

const Case CASES[] = {
    {"multiplyTiles", "rows=1,6,17 columns=1,16,35,129 depth=1,33 tileRows=128 slabs=1,2 symmetric=0" ORIENTATIONS},
    {"multiplyTiles", "rows=135 columns=9,135 depth=259 tileRows=128,256 slabs=1 symmetric=0,1" ORIENTATIONS},
    {"gramTiles", "n=1,261 m=1,17,128,131 firstRow=0,1 groups=1,3"},
    {"rowTotals", "n=1,3 m=1,16,37 squared=0,1"},
    {"distanceTiles", "nx=1,7,131 ny=1,7,131 m=1,16,37 symmetric=0,1 squared=0,1"},
    {"scanBlocks", "count=1,8,19 nx=1,19 ny=1,32,75 m=1,32,37 k=1,3 blockQueries=8,16 blockRows=32,40", prepareScan},
    {"dtwGroups",
     "xLengths=0,1 yLengths=0,1 firstRow=0,1 nx=1,19 ny=1,19 mx=1,21 my=1,16,21 blockRows=8 k=0,2 symmetric=0,1",
     prepareGroups},
    {"searchDtw", "firstRow=0,1 nx=1,3 ny=1,16,43 m=1,16,37 blockRows=16,33 k=1,3 band=0,1,16", prepareSearch},
    {"alignPairs", "pairs=0,1 warps=0,1 count=1,4 firstRow=0 nx=2 ny=2 m=2,16,31 stride=96 symmetric=0,1 lambda=0,1"
                   " tiePenalty=0 amplitudeWeight=1 phaseWeight=1"},
    {"countOutputs", "subsets=0,1 n=1,19 m=9,17 channels=1,3 places=1,2 features=168,1512", prepareFilters},
    {"assignRows", "drifts=0,1 distances=0,1 n=1,3 m=1,16,37 k=1,9"},
    {0},
};
