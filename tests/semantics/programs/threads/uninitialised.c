// Memory that holds any value because threads share it may still be uninitialised.
#include <pthread.h>

struct job { int set, unset, later; };
extern struct job *current;

static void *work(void *given) {
  struct job *job = given;
  if (job->set) // SAFE uva
    return job->unset ? job : 0; // ALARM uva,boa
  return 0;
}

int main(void) {
  pthread_t thread;
  struct job job;
  job.set = 1;
  current = &job;
  pthread_create(&thread, 0, work, &job);
  job.later = 2;
  if (job.later) // SAFE uva
    return job.unset + 1; // ALARM uva
  return 0;
}
