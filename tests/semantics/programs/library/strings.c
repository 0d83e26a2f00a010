#include <stdlib.h>
#include <string.h>
#include <wchar.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
void lengths(void) {
  char buffer[8];
  strcpy(buffer, __ikos_nondet_int() ? "ab" : "abcd"); // SAFE boa
  size_t length = strlen(buffer); // SAFE boa,uva
  __ikos_assert(length >= 2 && length <= 4); // SAFE prover
  __ikos_assert(length == 4); // ALARM prover
  strcat(buffer, "xyz"); // SAFE boa
  strcat(buffer, "!"); // ALARM boa
}
size_t unterminated(const char *word) {
  char buffer[4];
  strncpy(buffer, word, sizeof buffer); // SAFE boa
  size_t length = strnlen(buffer, sizeof buffer); // SAFE boa
  length += strlen(buffer); // ALARM boa
  buffer[3] = 0;
  length += strlen(buffer); // SAFE boa,uva
  memset(buffer, 'x', sizeof buffer);
  return length + strlen(buffer); // ERROR boa
}
size_t overwritten(const char *word) {
  char buffer[8] = "";
  strncat(buffer, word, 7); // SAFE boa
  buffer[__ikos_nondet_uint() % 8] = 'x';
  return strlen(buffer); // ALARM boa
}
size_t uninitialised(void) {
  char buffer[4];
  return strlen(buffer); // ERROR uva
}
void duplicates(const char *word) {
  char *copy = strdup(word), small[8]; // SAFE boa
  if (!copy) return;
  __ikos_assert(strlen(copy) < 8); // SAFE boa,uva
  strcpy(small, word); // ALARM boa
  free(copy);
  __ikos_assert(strcmp(copy, "x")); // ERROR boa
}
void comparisons(void) {
  char word[] = "abc";
  __ikos_assert(strcmp(word, "abc") == 0); // SAFE prover
  __ikos_assert(strcmp("abd", word) > 0); // SAFE prover
  __ikos_assert(strncmp(word, "abd", 2) == 0); // SAFE prover
}
void wide(void) {
  wchar_t buffer[4];
  wcscpy(buffer, L"abc"); // SAFE boa
  __ikos_assert(wcslen(buffer) == 3); // SAFE prover,boa
  wcscat(buffer, L"d"); // ERROR boa
}
int main(void) {
  const char *word = getenv("WORD");
  if (!word) return 0;
  switch (__ikos_nondet_int()) {
  case 0: lengths(); break;
  case 1: unterminated(word); break;
  case 2: overwritten(word); break;
  case 3: uninitialised(); break;
  case 4: duplicates(word); break;
  case 5: comparisons(); break;
  default: wide();
  }
}
