/* <time.h> for a bare-metal target whose own C library is not installed. */

#pragma once

#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

struct tm {
  int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst;
};
struct timespec {
  time_t tv_sec;
  long tv_nsec;
};

time_t time(time_t *);
clock_t clock(void);
struct tm *gmtime(const time_t *);
struct tm *localtime(const time_t *);
size_t strftime(char *, size_t, const char *, const struct tm *);

#ifdef __cplusplus
}
#endif
