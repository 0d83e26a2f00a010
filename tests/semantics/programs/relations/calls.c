// options: -d var-pack-dbm-congruence
#include <stdlib.h>
extern int __ikos_nondet_int(void);
extern void __ikos_assert(int);
extern void unknown(void *);

struct vector { int *data; int length, capacity; };
int calls, other;

static void *checked(size_t size) {
  void *p = malloc(size);
  if (!p) exit(1);
  return p;
}
static void set(int *a, int i) {
  a[i] = 1; // SAFE boa
}
static void set_any(int *a, int i) {
  a[i] = 1; // ALARM boa
}
static int next(int x) { return x + 1; }
static int is_less(int a, int b) { return a < b; }
static int is_valid(int i, int n) {
  if (i < 0 || i >= n) return 0;
  return 1;
}
static void count(void) { calls++; }
static void count_twice_removed(void) { count(); }
static void touch_other(void) { other = __ikos_nondet_int(); }
static void spoil(void) { calls = __ikos_nondet_int(); }

static void start(struct vector *v, int capacity) {
  v->data = checked(capacity * sizeof(int));
  v->capacity = capacity;
  v->length = 0;
}
static void push(struct vector *v, int x) {
  if (v->length < v->capacity)
    v->data[v->length++] = x; // SAFE boa,sio
}

int main(void) {
  int n = __ikos_nondet_int(), k = __ikos_nondet_int();
  if (n < 1 || n > 100000) return 0;
  int *a = checked(n * sizeof *a);
  for (int i = 0; i < n; i++) {
    set(a, i);
    set_any(a, i);
    count_twice_removed();
  }
  __ikos_assert(calls == n); // SAFE prover
  touch_other();
  __ikos_assert(calls == n); // SAFE prover
  spoil();
  __ikos_assert(calls == n); // ALARM prover
  __ikos_assert(next(n) > n); // SAFE prover
  __ikos_assert(is_less(n, n + 1)); // SAFE prover
  if (is_valid(k, n))
    a[k] = 0; // SAFE boa
  set_any(a, n - __ikos_nondet_int() % 2 * 0);

  struct vector v;
  start(&v, n);
  while (__ikos_nondet_int())
    push(&v, 7);
  __ikos_assert(v.length <= n); // SAFE prover
  unknown(&v);
  v.length = n;
  unknown(0);
  __ikos_assert(v.length == n); // ALARM prover
  return 0;
}
