#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
int table[10];
int main(void) {
  int exponent, c = getchar();
  table[rand() % 10] = isalpha(c); // SAFE boa,nullity
  table[abs(__ikos_nondet_int() % 10)] = toupper(c); // SAFE boa
  table[(int)(4 * sin(c) + 5)] = 0; // SAFE boa
  table[(int)sqrt(rand() % 100)] = 0; // SAFE boa
  table[div(rand(), 10).rem] = 0; // SAFE boa
  __ikos_assert(ntohs(htons(80)) == 80); // SAFE prover
  frexp(c, &exponent);
  table[exponent] = 0; // ALARM boa
  int *error = &errno;
  *error = 0; // SAFE boa,nullity
  getchar();
  __ikos_assert(*error == 0); // ALARM prover
  table[0] = div(1, c).quot; // ALARM dbz
  return isdigit(__ikos_nondet_int()); // ALARM boa
}
