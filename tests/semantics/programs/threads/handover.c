#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
// A block that only a new thread is given belongs to that thread and to its maker.
struct request { int size, *extra; };
struct request *latest;

static struct request *make(void) {
  struct request *request = calloc(1, sizeof *request);
  if (!request || !(request->extra = calloc(1, sizeof(int)))) exit(1);
  return request;
}
static void *serve(void *argument) {
  struct request *request = argument;
  __ikos_assert(request->size == 0); // SAFE prover,race
  request->size = 1; // SAFE race,dfa,boa
  *request->extra = 1; // SAFE race,dfa,boa
  free(request->extra); // SAFE race,dfa
  free(request); // SAFE race,dfa
  return 0;
}
static void *twice(void *argument) {
  struct request *request = argument;
  *request->extra = 1; // ALARM race
  return 0;
}
static void *watched(void *argument) {
  struct request *request = argument;
  request->size = 1; // ALARM race
  return 0;
}
static void *tell(void *argument) {
  struct request *request = argument;
  struct request *other = __atomic_exchange_n(&latest, request, __ATOMIC_ACQ_REL);
  *request->extra = 1; // ALARM race
  if (other) *other->extra = 2; // ALARM race
  return 0;
}
static void *nested(void *argument) {
  struct request *request = argument;
  *request->extra = 1; // ALARM race
  return 0;
}
int main(void) {
  pthread_t thread;
  int common = 0;
  while (__ikos_nondet_int()) pthread_create(&thread, 0, serve, make());
  struct request *shared = make();
  while (__ikos_nondet_int()) pthread_create(&thread, 0, twice, shared);
  while (__ikos_nondet_int()) {
    struct request *request = make();
    pthread_create(&thread, 0, watched, request);
    __ikos_assert(request->size == 0); // ALARM prover
  }
  while (__ikos_nondet_int()) pthread_create(&thread, 0, tell, make());
  while (__ikos_nondet_int()) {
    struct request *request = calloc(1, sizeof *request);
    if (!request) break;
    request->extra = &common;
    pthread_create(&thread, 0, nested, request);
  }
}
