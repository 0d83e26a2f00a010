#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
#include <stdarg.h>
struct big { long fields[8]; } big;
char **arguments;

static long first_of(struct big copy) { return copy.fields[0]; }
static void ignore(int count, ...) {
  va_list rest;
  va_start(rest, count);
  va_end(rest);
}
static void *work(void *unused) {
  big.fields[0] = 1; // ALARM race
  char *home = getenv("HOME");
  if (home) *home = 0; // ALARM race
  arguments[0][0] = 'x'; // ALARM race
  return 0;
}
int main(int count, char **values) {
  pthread_t thread;
  arguments = values;
  pthread_create(&thread, 0, work, 0);
  first_of(big); // ALARM race
  ignore(1, big); // ALARM race
  char *home = getenv("HOME");
  if (home && *home) return 1; // ALARM race
  return values[0][0]; // ALARM race
}
