#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
void say(const char *format, ...) {
  va_list list;
  va_start(list, format);
  vfprintf(stderr, format, list); // SAFE boa,nullity,sound
  va_end(list);
}
void say_unterminated(const char *format, ...) {
  va_list list;
  va_start(list, format);
  vprintf(format, list); // ALARM boa
  va_end(list);
}
int main(void) {
  char twelve[12], eleven[11], raw[2] = {'a', 'b'}, *made;
  int number = __ikos_nondet_int(), count = 0;
  sprintf(twelve, "%d", number); // SAFE boa
  sprintf(eleven, "%d", number); // ALARM boa
  __ikos_assert(sprintf(eleven, "%02x:%3s", number & 255, "a") == 6); // SAFE prover,boa
  snprintf(eleven, sizeof eleven, "%s%f", twelve, 1e100); // SAFE boa,uva
  __ikos_assert(strlen(eleven) <= 10); // SAFE prover,boa,uva
  printf("%.2s%n", raw, &count); // SAFE boa
  __ikos_assert(count == 2); // SAFE prover
  say("%d %f %s\n", number, 0.5, twelve);
  say_unterminated("%d %s\n", number, raw);
  if (asprintf(&made, "%u", 42) >= 0) {
    __ikos_assert(strlen(made) == 2); // SAFE prover,boa,nullity,uva
    free(made); // SAFE dfa
  }
  printf("%s", getenv("HOME")); // ALARM nullity
  printf(twelve, number); // ALARM sound
  if (number == 1) printf("%d %d", number); // ERROR boa
  if (number == 2) printf("%s", raw); // ERROR boa
  sprintf(eleven, "%11d", number); // ERROR boa
}
