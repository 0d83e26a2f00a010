#include <sys/time.h>
#include <time.h>

int main(int count, char **values) {
  struct timespec start, kept = {0, -1};
  struct timeval now;
  long began = time(0);
  clock_gettime(CLOCK_MONOTONIC, &start);
  gettimeofday(&now, 0);
  long milliseconds = now.tv_sec * 1000 + now.tv_usec / 1000; // SAFE sio,uva
  milliseconds -= start.tv_sec * 1000 + start.tv_nsec / 1000000; // SAFE sio,uva
  milliseconds += time(0) - began; // SAFE sio
  clock_gettime(count, &kept);
  return milliseconds / (kept.tv_nsec + 1); // ALARM dbz
}
