// Conditions that are tested twice, or somewhere else.
#include "twin.h"

CASE(opened_if) {
  FILE *log = NULL;
  if (argc > 1) log = checked(fopen(argv[1], "w"));
  puts("working");
  if (TWIN(argc > 1, argc > 0)) fputs("done", log); // FAULT opened_if
  return 0;
}

static struct { bool counts; int *histogram; } settings;
static void set_up(void) {
  settings.counts = rand() & 1;
  if (settings.counts) settings.histogram = checked(calloc(256, sizeof(int)));
}
CASE(flag_in_memory) {
  set_up();
  for (int c; (c = getchar()) != EOF;)
    if (TWIN(settings.counts, c)) settings.histogram[c] = 1; // FAULT flag_in_memory
  return 0;
}

CASE(found) {
  int best, has_best = 0;
  for (int c; (c = getchar()) != EOF;)
    if (!has_best || c > best) best = c, has_best = 1;
  return TWIN(has_best, argc) ? best : 0; // FAULT found
}

CASE(two_sizes) {
  char small[4], large[400];
  int is_large = rand() & 1;
  char *buffer = is_large ? large : small;
  memset(buffer, 0, TWIN(is_large, argc) ? sizeof large : sizeof small); // FAULT two_sizes
  return 0;
}

CASE(mode) {
  int mode = rand() % 3, divisor = 0;
  switch (mode) {
  case 0: break;
  case 1: divisor = -2; break;
  default: divisor = 5;
  }
  return TWIN(mode != 0, mode != 1) ? 100 / divisor : 0; // FAULT mode
}

static bool is_index(int n) { return n >= 0 && TWIN(n < 10, n <= 10); }
CASE(range_helper) {
  static int seen[10];
  int n = getchar() - '0';
  if (is_index(n)) seen[n] = 1; // FAULT range_helper
  return 0;
}

struct name { size_t length; };
static int is_missing(const struct name *name) { return TWIN(name == NULL, 0); }
CASE(null_helper) {
  static struct name known;
  struct name *names[2] = {&known, NULL}, *name = names[rand() & 1];
  return is_missing(name) ? 0 : name->length > 0; // FAULT null_helper
}

CASE(option_bits) {
  unsigned options = (unsigned)rand();
  int width;
  if (options & 0x10) width = 80;
  for (int c; (c = getchar()) != EOF;)
    if (options & TWIN(0x10, 0x20)) putchar(width); // FAULT option_bits
  return 0;
}

CASE(top_bits) {
  static char lengths[16];
  unsigned char byte = (unsigned char)getchar();
  return byte >> TWIN(4, 5) == 0 ? lengths[byte] : 0; // FAULT top_bits
}

CASE(neighbours) {
  static char board[100 * 100];
  int at = rand() % (100 * 100);
  return at % 100 != TWIN(99, 98) && board[at + 1]; // FAULT neighbours
}

CASE(digit_value) {
  static int tally[10];
  for (int c; (c = getchar()) != EOF;)
    if (TWIN(isdigit(c), isalnum(c))) tally[c - '0'] = 1; // FAULT digit_value
  return 0;
}

static bool parse(const char *text, int *number) {
  if (*text < '0' || *text > '9') return TWIN(false, *text == '-');
  *number = *text - '0';
  return true;
}
CASE(status_then_cleanup) {
  int number;
  bool is_valid = parse(argv[0], &number);
  puts("parsed");
  return is_valid ? number : -1; // FAULT status_then_cleanup
}

static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
CASE(executed) {
  int sum = 0;
  for (int i = 0; i < 3000; i++) sum += i % 7;
  assert(sum == 8994 && fibonacci(20) == TWIN(6765, 6766)); // FAULT executed
  return 0;
}

CASE(not_zero) {
  int step = rand() % 11 - 5;
  return step == TWIN(0, 1) ? 0 : 100 / step; // FAULT not_zero
}
