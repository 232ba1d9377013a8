// How a native function declares its memory, and what the build makes of that. See docs/native.md.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The build reads these marks; the compiler does not. Their expressions may use any scalar parameter.
/** Opens a function that replaces the WebAssembly function of the same name. */
#define KERNEL static __attribute__((unused))
/** After `to`: how many items there are. */
#define ITEMS(count)
/** After a pointer: how many elements the function may touch. */
#define SIZE(count)
/** After a pointer that may be null. */
#define OPTIONAL
/** After a scalar: what it must satisfy. Without one, an `int` must not be negative. */
#define WHERE(condition)

/** `T` of a generic WebAssembly function. A file that replaces one is compiled once for each precision. */
#ifdef FLOAT64
typedef double Real;
#else
typedef float Real;
#endif

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CEIL_DIV(a, b) (((a) + (b) - 1) / (b))

/** Sizes are computed in this type, in which no product of three parameters overflows. */
typedef __int128 Wide;

typedef union {
  double number;
  void *pointer;
} Argument;

typedef enum { INT, UNSIGNED, REAL, FLOATS, DOUBLES, BYTES } Kind;

typedef struct {
  const char *name;
  Kind kind;
  bool optional;
} Parameter;

enum { FROM, TO, MOST_PARAMETERS = 48 };

typedef struct {
  const char *name;
  int count;
  const Parameter *parameters;
  /** From the scalars, fills in the items at `TO` and each pointer's bytes. Gives the condition that fails, if any. */
  const char *(*measure)(const Argument *arguments, Wide *sizes);
  void (*call)(const Argument *arguments);
} Kernel;

typedef struct {
  const char *name;
  /** Ends with null. */
  const Kernel *const *kernels;
} InstructionSet;

/** Widest first, up to one without a name. The build writes it. */
extern const InstructionSet INSTRUCTION_SETS[];

#define REALS (sizeof(Real) == 8 ? DOUBLES : FLOATS)

static inline bool isPointer(Kind kind) { return kind >= FLOATS; }

/** Whether this processor, and its operating system, run the instruction set. */
bool isSupported(const InstructionSet *set);
