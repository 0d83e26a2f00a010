#include <string.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
struct node { char tag; int *value; int unset; };
int target = 5;
void structs(void) {
  struct node a, b;
  a.tag = 1;
  a.value = &target;
  memcpy(&b, &a, sizeof a); // SAFE boa,uva
  __ikos_assert(*b.value == 5); // SAFE prover,boa,nullity
  __ikos_assert(b.unset); // ALARM uva
}
void prefix(void) {
  char bytes[8] = {1, 1, 1, 1, 1, 1, 1, 1};
  memset(bytes, 0, 2 + __ikos_nondet_uint() % 4); // SAFE boa
  __ikos_assert(bytes[1] == 0); // SAFE prover
  __ikos_assert(bytes[3] == 0); // ALARM prover
  __ikos_assert(bytes[5] == 1); // SAFE prover
  memset(bytes, 0, __ikos_nondet_uint() % 10); // ALARM boa
  memset(bytes + 8, 0, 0); // SAFE boa
  memset(bytes, 0, 9); // ERROR boa
}
void arrays_of_pointers(void) {
  int *from[4] = {&target, &target, &target, &target}, *to[4] = {0};
  memcpy(to, from, __ikos_nondet_uint() % 5 * sizeof *to); // SAFE boa
  if (to[2]) __ikos_assert(*to[2] == 5); // SAFE prover,boa
  memset(from, 0, __ikos_nondet_uint() % 5 * sizeof *to);
  if (from[2]) __ikos_assert(*from[2] == 5); // SAFE prover,boa
}
void half_of_an_element(void) {
  unsigned short from[2] = {0x00ff, 0x00ff}, to[2] = {0x0100, 0x0100};
  memcpy(to, from, __ikos_nondet_uint() % 5);
  __ikos_assert(to[0] != 0x01ff); // ALARM prover
}
void overlapping(void) {
  int numbers[4] = {1, 2, 3, 4};
  memmove(numbers + 1, numbers, 3 * sizeof(int));
  __ikos_assert(numbers[3] == 3); // SAFE prover
  __ikos_assert(memcmp(numbers, numbers + 1, 4) == 0); // SAFE prover,boa
  __ikos_assert(memcmp(numbers, numbers + 1, 16)); // ERROR boa
}
int main(void) {
  structs();
  arrays_of_pointers();
  half_of_an_element();
  if (__ikos_nondet_int()) prefix(); else overlapping();
}
