#include <string.h>
#include "kernel.h"

bool isSupported(const InstructionSet *set) {
#ifdef __x86_64__
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return false;
  if (strcmp(set->name, "avx2") == 0) return true;
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
#else
  // Every 64-bit Arm processor has NEON.
  return strcmp(set->name, "neon") == 0;
#endif
}
