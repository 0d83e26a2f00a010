/* Preloaded into each process of a build. If the process may be a compiler, an archiver, a linker
 * or a mover of their files, it logs the command in the form that log.py describes, and no more. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* bash has a getenv of its own, which is not ready this early. */
static const char *variable(char **environment, const char *name) {
  size_t length = strlen(name);
  for (; environment && *environment; environment++)
    if (!strncmp(*environment, name, length) && (*environment)[length] == '=')
      return *environment + length + 1;
  return "";
}

static const char *base_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

/* A launcher or an interpreter may come first. */
static int may_compile(int count, char **words) {
  if (!strncmp(base_name(words[0]), "cc1", 3))
    return 0;
  for (int at = 0; at < count && at < 4; at++) {
    const char *name = base_name(words[at]);
    if (!strchr(name, ' ') && (strstr(name, "cc") || strstr(name, "++") || strstr(name, "clang") ||
                               !strcmp(name, "c89") || !strcmp(name, "c99")))
      return 1;
  }
  return 0;
}

static int may_handle_objects(const char *name) {
  return !strcmp(name, "ar") || strstr(name, "-ar") || !strncmp(name, "ld", 2) ||
         strstr(name, "-ld") || !strcmp(name, "mv") || !strcmp(name, "cp") ||
         !strcmp(name, "ln") || !strcmp(name, "install");
}

static int is_source(const char *word) {
  const char *dot = strrchr(word, '.');
  return word[0] != '-' && dot && dot[1] && strchr("cCi", dot[1]);
}

static void keep_copy(const char *path, const char *record, int position) {
  char name[PATH_MAX + 96], buffer[16384];
  struct stat status;
  if (stat(path, &status) || !S_ISREG(status.st_mode))
    return;
  snprintf(name, sizeof name, "%s.%d", record, position);
  int from = open(path, O_RDONLY), to = open(name, O_WRONLY | O_CREAT | O_EXCL, 0644);
  ssize_t size;
  while ((size = read(from, buffer, sizeof buffer)) > 0 && write(to, buffer, size) == size) {
  }
  if (size)
    unlink(name);
  close(from);
  close(to);
}

static void put(FILE *file, const char *text) { fwrite(text, 1, strlen(text) + 1, file); }

static void log_command(const char *log, int count, char **words, char **environment) {
  char record[PATH_MAX + 64], folder[PATH_MAX];
  struct timespec now;
  int compiles = may_compile(count, words);
  if (!(compiles || may_handle_objects(base_name(words[0]))) || !getcwd(folder, sizeof folder))
    return;
  clock_gettime(CLOCK_MONOTONIC, &now);
  snprintf(record, sizeof record, "%s/%011ld%09ld-%d", log, (long)now.tv_sec, now.tv_nsec,
           (int)getpid());
  FILE *file = fopen(record, "w");
  if (!file)
    return;
  put(file, folder);
  put(file, variable(environment, "CPATH"));
  put(file, variable(environment, "C_INCLUDE_PATH"));
  put(file, variable(environment, "CPLUS_INCLUDE_PATH"));
  for (int at = 0; at < count; at++) {
    fputc(access(words[at], F_OK) ? '-' : '+', file);
    put(file, words[at]);
    if (words[at][0] == '@')
      keep_copy(words[at] + 1, record, at);
    else if (compiles && is_source(words[at]))
      keep_copy(words[at], record, at);
  }
  put(file, "end");
  fclose(file);
}

/* glibc passes a constructor the arguments of main. */
__attribute__((constructor)) static void observe(int count, char **words, char **environment) {
#ifdef __GLIBC__
  int saved = errno;
  const char *log = variable(environment, "PIKOS_SCAN_LOG");
  if (*log && count > 0)
    log_command(log, count, words, environment);
  errno = saved;
#endif
}
