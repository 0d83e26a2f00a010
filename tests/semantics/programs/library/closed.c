#include <dirent.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>

static FILE *output;

static void reopens(void) {
  FILE *file = fopen("a", "r");
  while (file && rand()) {
    fclose(file); // SAFE boa,dfa
    file = fopen("b", "r");
  }
  if (file)
    fgetc(file); // SAFE boa,dfa
}

int main(void) {
  FILE *file = fopen("a", "r"), *other = fopen("b", "r");
  DIR *folder = opendir(".");
  struct addrinfo *found;
  output = fopen("c", "w");
  if (!file || !other || !folder || !output || getaddrinfo("localhost", 0, 0, &found))
    return 1;
  reopens();
  fclose(file); // SAFE boa,dfa
  fgetc(other); // SAFE boa,dfa
  fclose(output);
  closedir(folder);
  freeaddrinfo(found);
  switch (rand()) {
  case 0: return fgetc(file); // ALARM dfa
  case 1: return fclose(file); // ALARM dfa
  case 2: return fprintf(output, "late"); // ALARM dfa
  case 3: return readdir(folder) != 0; // ALARM dfa
  case 4: return found->ai_family; // ALARM dfa
  }
  output = stdout;
  return fprintf(output, "fine"); // SAFE boa,dfa
}
