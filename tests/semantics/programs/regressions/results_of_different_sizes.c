// Callees that disagree with a call on the sizes of structs, vectors and variable arguments.
#include <stdarg.h>

extern int __ikos_nondet_int(void);
typedef int wide __attribute__((vector_size(16)));
struct pair { long first, second; };
struct mixed { double real; int number; };
struct big { long fields[5]; };
struct huge { long fields[9]; };

static struct pair pair(struct big given) { return (struct pair){given.fields[4], 2}; }
static struct mixed mixed(struct huge given) { return (struct mixed){1, given.fields[8]}; }
static wide vector(wide given) { return given; }
static char letter(void) { return 'a'; }
static void nothing(void) {}
static struct pair variadic(int count, ...) {
  va_list rest;
  va_start(rest, count);
  struct pair found = va_arg(rest, struct pair);
  va_end(rest);
  return count > 0 ? variadic(count - 1, found, found) : count ? variadic(0, 1) : found;
}

void *callees[] = {pair, mixed, vector, letter, nothing, variadic};

int main(void) {
  struct big given = {0};
  struct pair result = {1, 1};
  wide lanes = {0};
  while (__ikos_nondet_int()) {
    void *callee = callees[(unsigned)__ikos_nondet_int() % 6];
    if (__ikos_nondet_int()) result = ((struct pair(*)())callee)(given); // ALARM fca
    else if (__ikos_nondet_int()) result = ((struct pair(*)())callee)(3, result);
    else lanes = ((wide(*)(wide))callee)(lanes); // ALARM fca
  }
  return lanes[0] + 10 / result.second; // ALARM dbz
}
