// Strings whose length is not known.
#include "twin.h"

CASE(by_index) {
  int spaces = 0;
  for (size_t i = 0; argv[0][i] != '\0'; i++)
    spaces |= argv[0][TWIN(i + 1, i + 2)] == ' '; // FAULT by_index
  return spaces;
}

CASE(up_to_length) {
  char *name = argv[0];
  size_t length = strlen(name);
  for (size_t i = 0; i < TWIN(length, length + 2); i++)
    name[i] = (char)toupper((unsigned char)name[i]); // FAULT up_to_length
  return 0;
}

static size_t measure(const char *s) {
  const char *end = s;
  while (*end) end++;
  return (size_t)(end - s);
}
CASE(own_copy) {
  const char *from = argv[0];
  char *copy = checked(malloc(TWIN(measure(from) + 1, measure(from)))), *to = copy;
  while ((*to++ = *from++)) {} // FAULT own_copy
  return puts(copy) < 0;
}

CASE(duplicate) {
  const char *home = getenv("HOME");
  if (!home) return 1;
  size_t size = TWIN(strlen(home) + 1, strlen(home));
  char *copy = checked(malloc(size));
  memcpy(copy, home, size);
  return puts(copy) < 0; // FAULT duplicate
}

CASE(concatenate) {
  if (argc < 3) return 2;
  char *both = checked(malloc(strlen(argv[1]) + strlen(argv[2]) + TWIN(2, 1)));
  strcpy(both, argv[1]);
  strcat(both, "/");
  strcat(both, argv[2]); // FAULT concatenate
  return puts(both) < 0;
}

CASE(format) {
  const char *stem = argv[0];
  char *path = checked(malloc(strlen(stem) + TWIN(sizeof ".bak", 4)));
  sprintf(path, "%s.bak", stem); // FAULT format
  return remove(path);
}

CASE(guarded_copy) {
  char name[32];
  if (argc < 2 || TWIN(strlen(argv[1]) >= sizeof name, strlen(argv[1]) > sizeof name)) return 2;
  strcpy(name, argv[1]); // FAULT guarded_copy
  return puts(name) < 0;
}

CASE(key_and_value) {
  for (int i = 1; i < argc; i++) {
    char *key = argv[i], *value = strchr(key, '=');
    if (!value) continue;
    *value = '\0';
    printf("%s: %s\n", key, value + TWIN(1, 2)); // FAULT key_and_value
  }
  return 0;
}

CASE(every_comma) {
  int fields = 0;
  for (const char *at = argv[0]; (at = strchr(at, ',')); at += TWIN(1, 2)) // FAULT every_comma
    fields = 1;
  return fields;
}

CASE(trim) {
  char line[120];
  while (fgets(line, sizeof line, stdin)) {
    char *start = line;
    while (isspace((unsigned char)*start)) start++;
    size_t length = strlen(start);
    while (TWIN(length > 0, 1) && isspace((unsigned char)start[length - 1])) // FAULT trim
      start[--length] = '\0';
    puts(start);
  }
  return 0;
}

CASE(escapes) {
  const char *at = argv[0];
  for (;; at++)
    switch (*at) { // FAULT escapes
    case '\0': return 0;
    case '\\':
      if (TWIN(at[1], 1)) at++;
      break;
    default: putchar(*at);
    }
}

static int differ(const char *a, const char *b) {
  while (TWIN(*a &&, ) *a == *b) a++, b++; // FAULT compare
  return *a != *b;
}
CASE(compare) { return argc > 2 && differ(argv[1], argv[2]); }

CASE(suffix) {
  size_t length = strlen(argv[0]);
  return TWIN(length >= 2, length >= 1) && !strcmp(argv[0] + length - 2, ".c"); // FAULT suffix
}

CASE(words) {
  char *copy = checked(strdup(argv[0]));
  for (char *at = copy; *at;) { // FAULT words
    at += strcspn(at, " ");
    if (TWIN(*at, 1)) at++;
  }
  free(copy);
  return 0;
}

CASE(append) {
  char text[80];
  size_t used = 0;
  for (int i = 1; i < argc; i++) {
    int count = snprintf(text + used, TWIN(sizeof text - used, sizeof text), "%s ", argv[i]); // FAULT append
    if (count < 0 || used + count >= sizeof text) return 1;
    used += count;
  }
  return 0;
}

CASE(until_null) {
  for (char **word = argv + 1; *word; word += TWIN(1, 2)) puts(*word); // FAULT until_null
  return 0;
}

CASE(shift) {
  while (--argc > 0) {
    const char *word = *++argv;
    if (word[0] == '-' && word[1] == 'o' && TWIN(argc > 1, argc > 0)) {
      argc--;
      puts(*++argv); // FAULT shift
    }
  }
  return 0;
}

static void print_all(int count, char **words) {
  for (int i = 0; i < count; i++) puts(words[i]); // FAULT the_rest
}
CASE(the_rest) {
  print_all(TWIN(argc - 1, argc), argv + 1);
  return 0;
}
