// The Node-API face of the native functions. Each call is checked against the memory that it is given.
#include <node_api.h>
#include <stdio.h>
#ifdef __linux__
#include <sys/mman.h>
#endif
#include "kernel.h"

static napi_value refuse(napi_env env, const char *function, const char *subject, const char *problem) {
  char message[400];
  snprintf(message, sizeof message, "%s: %s %s", function, subject, problem);
  napi_throw_range_error(env, NULL, message);
  return NULL;
}

static bool readBytes(napi_env env, napi_value value, void **start, size_t *length) {
  napi_typedarray_type type;
  return napi_get_typedarray_info(env, value, &type, length, start, NULL, NULL) == napi_ok && type == napi_uint8_array;
}

static bool fits(Kind kind, double number) {
  if (kind == REAL) return true;
  // WebAssembly takes an unsigned number by its bits, so either sign will do.
  double lowest = isPointer(kind) ? 0 : INT32_MIN;
  double highest = kind == INT ? INT32_MAX : UINT32_MAX;
  return number >= lowest && number <= highest && number == (int64_t)number;
}

/** `(memory: Uint8Array, from, to, scratch, ...parameters)`, where a pointer is an offset into `memory`. */
static napi_value callKernel(napi_env env, napi_callback_info info) {
  napi_value values[1 + MOST_PARAMETERS];
  size_t given = 1 + MOST_PARAMETERS, length;
  void *data, *memory;
  if (napi_get_cb_info(env, info, &given, values, NULL, &data) != napi_ok) return NULL;
  const Kernel *kernel = data;
  const char *name = kernel->name;
  if (given != 1 + (size_t)kernel->count) return refuse(env, name, "the number of arguments", "is wrong");
  if (!readBytes(env, values[0], &memory, &length)) return refuse(env, name, "the memory", "is no Uint8Array");

  Argument arguments[MOST_PARAMETERS];
  for (int i = 0; i < kernel->count; i++) {
    const Parameter *parameter = &kernel->parameters[i];
    double *number = &arguments[i].number;
    if (napi_get_value_double(env, values[1 + i], number) != napi_ok || !fits(parameter->kind, *number))
      return refuse(env, name, parameter->name, "is no number of its type");
  }
  Wide sizes[MOST_PARAMETERS];
  const char *broken = kernel->measure(arguments, sizes);
  if (broken) return refuse(env, name, broken, "does not hold");
  if (arguments[FROM].number > arguments[TO].number || (int64_t)arguments[TO].number > sizes[TO])
    return refuse(env, name, "the range", "is not within the items");

  for (int i = 0; i < kernel->count; i++) {
    const Parameter *parameter = &kernel->parameters[i];
    if (!isPointer(parameter->kind)) continue;
    size_t offset = arguments[i].number;
    if (offset == 0 && !parameter->optional && sizes[i] != 0) return refuse(env, name, parameter->name, "is null");
    if (offset != 0 && (sizes[i] < 0 || offset + sizes[i] > (Wide)length))
      return refuse(env, name, parameter->name, "reaches outside the memory");
    arguments[i].pointer = offset == 0 ? NULL : (char *)memory + offset;
  }
  kernel->call(arguments);
  return NULL;
}

/** `(bytes: Uint8Array)`. Advice only: it changes no content, and the system may ignore it. */
static napi_value adviseHugePages(napi_env env, napi_callback_info info) {
  napi_value value;
  size_t given = 1, length;
  void *start;
  if (napi_get_cb_info(env, info, &given, &value, NULL, NULL) != napi_ok) return NULL;
  if (!readBytes(env, value, &start, &length)) return refuse(env, "adviseHugePages", "the memory", "is no Uint8Array");
#ifdef MADV_HUGEPAGE
  const uintptr_t page = 1 << 16;
  uintptr_t first = CEIL_DIV((uintptr_t)start, page) * page, end = ((uintptr_t)start + length) / page * page;
  if (first < end) madvise((void *)first, end - first, MADV_HUGEPAGE);
#endif
  return NULL;
}

static void define(napi_env env, napi_value object, const char *name, napi_callback callback, const void *data) {
  napi_value function;
  if (napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, (void *)data, &function) == napi_ok)
    napi_set_named_property(env, object, name, function);
}

/** Offers only the instruction sets that this processor runs. */
NAPI_MODULE_INIT() {
  napi_value sets, functions;
  if (napi_create_object(env, &sets) != napi_ok) return NULL;
  for (const InstructionSet *set = INSTRUCTION_SETS; set->name; set++) {
    if (!isSupported(set) || napi_create_object(env, &functions) != napi_ok) continue;
    for (const Kernel *const *kernel = set->kernels; *kernel; kernel++)
      define(env, functions, (*kernel)->name, callKernel, *kernel);
    napi_set_named_property(env, sets, set->name, functions);
  }
  napi_set_named_property(env, exports, "sets", sets);
  define(env, exports, "adviseHugePages", adviseHugePages, NULL);
  return exports;
}
