#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

extern int __ikos_nondet_int(void);

int main(int count, char **values) {
  int any = __ikos_nondet_int();
  char small[8], path[] = "/a/b", *open[] = {"ls", "-l"}, *closed[] = {"ls", 0};
  struct timespec pause;
  switch (__ikos_nondet_int()) {
  case 0: return abs(any); // ALARM sio
  case 1: return abs(any % 10); // SAFE sio
  case 2: return div(any, -1).quot; // ALARM sio
  case 3: return !dirname("/a/b"); // ALARM boa
  case 4: return !dirname(path) + !basename("/a/b"); // SAFE boa
  case 5: return !basename("/a/b/"); // ALARM boa
  case 6: return execv("/bin/ls", open); // ALARM boa
  case 7: return execve("/bin/ls", closed, open); // ALARM boa
  case 8: return execv("/bin/ls", closed) + execvp(values[0], values); // SAFE boa,nullity,uva
  case 9: return execl("/bin/ls", "ls", "-l"); // ALARM boa
  case 10: return execle("/bin/ls", "ls", (char *)0, closed); // SAFE boa,nullity
  case 11: return printf("%ld", any); // ALARM uva
  case 12: return printf("%hhd %ld", any, 1L); // SAFE uva
  case 13: return setvbuf(stdout, small, _IOFBF, 64); // ALARM boa
  case 14: return setvbuf(stdout, 0, _IOLBF, 64); // SAFE boa,nullity
  case 15: return write(1, small, 8); // ALARM uva
  case 16: return memcmp(path, small, 4); // ALARM uva
  case 17: return nanosleep(&pause, 0); // ALARM uva
  }
}
