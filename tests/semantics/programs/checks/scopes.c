// options: -e case_*
#include <stdlib.h>
extern void __ikos_assert(int);

int case_after_loop(void) {
  int first = 0, *last = &first;
  for (int round = 0; round < 3; round++) {
    int value = round;
    last = &value;
    *last += 1; // SAFE boa
  }
  return *last; // ALARM boa
}
int case_after_break(void) {
  char *kept;
  for (;;) {
    char digits[4] = "123";
    kept = digits;
    if (rand()) break;
  }
  return *kept; // ALARM boa
}
int case_ways_stay_apart(void) {
  int count = rand();
  {
    int copy[1] = {count};
    if (count > 5) return copy[0];
  }
  __ikos_assert(count <= 5); // SAFE prover
  return 0;
}
void case_lengths(void) {
  int count = rand() % 8 + 1;
  char fits[count][count]; // SAFE boa
  char rest[count - 4][2]; // WARNING boa
}
