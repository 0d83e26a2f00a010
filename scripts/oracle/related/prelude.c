/* Helpers that compare, step and overwrite. Those of one type have its name as a suffix. */
#include <assert.h>
#include <limits.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()
#define below(n) ((unsigned)any() % (n))
#define gap(a, b) (sink = (uint64_t)(a) - (uint64_t)(b))

static volatile uint64_t sink;
static void *volatile escaped;
static jmp_buf landing;

HELPER int status(void) { if (any() & 1) return 1; return 0; }
HELPER void *allocate(size_t size) { void *p = malloc(size); if (!p) exit(0); return p; }
HELPER void *try_allocate(int size) { return size > 40 ? NULL : malloc(size); }
HELPER void *allocate_array(int count, int size) { return allocate((size_t)count * size); }
HELPER void *grow(void *p, size_t size) { void *q = realloc(p, size); return q ? q : p; }

#define HELPERS(T) \
  HELPER T same_##T(T x) { return x; } \
  HELPER T next_##T(T x) { return x + 1; } \
  HELPER T least_##T(T a, T b) { return a < b ? a : b; } \
  HELPER int less_##T(T a, T b) { gap(a, b); if (a < b) return 1; return 0; } \
  HELPER T get_##T(T *p) { return *p; } \
  HELPER void set_##T(T *p, T x) { *p = x; } \
  HELPER void keep_##T(T *p) { sink = *p; } \
  HELPER void up_##T(T *p) { ++*p; } \
  HELPER void down_##T(T *p) { --*p; } \
  HELPER void perhaps_##T(T *p) { if (any() & 1) *p += 2; } \
  HELPER T take_##T(T *p) { return (*p)++; } \
  HELPER void both_##T(T *p, T *q) { ++*p; ++*q; gap(*p, *q); } \
  HELPER void swap_##T(T *p, T *q) { T t = *p; *p = *q; *q = t; } \
  HELPER int catch_up_##T(T *p, T limit) { if (*p >= limit) return 0; ++*p; return 1; } \
  HELPER void deep_##T(T *p, int depth) { if (depth) deep_##T(p, depth - 1); else ++*p; } \
  HELPER T turn_##T(T a, T b, int depth) { \
    gap(a, b); \
    return depth ? turn_##T(b, a, depth - 1) : a; \
  } \
  HELPER void leap_##T(T *p) { ++*p; if (any() & 1) longjmp(landing, 1); ++*p; } \
  HELPER void jump_##T(T *p) { if (!setjmp(landing)) leap_##T(p); } \
  HELPER void fill_##T(T *p, int count) { for (int i = 0; i < count; i++) p[i] = i; } \
  HELPER void span_##T(T *p, T *end) { while (p != end) *p++ = 1; } \
  HELPER T *new_##T(T x) { T *p = allocate(sizeof *p); *p = x; return p; } \
  static void (*const steps_##T[])(T *) = {up_##T, keep_##T, down_##T, perhaps_##T};
