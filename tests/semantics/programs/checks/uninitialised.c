#include <ikos/analyzer/intrinsic.h>
#include <stdlib.h>
struct padded { char tag; int value; };
static int twice(int x) { return x & 2; }
int main(void) {
  int never, sometimes, always, cells[2];
  struct padded first, second;
  if (__ikos_nondet_int()) sometimes = always = 1; else always = 2;
  if (__ikos_nondet_int()) return always + 1; // SAFE uva
  if (__ikos_nondet_int()) return sometimes + 1; // ALARM uva
  if (__ikos_nondet_int()) return never + 1; // ERROR uva
  if (__ikos_nondet_int()) return twice(never); // ERROR uva
  cells[0] = 1;
  if (__ikos_nondet_int()) return cells[1] + 1; // ERROR uva
  first.value = 1;
  second = first; // SAFE uva
  if (__ikos_nondet_int()) return second.value + 1; // SAFE uva
  if (__ikos_nondet_int()) return second.tag + 1; // ERROR uva
  int *fresh = malloc(sizeof *fresh);
  return fresh && *fresh > 0; // ERROR uva
}
