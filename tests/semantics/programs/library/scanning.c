#include <stdio.h>
#include <string.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
int main(void) {
  struct { short first, second; } pair = {0, 7};
  char word[8];
  int number;
  int count = scanf("%hd %*d %7s %d", &pair.first, word, &number); // SAFE boa
  __ikos_assert(count <= 3); // SAFE prover
  __ikos_assert(pair.first == 0); // ALARM prover
  __ikos_assert(pair.second == 7); // SAFE prover
  __ikos_assert(strlen(word) < 8); // SAFE prover,boa,uva
  number &= 1; // SAFE uva
  sscanf("abc def", "%s", word); // SAFE boa
  scanf("%8[^]x]", word); // ALARM boa
  fscanf(stdin, "%s", word); // ALARM boa
  scanf("%ld", &number); // ERROR boa
}
