#include <pthread.h>
#include <stdlib.h>
#include <string.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern void keep(void *);
struct job { struct job *next; int index, done; };
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
struct job *queue;
int slots[4], *echo, hidden;
char name[8] = "abc";

static void *consumer(void *mailbox) {
  pthread_mutex_lock(&lock);
  struct job *job = queue;
  pthread_mutex_unlock(&lock);
  if (job) {
    slots[job->index] = 1; // SAFE boa,nullity,race
    job->done = 9; // ALARM race
  }
  echo = mailbox;
  keep(&hidden);
  name[2] = 'x'; // ALARM race
  return 0;
}
int main(void) {
  pthread_t thread;
  int mailbox = 0;
  pthread_create(&thread, 0, consumer, &mailbox);
  hidden = 1;
  __ikos_assert(hidden == 1); // ALARM prover
  while (__ikos_nondet_int()) {
    struct job *job = malloc(sizeof *job);
    if (!job) break;
    job->index = __ikos_nondet_int() & 3; // SAFE race
    job->done = 0; // SAFE race
    pthread_mutex_lock(&lock);
    job->next = queue;
    queue = job;
    pthread_mutex_unlock(&lock);
    __ikos_assert(job->done == 0); // ALARM prover
  }
  int length = strlen(name); // ALARM race
  pthread_join(thread, 0);
  if (echo) {
    __ikos_assert(echo != &mailbox); // ALARM prover
    *echo = 5;
    __ikos_assert(mailbox == 0); // ALARM prover
  }
  return length;
}
