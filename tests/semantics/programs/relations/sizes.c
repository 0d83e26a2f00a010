// options: -d var-pack-dbm
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
extern int __ikos_nondet_int(void);
extern unsigned long __VERIFIER_nondet_ulong(void);

static void bytes(size_t n) {
  char *p = malloc(n);
  if (!p) return;
  for (size_t i = 0; i < n; i++)
    p[i] = 0; // SAFE boa
  memset(p, 1, n); // SAFE boa
  long got = read(0, p, n); // SAFE boa
  if (got > 0)
    p[got - 1] = 0; // SAFE boa
  if (got > 0)
    p[got] = 0; // ALARM boa
  memset(p, 1, n + 1); // ALARM boa
  p[n] = 0; // ERROR boa
}

static void elements(int n) {
  int *a = malloc(n * sizeof *a);
  if (!a) return;
  for (int i = 0; i < n; i++)
    a[i] = i; // SAFE boa
  for (int i = n - 1; i >= 0; i--)
    a[i] = i; // SAFE boa
  for (int *p = a; p < a + n; p++)
    *p = 0; // SAFE boa
  if (n > 0)
    a[(unsigned)__ikos_nondet_int() % n] = 0; // SAFE boa
  for (int i = 0; i <= n; i++)
    a[i] = i; // ALARM boa
}

static void walk(int n) {
  struct pair { long key, value; } *all = calloc(n, sizeof *all);
  if (!all) return;
  for (struct pair *p = all, *end = all + n; p != end; p++)
    p->value = 1; // SAFE boa
  all[n].key = 1; // ERROR boa
}

static void on_stack(int n) {
  if (n < 1) return;
  short a[n];
  for (int i = 1; i < n; i++)
    a[i - 1] = a[i] = 0; // SAFE boa
  for (int i = 0; i < n; i++)
    a[i + 1] = 0; // ALARM boa
}

static void wrapping_size(size_t n) {
  int *a = malloc(n * sizeof *a);
  if (!a) return;
  for (size_t i = 0; i < n; i++)
    a[i] = 0; // ALARM boa
}

static void replaced(int n) {
  char *p = 0;
  if (n < 2 || n > 1000) return;
  for (int size = n; __ikos_nondet_int(); size = n - 1) {
    p = malloc(size);
    if (!p) return;
  }
  if (p)
    p[n - 1] = 0; // ALARM boa
}

static void failed(size_t n) {
  char *p = malloc(n);
  if (!p && n > (size_t)-5)
    *p = 0; // ALARM nullity
}

int main(int argc, char **argv) {
  char *last = 0;
  for (int i = 0; i < argc; i++)
    last = argv[i]; // SAFE boa
  switch (__ikos_nondet_int()) {
  case 0: bytes(__VERIFIER_nondet_ulong()); break;
  case 1: elements(__ikos_nondet_int()); break;
  case 2: walk(__ikos_nondet_int()); break;
  case 3: on_stack(__ikos_nondet_int()); break;
  case 4: wrapping_size(__VERIFIER_nondet_ulong()); break;
  case 5: replaced(__ikos_nondet_int()); break;
  case 6: failed(__VERIFIER_nondet_ulong()); break;
  }
  return last == argv[argc + 1]; // ERROR boa
}
