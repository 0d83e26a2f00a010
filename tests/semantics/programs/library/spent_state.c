#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

extern int __ikos_nondet_int(void);
long __fdelt_chk(long);
static jmp_buf filled, empty;

static void print(const char *format, ...) {
  va_list rest, copy;
  va_start(rest, format);
  va_copy(copy, rest);
  vsnprintf(0, 0, format, rest); // SAFE uva,boa
  vprintf(format, copy); // SAFE uva,boa
  va_end(copy);
  vprintf(format, rest); // ALARM uva
  va_end(rest);
}

int main(void) {
  char small[8];
  if (setjmp(filled)) return 0;
  switch (__ikos_nondet_int()) {
  case 0: print("%s", "text"); break;
  case 1: longjmp(filled, 1); // NONE uva
  case 2: longjmp(empty, 1); // ALARM uva
  case 3: setbuf(stdout, small); break; // ALARM boa
  case 4: return __fdelt_chk(__ikos_nondet_int() & 1023); // SAFE boa
  case 5: return __fdelt_chk(__ikos_nondet_int() & 2047); // ALARM boa
  }
}
