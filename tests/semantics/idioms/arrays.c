// Arrays that are filled in part, and tables that end in a sentinel.
#include "twin.h"

CASE(digits) {
  char digits[24];
  int count = 0;
  for (unsigned rest = (unsigned)rand(); rest && count < 24; rest /= 10)
    digits[count++] = (char)('0' + rest % 10);
  while (count > 0) putchar(digits[TWIN(--count, count--)]); // FAULT digits
  return 0;
}

struct stack { int depth; long items[64]; };
static void push(struct stack *s, long item) {
  if (s->depth < 64) s->items[s->depth++] = item;
}
static long pop(struct stack *s) {
  return s->depth > 0 ? s->items[TWIN(--s->depth, s->depth--)] : 0; // FAULT push_and_pop
}
CASE(push_and_pop) {
  struct stack s;
  s.depth = 0;
  for (int c; (c = getchar()) != EOF;)
    if (c == '+') printf("%ld", pop(&s));
    else push(&s, c);
  return 0;
}

CASE(fields) {
  struct { char tag; double weight; } rows[200];
  int count = 0;
  for (int c; count < 200 && (c = getchar()) != EOF; count++) {
    rows[count].tag = (char)c;
    if (TWIN(1, c)) rows[count].weight = c;
  }
  for (int i = 0; i < count; i++) printf("%c %f", rows[i].tag, rows[i].weight); // FAULT fields
  return 0;
}

static size_t read_all(int *into, size_t room) {
  size_t count = 0;
  for (int c; count < room && (c = getchar()) != EOF;)
    if (c != ' ') into[count++] = c;
  return TWIN(count, room);
}
CASE(filled_by_callee) {
  int samples[500];
  size_t count = read_all(samples, 500);
  for (size_t i = 0; i < count; i++) putchar(samples[i]); // FAULT filled_by_callee
  return 0;
}

CASE(cleared) {
  size_t n = up_to(3000);
  unsigned *counts = checked(malloc(n * sizeof *counts));
  memset(counts, 0, TWIN(n * sizeof *counts, n));
  counts[(size_t)rand() % n]++; // FAULT cleared
  return 0;
}

CASE(not_null_so_far) {
  static const char *names[40];
  int count = 0;
  for (int i = 1; i < argc && count < 40; i++)
    if (argv[i][0] != '-') names[count++] = argv[i];
  for (int i = 0; i < TWIN(count, 40); i++) puts(names[i]); // FAULT not_null_so_far
  return 0;
}

static const struct { int code; const char *text; } errors[] = {
    {1, "a"}, {2, "b"}, {4, "c"}, {5, "d"}, {7, "e"}, {9, "f"}, {11, "g"}, {12, "h"}, {13, "i"},
    {14, "j"}, {17, "k"}, {19, "l"}, {20, "m"}, {22, "n"}, {28, "o"}, {30, "p"}, {32, "q"},
    {TWIN(-1, 0), 0}};
CASE(sentinel) {
  for (int i = 0; errors[i].code >= 0; i++) // FAULT sentinel
    if (errors[i].code == argc) return puts(errors[i].text) < 0;
  return 0;
}

CASE(schedule) {
  uint32_t words[80];
  for (int i = 0; i < 16; i++) words[i] = (uint32_t)rand();
  for (int i = 16; i < 80; i++)
    words[i] = words[i - 3] + words[TWIN(i - 16, i)]; // FAULT schedule
  return words[79] == 0;
}

struct command { const char *name; int (*run)(int); };
static int twice(int n) { return n & 2; }
static int once(int n) { return n & 1; }
#define COMMAND(f) \
  static const struct command f##_command __attribute__((used, section("commands"))) = {#f, f}
COMMAND(once);
COMMAND(twice);
extern const struct command __start_commands[], __stop_commands[];
CASE(linker_section) {
  for (const struct command *at = __start_commands; TWIN(at <, at <=) __stop_commands; at++)
    if (!strcmp(at->name, argv[0])) return at->run(argc); // FAULT linker_section
  return 0;
}
