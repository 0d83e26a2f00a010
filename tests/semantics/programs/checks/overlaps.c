// options: -e case_*
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct pair { long first, second, third; };

void case_memory(void) {
  char bytes[16] = {0};
  memcpy(bytes, bytes + 8, 8); // SAFE overlap
  memcpy(bytes, bytes + 4, rand() % 6); // WARNING overlap
  memcpy(bytes + 1, bytes, 8); // ERROR overlap
}
void case_structs(void) {
  struct pair pairs[4] = {0};
  pairs[rand() % 4] = pairs[rand() % 4]; // SAFE overlap
}
void case_strings(void) {
  char line[32] = "  indented";
  strcpy(line + 16, line); // SAFE overlap
  strcpy(line, line + 2); // ERROR overlap
}
void case_append(void) {
  char line[32] = "ab";
  strcat(line, line); // ALARM overlap
}
void case_format(void) {
  char line[32] = "ab", other[4] = "cd";
  sprintf(line, "%s!", other); // SAFE overlap
  sprintf(line, "%s!", line); // ALARM overlap
}
