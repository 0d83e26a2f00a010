#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int by_pointer(const char *s) {
  int sum = 0;
  while (*s) // SAFE boa
    sum ^= *s++; // SAFE boa
  return sum;
}

static void by_index(const char *s) {
  for (int i = 0; s[i] != '\0'; i++) // SAFE boa,sio
    putchar(s[i]); // SAFE boa
}

static int skips_blanks(void) {
  char line[100];
  if (!fgets(line, sizeof line, stdin))
    return 0;
  char *p = line;
  while (*p == ' ') // SAFE boa
    p++;
  size_t n = 0, skipped = rand();
  while (n != skipped && line[n]) // SAFE boa
    n++;
  return *p + line[n]; // SAFE boa
}

static int reaches_the_end(void) {
  const char *s = "a string of more than sixteen bytes", *p = s;
  while (*++p) // SAFE boa
    ;
  return p[1]; // ALARM boa
}

static void steps_over(const char *p) {
  while (*p) // ALARM boa
    p += 2;
}

static void looks_for_another(const char *p) {
  while (*p != ':') // ALARM boa
    p++;
}

static void tests_sometimes(const char *p) {
  for (;; p++)
    if (rand() && !*p) // ALARM boa
      break;
}

static void moves_the_end(void) {
  char text[8] = "a";
  for (int i = 0; text[i]; i++) // ALARM boa
    text[i + 1] = 'a'; // ALARM boa
}

static void starts_past_the_end(void) {
  char text[8];
  memset(text, 'a', sizeof text);
  text[1] = 0;
  for (char *p = text + rand() % 3; *p; p++) // ALARM boa
    ;
}

static void moves_the_base(const char *s) {
  for (int i = 0; s[i]; i++) // ALARM boa
    s++;
}

int main(void) {
  by_pointer(rand() ? "short" : "other");
  by_index("a string of more than sixteen bytes");
  skips_blanks();
  switch (rand()) {
  case 0: return reaches_the_end();
  case 1: steps_over("odd"); break;
  case 2: looks_for_another("none"); break;
  case 3: tests_sometimes("text"); break;
  case 4: moves_the_end(); break;
  case 5: starts_past_the_end(); break;
  case 6: moves_the_base("odd"); break;
  }
}
