// Calls every native function, in each instruction set of this processor, on buffers of exactly the declared size.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "harness.h"

struct Call {
  const Kernel *kernel;
  const Case *example;
  Argument arguments[MOST_PARAMETERS];
};

static void fail(const Kernel *kernel, const char *problem, const char *subject) {
  fprintf(stderr, "%s: %s %s\n", kernel->name, problem, subject);
  exit(1);
}

static Argument argumentOf(const Call *call, const char *name) {
  int at = 0;
  while (at < call->kernel->count && strcmp(call->kernel->parameters[at].name, name) != 0) at++;
  if (at == call->kernel->count) fail(call->kernel, "there is no parameter", name);
  return call->arguments[at];
}

double scalarOf(const Call *call, const char *name) { return argumentOf(call, name).number; }
void *bufferOf(const Call *call, const char *name) { return argumentOf(call, name).pointer; }

static void *filledBuffer(Kind kind, size_t bytes) {
  static uint32_t state = 1;
  void *buffer = calloc(bytes, 1);
  for (size_t at = 0; kind != BYTES && at < bytes / (kind == FLOATS ? 4 : 8); at++) {
    double value = (int32_t)(state = state * 1664525 + 1013904223) / 2147483648.0;
    if (kind == FLOATS) ((float *)buffer)[at] = value;
    else ((double *)buffer)[at] = value;
  }
  return buffer;
}

/** Runs all items, in two ranges. Gives whether there were any. */
static bool run(Call call) {
  const Kernel *kernel = call.kernel;
  Wide sizes[MOST_PARAMETERS];
  if (kernel->measure(call.arguments, sizes) || sizes[TO] == 0) return false;
  for (int at = 0; at < kernel->count; at++) {
    Kind kind = kernel->parameters[at].kind;
    if (isPointer(kind)) call.arguments[at].pointer = call.arguments[at].number ? filledBuffer(kind, sizes[at]) : NULL;
  }
  if (call.example->prepare) call.example->prepare(&call);
  int64_t ends[] = {0, sizes[TO] / 2, sizes[TO]};
  for (int part = 0; part < 2; part++) {
    call.arguments[FROM].number = ends[part];
    call.arguments[TO].number = ends[part + 1];
    if (ends[part] < ends[part + 1]) kernel->call(call.arguments);
  }
  for (int at = 0; at < kernel->count; at++)
    if (isPointer(kernel->parameters[at].kind)) free(call.arguments[at].pointer);
  return true;
}

/** What follows "name=" in the case. */
static const char *valuesOf(const Case *example, const char *name) {
  for (const char *found = example->values; (found = strstr(found, name)); found++)
    if ((found == example->values || found[-1] == ' ') && found[strlen(name)] == '=') return found + strlen(name) + 1;
  return NULL;
}

/** Runs each combination of the parameters from `at` on, and counts them. */
static int runCombinations(Call *call, int at) {
  if (at == call->kernel->count) return run(*call);
  const Parameter *parameter = &call->kernel->parameters[at];
  const char *values = valuesOf(call->example, parameter->name);
  if (!values && !isPointer(parameter->kind)) fail(call->kernel, "its case gives no value for", parameter->name);
  int runs = 0;
  for (char *next = (char *)(values ? values : "1");; next++) {
    call->arguments[at].number = strtod(next, &next);
    runs += runCombinations(call, at + 1);
    if (*next != ',') return runs;
  }
}

static bool serves(const Case *example, const Kernel *kernel) {
  size_t length = strlen(example->function);
  if (strncmp(kernel->name, example->function, length) != 0) return false;
  return kernel->name[length] == 0 || strcmp(kernel->name + length, "64") == 0;
}

int main(void) {
  for (const InstructionSet *set = INSTRUCTION_SETS; set->name; set++) {
    for (const Kernel *const *kernel = set->kernels; isSupported(set) && *kernel; kernel++) {
      int runs = 0;
      for (const Case *example = CASES; example->function; example++)
        if (serves(example, *kernel)) runs += runCombinations(&(Call){*kernel, example}, TO + 1);
      if (runs == 0) fail(*kernel, "no case runs it; add one to", "test/native/cases.c");
      printf("%s %s\n", set->name, (*kernel)->name);
    }
  }
}
