/* Runs each case in a child without privileges, in a folder of its own, and prints what it did.
   An object ends where an unmapped page starts, so that no overrun goes unseen. */
enum { PAGE = 4096, MOST_OBJECTS = 8, NOBODY = 65534 };

static FILE *stream;
static DIR *folder;
static int descriptor, socket_end, report, objects;
static struct { unsigned char *bytes, *before; size_t size; int position; } made[MOST_OBJECTS];

static char *object(int position, size_t size, const char *text, size_t length) {
  size_t room = (size + PAGE - 1) / PAGE * PAGE;
  char *pages = mmap(0, room + 16 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  mprotect(pages, room, PROT_READ | PROT_WRITE);
  char *bytes = pages + room - size;
  memcpy(bytes, text, length);
  made[objects].bytes = (unsigned char *)bytes;
  made[objects].before = memcpy(malloc(size), bytes, size);
  made[objects].size = size;
  made[objects++].position = position;
  return bytes;
}

static void saw_nothing(void) { dprintf(report, "1"); }
static void saw_number(long long value) { dprintf(report, "(long long)result == %lldULL", value); }

static void saw_float(double value) {
  if (isfinite(value)) dprintf(report, "result == %a", value);
  else saw_nothing();
}

static void saw_pointer(const void *value) {
  const unsigned char *address = value;
  for (int at = 0; at < objects; at++)
    if (address >= made[at].bytes && address <= made[at].bytes + made[at].size) {
      dprintf(report, "(char *)result == a%d + %td", made[at].position, address - made[at].bytes);
      return;
    }
  dprintf(report, value ? "result != 0" : "result == 0");
}

/* The ends of each object, and of what has changed in it. */
static void saw_bytes(void) {
  for (int at = 0; at < objects; at++) {
    size_t places[4] = {0, made[at].size - 1, 0, 0};
    for (size_t byte = 0; byte < made[at].size; byte++)
      if (made[at].bytes[byte] != made[at].before[byte]) {
        places[2] = places[2] ? places[2] : byte;
        places[3] = byte;
      }
    for (int place = 0; place < 4; place++)
      dprintf(report, " && (unsigned char)a%d[%zu] == %d", made[at].position, places[place],
              made[at].bytes[places[place]]);
  }
}

static void prepare(int number) {
  char name[32];
  int ends[2];
  snprintf(name, sizeof name, "case%d", number);
  if (mkdir(name, 0777) || chmod(name, 0777) || chdir(name)) _exit(2);
  if (geteuid() == 0 && (setgid(NOBODY) || setuid(NOBODY))) _exit(2);
  report = fcntl(1, F_DUPFD, 100);
  int quiet = open("/dev/null", O_RDWR);
  for (int standard = 0; standard < 3; standard++) dup2(quiet, standard);
  descriptor = open("data", O_RDWR | O_CREAT, 0666);
  if (pwrite(descriptor, "12 ab\ncd\n0123456789", 19, 0) < 0) _exit(2);
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) || write(ends[1], "0123456789", 10) < 0) _exit(2);
  socket_end = ends[0];
  stream = fopen("data", "r+");
  folder = opendir(".");
  ualarm(200000, 0);
}

static int run_all(void (*const *cases)(void), int count) {
  for (int number = 0; number < count; number++) {
    int status = 0;
    dprintf(1, "%d ", number);
    if (fork() == 0) {
      prepare(number);
      cases[number]();
      saw_bytes();
      _exit(0);
    }
    wait(&status);
    int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    int is_fault = signal == SIGSEGV || signal == SIGBUS || WEXITSTATUS(status) == EFAULT;
    dprintf(1, " %s\n", is_fault ? "fault" : status ? "skipped" : "returned");
  }
  return 0;
}
