// options: -e case_*
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
extern void __ikos_assert(int);
extern int unknown_descriptor(void);
struct connection { int socket; FILE *log; };

void case_copy(void) {
  struct connection connection = {open("a", O_RDONLY), fopen("b", "w")};
  if (connection.socket < 0 || !connection.log) return;
  struct connection copy = connection;
  close(connection.socket); // SAFE handle
  fputs("closing", copy.log); // SAFE handle
  fclose(connection.log); // SAFE handle
  if (rand()) fsync(copy.socket); // ALARM handle
  else fprintf(copy.log, "late"); // ALARM handle
}
void case_loop(void) {
  while (rand()) {
    int file = open("a", O_RDONLY);
    if (file == -1) continue;
    lseek(file, 0, SEEK_END); // SAFE handle
    close(file); // SAFE handle
  }
}
void case_reset(void) {
  int file = open("a", O_RDONLY);
  if (rand() && file >= 0) {
    close(file);
    file = -1;
  }
  if (file >= 0) close(file); // SAFE handle
}
void case_numbers(void) {
  static char busy[16];
  int file = open("a", O_RDONLY);
  __ikos_assert(file >= -1); // SAFE prover
  __ikos_assert(file != 0); // WARNING prover
  if (file >= 0 && file < 16) busy[file] = 1; // SAFE boa
  if (file >= 0 && file <= 16) busy[file] = 1; // WARNING boa
}
void case_pipe(void) {
  int ends[2];
  if (pipe(ends)) return;
  close(ends[0]);
  write(ends[1], "x", 1); // SAFE handle
  write(ends[0], "x", 1); // ALARM handle
}
void case_adopted(void) {
  int file = open("a", O_RDONLY);
  FILE *stream = file < 0 ? 0 : fdopen(file, "r");
  if (!stream) return;
  fclose(stream); // SAFE handle
  close(file); // ALARM handle
}
void case_borrowed(void) {
  FILE *stream = fopen("a", "r");
  if (!stream) return;
  int file = fileno(stream);
  fsync(file); // SAFE handle
  fclose(stream);
  fsync(file); // ALARM handle
}
void case_widened(void) {
  long file = open("a", O_RDONLY);
  fsync(file); // SAFE handle
  close(file);
  fsync(file); // WARNING handle
}
void case_unknown(void) {
  int file = unknown_descriptor();
  close(file); // SAFE handle
  write(2, "x", 1); // SAFE handle
  close(file); // WARNING handle
}
void case_directory(void) {
  DIR *folder = opendir(".");
  if (!folder) return;
  struct dirent *entry = readdir(folder); // SAFE handle
  if (entry) puts(entry->d_name); // SAFE boa
  closedir(folder);
  if (entry && rand()) puts(entry->d_name); // ALARM boa
  else readdir(folder); // ALARM handle
}
void case_not_memory(void) {
  free(fopen("a", "r")); // ALARM dfa
}
