#include <stdio.h>
#include <stdlib.h>
#include <string.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
int counts[256];
void lines(FILE *file) {
  char *line = NULL;
  size_t capacity = 0;
  while (getline(&line, &capacity, file) > 0) // SAFE boa,nullity,dfa
    puts(line); // SAFE boa,nullity
  free(line); // SAFE dfa
}
int main(void) {
  char buffer[16];
  FILE *file = fopen("input", "r");
  int first = getc(file); // ALARM nullity
  if (!file) return 1;
  counts[first]++; // ALARM boa
  for (int c; (c = getc(file)) != EOF;) counts[c]++; // SAFE boa,nullity
  while (fgets(buffer, sizeof buffer, file)) {
    fputs(buffer, stdout); // SAFE boa,nullity,uva
    buffer[strlen(buffer) - 1] = 0; // ALARM boa
  }
  size_t size = fread(buffer, 1, sizeof buffer - 1, file); // SAFE boa
  puts(buffer); // ALARM boa
  buffer[size] = 0; // SAFE boa
  puts(buffer); // SAFE boa
  lines(file);
  fgets(buffer, 17, file); // ALARM boa
  fread(buffer, 4, 5, file); // ALARM boa
  return fclose(file); // SAFE nullity
}
