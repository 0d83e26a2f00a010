#include <pthread.h>
#include <search.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef void (*F)(void);
volatile int sink;
#define TARGET(name) void name(void) { sink = __COUNTER__; }
TARGET(a) TARGET(b) TARGET(c) TARGET(d) TARGET(e) TARGET(f) TARGET(g) TARGET(h)

struct item { int key; F run; };
F at_exit, on_signal, by_thread, to_thread, by_sorting, before_jump, early;
jmp_buf landing;
pthread_key_t key;

int compare(const void *x, const void *y) {
  const struct item *left = x, *right = y;
  left->run(); // CALLS a
  by_sorting = c;
  return left->key - right->key;
}

int compare_keys(const void *x, const void *y) {
  ((const struct item *)x)->run(); // CALLS g
  return 0;
}

void finish(void) {
  at_exit(); // CALLS b
}

void handler(int number) { on_signal = d; }
void detailed(int number, siginfo_t *details, void *context) { on_signal = e; }

void forget(void *value) {
  ((struct item *)value)->run(); // ONLY h
}

void *worker(void *argument) {
  static struct item kept = {0, h}, result = {0, f};
  ((struct item *)argument)->run(); // CALLS a
  to_thread();                      // CALLS b
  by_thread = e;
  pthread_setspecific(key, &kept);
  return &result;
}

void jump(void) {
  before_jump = f;
  longjmp(landing, 1);
}

__attribute__((constructor)) void construct(void) { early = g; }

int main(int n, char **arguments) {
  early(); // ONLY g
  struct item items[2] = {{2, a}, {1, b}};
  by_sorting = a;
  qsort(items, 2, sizeof *items, compare); // BACK compare
  items[0].run();                          // CALLS b
  by_sorting();                            // CALLS c

  at_exit = a;
  atexit(finish); // BACK finish
  at_exit = b;

  signal(SIGUSR1, handler); // BACK handler
  on_signal = a;
  raise(SIGUSR1);
  on_signal();                // CALLS d
  signal(SIGUSR1, SIG_IGN)(0); // CALLS handler
  struct sigaction action = {.sa_sigaction = detailed, .sa_flags = SA_SIGINFO};
  sigaction(SIGUSR2, &action, 0); // BACK detailed
  raise(SIGUSR2);
  on_signal(); // CALLS e

  pthread_t thread;
  void *result;
  pthread_key_create(&key, forget); // BACK forget
  to_thread = b, by_thread = a;
  pthread_create(&thread, 0, worker, &items[1]); // BACK worker
  pthread_join(thread, &result);
  by_thread();                    // CALLS e
  ((struct item *)result)->run(); // CALLS f

  before_jump = a;
  if (!setjmp(landing)) jump();
  before_jump(); // CALLS f

  /* tsearch has no model. */
  static struct item node = {0, g};
  void *root = 0;
  tsearch(&node, &root, compare_keys);
  (*(struct item **)tsearch(&node, &root, compare_keys))->run(); // CALLS g

  static int count = 0;
  char text[8];
  snprintf(text, sizeof text, "ab%n", &count);
  if (count == 2) early(); // CALLS g
  size_t (*measure)(const char *) = strlen;
  return measure(text) != 2; // CALLS strlen
}
