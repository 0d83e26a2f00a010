// A _Bool is loaded as a byte and truncated.
#include <stdlib.h>
int main(void) {
  _Bool *flag = malloc(1);
  return flag ? *flag : 0; // ERROR uva
}
