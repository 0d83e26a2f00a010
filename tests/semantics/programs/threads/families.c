#include <pthread.h>
extern int __ikos_nondet_int(void);
int in_turn, nested, orphaned, many, parts[4], sums[4];

static void *turn(void *unused) {
  in_turn = 1; // SAFE race
  return 0;
}
static void *inner(void *unused) {
  nested = 1; // SAFE race
  return 0;
}
static void *orphan(void *unused) {
  orphaned = 1; // ALARM race
  return 0;
}
static void *outer(void *unused) {
  pthread_t child, left;
  pthread_create(&child, 0, inner, 0);
  pthread_create(&left, 0, orphan, 0);
  pthread_join(child, 0);
  pthread_exit(0);
}
static void *crowd(void *unused) {
  many = 1; // ALARM race
  return 0;
}
static void *part(void *index) {
  sums[(long)index] = parts[(long)index]; // SAFE race,boa
  return 0;
}
int main(void) {
  pthread_t thread, team[4];
  while (__ikos_nondet_int()) {
    pthread_create(&thread, 0, turn, 0);
    pthread_join(thread, 0);
    in_turn = 2; // SAFE race
  }
  pthread_create(&thread, 0, outer, 0);
  pthread_join(thread, 0);
  nested = 2; // SAFE race
  orphaned = 2; // ALARM race
  for (long i = 0; i < 4; i++) {
    parts[i] = i; // SAFE race
    pthread_create(&team[i], 0, part, (void *)i);
  }
  for (int i = 0; i < 4; i++)
    pthread_join(team[i], 0);
  int last = sums[3]; // SAFE race
  do
    pthread_create(&thread, 0, crowd, 0);
  while (__ikos_nondet_int());
  pthread_join(thread, 0);
  return many + last; // ALARM race
}
