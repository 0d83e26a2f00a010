#include <stdio.h>
#include <stdlib.h>

int main(void) {
  int first, second, only;
  scanf("%d", rand() ? &first : &second);
  scanf("%d", &only);
  char left[4], right[4];
  fread(rand() ? left : right, 1, 4, stdin);
  printf("%d", only); // SAFE uva
  printf("%d", first); // ALARM uva
  return right[0]; // ALARM uva
}
