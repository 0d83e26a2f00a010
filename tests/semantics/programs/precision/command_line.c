#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void parse(char **words, int count) {
  for (int i = 1; i < count; i++) {
    int more = i + 1 < count;
    if (!strcmp(words[i], "-a") && more) // SAFE boa,nullity
      puts(words[++i]); // SAFE boa,nullity
    else if (!strcmp(words[i], "-b")) // SAFE boa,nullity
      puts(words[i + 1]); // ALARM nullity
    else if (i < count - 1)
      puts(words[i + 1]); // SAFE boa,nullity
  }
}

static void operands(int argc, char **argv) {
  while (getopt(argc, argv, "a") != -1)
    ;
  if (optind >= argc)
    return;
  puts(argv[optind]); // SAFE boa,nullity
}

static void miscounted(int argc, char **argv) {
  for (int i = 1; i < argc; i++)
    puts(argv[i]); // ALARM nullity
}

static void shifted(int argc, char **argv) {
  for (int i = 1; i < argc; i++)
    puts(argv[i]); // ALARM nullity
}

int main(int argc, char **argv) {
  int any = rand() - 5;
  switch (rand()) {
  case 0: parse(argv, argc); break;
  case 1: operands(argc, argv); break;
  case 2: miscounted(argc, argv); miscounted(rand(), argv); break;
  case 3: shifted(argc, argv + 1); break;
  case 4:
    for (int i = 1; i <= argc; i++)
      puts(argv[i]); // ALARM nullity
    break;
  case 5:
    if (any < argc)
      puts(argv[any]); // ALARM boa
    break;
  case 6:
    if (any >= 0 && (any < argc || rand()))
      puts(argv[any]); // ALARM boa
    break;
  case 7:
    argv[1] = 0;
    for (int i = 1; i < argc; i++)
      puts(argv[i]); // ALARM nullity
    break;
  default:
    for (int i = 0; i < argc; i++)
      puts(argv[i]); // SAFE boa,nullity
  }
}
