#define _GNU_SOURCE
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/sem.h>
#include <sys/xattr.h>
#include <time.h>
#include <unistd.h>

int main(void) {
  struct sembuf up = {0, 1, 0};
  int set = semget(1, 1, 0); // NONE boa,sound
  semop(set, &up, 1); // SAFE boa,sound
  int quotient = 10 / up.sem_op; // SAFE dbz
  uid_t real, effective, saved;
  getresuid(&real, &effective, &saved); // SAFE boa,sound
  quotient /= saved; // ALARM dbz
  char name[16];
  pthread_getname_np(pthread_self(), name, sizeof name); // SAFE boa,sound
  puts(name); // SAFE boa,uva
  prctl(PR_SET_NAME, name); // SAFE boa,sound
  puts(name); // SAFE boa
  int on_death = 1;
  prctl(PR_GET_PDEATHSIG, &on_death);
  quotient = 10 / on_death; // ALARM dbz
  struct tm day = {.tm_mon = 1};
  const char *rest = strptime("1 x", "%m", &day); // SAFE boa,sound
  quotient = 10 / day.tm_mon; // ALARM dbz
  puts(rest); // ALARM nullity
  struct pollfd waits[2] = {{0}};
  switch (rand()) {
  case 0: return semop(set, &up, 2); // ERROR boa
  case 1: return getxattr("file", "user.a", name, 32); // ALARM boa
  case 2: return ppoll(waits, 3, 0, 0); // ALARM boa
  }
  return quotient;
}
