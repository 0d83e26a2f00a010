#include <ikos/analyzer/intrinsic.h>
#include <stdbool.h>
int table[10];
struct { int index; } record;
int main(void) {
  int i = __ikos_nondet_int();
  bool inside = i >= 0 && i < 10;
  if (inside) table[i] = 0; // SAFE boa
  if (!(i < 0 || i > 9)) table[i] = 0; // SAFE boa
  table[i < 0 ? 0 : i > 9 ? 9 : i] = 0; // SAFE boa
  if ((unsigned)i < 10) table[i] = 0; // SAFE boa
  switch (i) {
  case 1: case 9: table[i] = 0; break; // SAFE boa
  case 10: table[i] = 0; break; // ERROR boa
  }
  signed char narrow = __ikos_nondet_int();
  if (narrow >= 0 && narrow < 10) table[narrow] = 0; // SAFE boa
  if ((unsigned char)i < 10) table[i] = 0; // ALARM boa
  record.index = __ikos_nondet_int();
  if (record.index >= 0 && record.index < 10) {
    table[record.index] = 0; // SAFE boa
    record.index++;
    table[record.index] = 0; // ALARM boa
  }
  return 0;
}
