#include <dirent.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>

static FILE *output;

static void reopens(void) {
  FILE *file = fopen("a", "r");
  while (file && rand()) {
    fclose(file); // SAFE boa,handle
    file = fopen("b", "r");
  }
  if (file)
    fgetc(file); // SAFE boa,handle
}

int main(void) {
  FILE *file = fopen("a", "r"), *other = fopen("b", "r");
  DIR *folder = opendir(".");
  struct addrinfo *found;
  output = fopen("c", "w");
  if (!file || !other || !folder || !output || getaddrinfo("localhost", 0, 0, &found))
    return 1;
  reopens();
  fclose(file); // SAFE boa,handle
  fgetc(other); // SAFE boa,handle
  fclose(output);
  closedir(folder);
  freeaddrinfo(found);
  switch (rand()) {
  case 0: return fgetc(file); // ALARM handle
  case 1: return fclose(file); // ALARM handle
  case 2: return fprintf(output, "late"); // ALARM handle
  case 3: return readdir(folder) != 0; // ALARM handle
  case 4: return found->ai_family; // ALARM dfa
  }
  output = stdout;
  return fprintf(output, "fine"); // SAFE boa,handle
}
