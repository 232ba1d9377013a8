// The native twin of best.as.ts.
#pragma once
#include "../../runtime/native/vector.h"

/** The first multiple of 64 bytes after `count` lists of `k` entries. */
INLINE void *afterLists(void *lists, size_t count, size_t k) {
  return (void *)(((uintptr_t)lists + 8 * count * k + 63) & ~(uintptr_t)63);
}

INLINE uint64_t *bestOf(void *lists, size_t query, size_t k) { return (uint64_t *)lists + query * k; }

INLINE float limitOf(const uint64_t *list) {
  uint32_t bits = MIN(list[0] >> 32, 0x7f800000);
  float limit;
  memcpy(&limit, &bits, sizeof limit);
  return limit;
}

static __attribute__((unused)) void offer(uint64_t *list, int k, int row, float distance) {
  uint32_t bits;
  distance = distance < 0 ? 0 : fabsf(distance);
  memcpy(&bits, &distance, sizeof bits);
  uint64_t entry = (uint64_t)bits << 32 | (uint32_t)row;
  if (entry >= list[0]) return;
  size_t slot = 0;
  for (size_t child = 1; child < (size_t)k; child = 2 * slot + 1) {
    child += child + 1 < (size_t)k && list[child + 1] > list[child];
    if (list[child] <= entry) break;
    list[slot] = list[child];
    slot = child;
  }
  list[slot] = entry;
}
