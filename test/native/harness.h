#pragma once
#include "../../kernels/runtime/native/kernel.h"

/** The arguments of one call. */
typedef struct Call Call;

typedef struct {
  /** It also serves the function's float64 instance. */
  const char *function;
  /**
   * Values for every scalar after `to`, such as "n=1,7 m=3,64". Each combination that satisfies the function's
   * conditions is run. An optional pointer is null where it is given as 0.
   */
  const char *values;
  /** Writes buffers whose content must make sense, such as indices. Otherwise floats are random and the rest is zero. */
  void (*prepare)(const Call *call);
} Case;

/** Up to one without a function. */
extern const Case CASES[];

double scalarOf(const Call *call, const char *name);
void *bufferOf(const Call *call, const char *name);
