// A call that fills what a global points to leaves alone what it points to later.
#include <stdio.h>
#include <unistd.h>

void unknown(void *);
int *target, *late;

int main(void) {
  int first, second, third, fourth, fifth;
  target = &first;
  read(0, target, sizeof *target);
  int found = second > 0; // ALARM uva
  scanf("%d", target);
  found += third > 0; // ALARM uva
  unknown(target);
  found += fourth > 0; // ALARM uva
  unknown(late);
  found += fifth > 0; // ALARM uva
  target = &second;
  target = &third;
  target = &fourth;
  late = &fifth;
  return found;
}
