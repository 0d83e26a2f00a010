#include <stdio.h>
#include <stdlib.h>
#include <string.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
char line[32];
int main(void) {
  char pair[] = "key=1", *end;
  __ikos_assert(strchr(pair, '=') == pair + 3); // SAFE prover
  __ikos_assert(strstr(pair, "no") == NULL); // SAFE prover
  __ikos_assert(atoi(pair + 4) == 1); // SAFE prover
  if (!fgets(line, sizeof line, stdin)) return 0;
  line[strcspn(line, "\n")] = 0; // SAFE boa
  char *colon = strchr(line, ':');
  if (colon) colon[1] = 0; // SAFE boa,nullity
  long number = strtol(line, &end, 10);
  if (*end) return 1; // SAFE boa,nullity,uva
  for (char *token = strtok(line, " "); token; token = strtok(NULL, " ")) // SAFE boa,nullity
    number += strlen(token); // SAFE boa,nullity
  char *rest = pair;
  strsep(&rest, "=");
  __ikos_assert(pair[3] == '='); // ALARM prover
  *strrchr(line, '/') = 0; // ALARM nullity
  return pair[number]; // ALARM boa
}
