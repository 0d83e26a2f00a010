// Functions that keep state, or return a static buffer, are not safe for threads.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *work(void *unused) {
  char line[] = "a b", *rest;
  time_t now = 0;
  strtok(line, " "); // ALARM race
  strtok_r(line, " ", &rest); // SAFE race
  gmtime(&now); // ALARM race
  getenv("HOME"); // ALARM race
  pthread_mutex_lock(&lock);
  drand48(); // SAFE race
  pthread_mutex_unlock(&lock);
  return 0;
}

int main(void) {
  pthread_t thread;
  char line[] = "c d";
  time_t now = 0;
  struct tm *parts = localtime(&now); // SAFE race
  pthread_create(&thread, 0, work, 0);
  strtok(line, " "); // ALARM race
  setenv("HOME", "/", 1); // ALARM race
  int year = parts ? parts->tm_year : 0; // ALARM race
  pthread_mutex_lock(&lock);
  lrand48(); // SAFE race
  pthread_mutex_unlock(&lock);
  pthread_join(thread, 0);
  unsetenv("HOME"); // SAFE race
  return year;
}
