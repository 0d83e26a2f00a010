// Threads that one loop starts have ended when another loop has joined as many.
// options: -e counted,global_limit,many,repeated,fewer,shrunk,shrunk_by_thread,skipping,leaving,strangers,restarted,orphaning,other_limit
#include <pthread.h>
#include <stdlib.h>
extern int __ikos_nondet_int(void);
#define ANY __ikos_nondet_int()
#define START(from, to, routine) for (int i = from; i < to; i++) pthread_create(&t[i], 0, routine, 0)
#define JOIN(from, to) for (int i = from; i < to; i++) pthread_join(t[i], 0)
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_t t[64];
int total, workers, shrinking, unsteady;

static void *add(void *unused) {
  pthread_mutex_lock(&lock);
  total ^= 1;
  pthread_mutex_unlock(&lock);
  return 0;
}
static void *shrink(void *unused) { unsteady = 1; return add(0); }
static void *idle(void *unused) { return 0; }
static void *abandon(void *unused) {
  pthread_t child;
  pthread_create(&child, 0, add, 0);
  return 0;
}
int counted(void) {
  int count = ANY & 63;
  pthread_t *t = calloc(count, sizeof *t);
  if (!t) return 0;
  for (int i = 0; i < count; i++)
    if (pthread_create(&t[i], 0, add, 0)) exit(1);
  total = 0; // ALARM race
  JOIN(0, count);
  return total; // SAFE race
}
int global_limit(void) {
  workers = ANY & 63;
  START(0, workers, add);
  JOIN(0, workers);
  workers = 0;
  return total; // SAFE race
}
int many(void) {
  pthread_t t[50];
  START(0, 50, add);
  JOIN(0, 50);
  return total; // SAFE race
}
void repeated(void) {
  while (ANY) {
    int count = ANY & 63;
    START(0, count, add);
    JOIN(0, count);
    total = 0; // SAFE race
  }
}
int fewer(void) {
  int count = ANY & 63;
  START(0, count, add);
  JOIN(1, count);
  return total; // ALARM race
}
int other_limit(void) {
  int count = ANY & 63;
  START(0, count, add);
  count /= 2;
  JOIN(0, count);
  return total; // ALARM race
}
int shrunk(void) {
  shrinking = ANY & 63;
  START(0, shrinking, add);
  shrinking /= 2;
  JOIN(0, shrinking);
  return total; // ALARM race
}
int shrunk_by_thread(void) {
  unsteady = ANY & 63;
  START(0, unsteady, shrink);
  JOIN(0, unsteady);
  return total; // ALARM race
}
int skipping(void) {
  int count = ANY & 63;
  START(0, count, add);
  for (int i = 0; i < count; i++)
    if (ANY) pthread_join(t[i], 0);
  return total; // ALARM race
}
int leaving(void) {
  int count = ANY & 63;
  START(0, count, add);
  for (int i = 0; i < count; i++) {
    pthread_join(t[i], 0);
    if (ANY) break;
  }
  return total; // ALARM race
}
int strangers(void) {
  int count = ANY & 63;
  START(0, count, add);
  pthread_create(&t[0], 0, idle, 0);
  JOIN(0, count);
  return total; // ALARM race
}
int restarted(void) {
  int count = ANY & 63;
  do START(0, count, add);
  while (ANY);
  JOIN(0, count);
  return total; // ALARM race
}
int orphaning(void) {
  int count = ANY & 63;
  START(0, count, abandon);
  JOIN(0, count);
  return total; // ALARM race
}
