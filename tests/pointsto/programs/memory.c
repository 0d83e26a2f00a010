#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef void (*F)(void);
volatile int sink;
#define TARGET(name) void name(void) { sink = __COUNTER__; }
TARGET(a) TARGET(b) TARGET(c) TARGET(d) TARGET(e) TARGET(f) TARGET(g) TARGET(h)

struct pair { int tag; F first, second; };
struct large { F f; long padding[8]; F g; };
struct __attribute__((packed)) packed { char c; F f; };
struct pair rows[3] = {{0, a, b}, {1, c, d}, {2, a, d}};
struct pair *row = &rows[1];
F global = a;

void through_integers(int n) {
  uintptr_t key = 0x5555 * n, hidden = (uintptr_t)a ^ key;
  ((F)(hidden ^ key))(); // CALLS a
  uint32_t low = (uintptr_t)b, high = (uint64_t)(uintptr_t)b >> 32;
  ((F)(uintptr_t)((uint64_t)high << 32 | low))(); // CALLS b
  static struct pair p = {0, c, d};
  uintptr_t tagged = (uintptr_t)&p | n;
  ((struct pair *)(tagged & ~(uintptr_t)3))->second(); // CALLS d
}

void copy_bytes(char *to, const char *from, size_t n) {
  while (n--) *to++ = *from++;
}

void through_copies(int n) {
  struct pair x = {0, a, b}, y, z, w;
  y = x;
  y.second(); // ONLY b
  copy_bytes((char *)&z, (char *)&x, sizeof x);
  z.first(); // CALLS a
  memmove(&w, &x, n * sizeof x);
  w.second(); // CALLS b
  struct packed p = {1, e}, q;
  q = p;
  q.f(); // CALLS e
  union { F f; double d; } u = {f}, v;
  v.d = u.d;
  v.f(); // CALLS f
}

void through_initialisers(int n) {
  rows[n].first(); // ONLY a c
  row->second();   // ONLY d
  F *inside = &rows[0].first;
  inside[n](); // CALLS b
}

void *allocate(size_t n) { return malloc(n); }

void through_heap(int n) {
  struct pair *x = allocate(sizeof *x), *y = allocate(sizeof *y);
  x->first = a, y->first = b;
  x->first(); // ONLY a
  x = realloc(x, 4 * sizeof *x);
  x[n].second = c;
  x->first();    // ONLY a
  x[1].second(); // ONLY c
}

void variadic(int n, ...) {
  va_list list, copy;
  va_start(list, n);
  va_copy(copy, list);
  va_arg(list, F)(); // CALLS g
  va_arg(copy, F);
  va_arg(copy, struct large).g(); // CALLS h
}

void by_value(struct large copy) {
  copy.g(); // ONLY h
  copy.f = b;
}

struct two { F first, second; } both(void) { return (struct two){e, f}; }

void set(F value) { global = value; }

void recursive(int n, F *outer) {
  F own = n ? a : b;
  if (n) recursive(n - 1, &own);
  own = c;
  if (outer) (*outer)(); // CALLS a
}

int main(int n, char **arguments) {
  through_integers(n), through_copies(n), through_initialisers(n), through_heap(n);
  struct large large = {a, {0}, h};
  variadic(1, g, large);
  by_value(large);
  large.f();       // ONLY a
  both().second(); // CALLS f
  global();        // ONLY a
  set(b);
  global(); // ONLY b
  F left = a, right = b, *either = n ? &left : &right;
  *either = c;
  right(); // CALLS b
  left();  // CALLS c
  recursive(n, 0);
  _Atomic(F) shared = a;
  F expected = atomic_exchange(&shared, b);
  expected(); // CALLS a
  atomic_compare_exchange_strong(&shared, &expected, c);
  expected(); // CALLS b
  int ends[2];
  F sent = d, received;
  if (pipe(ends) || write(ends[1], &sent, sizeof sent) < 0) return 1;
  if (read(ends[0], &received, sizeof received) > 0) received(); // CALLS d
  return 0;
}
