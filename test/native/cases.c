// Sizes below, at and above the width of a vector and of a tile, for each native function.
#include "harness.h"

#define ORIENTATIONS " transposeA=0,1 transposeB=0,1"

const Case CASES[] = {
    {"multiplyTiles", "rows=1,6,17 columns=1,16,35,129 depth=1,33 tileRows=128 slabs=1,2 symmetric=0" ORIENTATIONS},
    {"multiplyTiles", "rows=135 columns=9,135 depth=259 tileRows=128,256 slabs=1 symmetric=0,1" ORIENTATIONS},
    {"gramTiles", "n=1,261 m=1,17,128,131 firstRow=0,1 groups=1,3"},
    {0},
};
