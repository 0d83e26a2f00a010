// Indices, lengths and block sizes that are known only at run time.
#include "twin.h"

CASE(fill_then_sum) {
  size_t n = up_to(5000);
  long *squares = checked(malloc(n * sizeof *squares)), last = 0;
  for (size_t i = 0; i < n; i++) squares[i] = (long)i;
  for (size_t i = 0; TWIN(i < n, i <= n); i++) last ^= squares[i]; // FAULT fill_then_sum
  return last == 0;
}

CASE(walk_by_pointer) {
  int n = (int)up_to(300);
  short *first = checked(calloc(n, sizeof *first)), *end = first + TWIN(n, n + 1);
  for (short *at = first; at != end; at++) *at = 1; // FAULT walk_by_pointer
  return 0;
}

CASE(count_down) {
  size_t n = up_to(1 << 20);
  int *a = checked(malloc(n * sizeof *a));
  for (size_t i = n; i-- > 0;) a[TWIN(i, i + 1)] = 0; // FAULT count_down
  return 0;
}

CASE(reverse) {
  int n = (int)up_to(999);
  int *a = checked(calloc(n, sizeof *a));
  for (int i = 0, j = TWIN(n - 1, n); i < j; i++, j--) {
    int kept = a[j]; // FAULT reverse
    a[j] = a[i];
    a[i] = kept;
  }
  return 0;
}

static int find(const int *a, int n, int key) {
  int low = 0, high = TWIN(n - 1, n);
  while (low <= high) {
    int middle = (low + high) / 2;
    if (a[middle] == key) return middle; // FAULT bisect
    if (a[middle] < key) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}
CASE(bisect) {
  int n = (int)up_to(4000);
  int *a = checked(calloc(n, sizeof *a)), at = find(a, n, rand());
  return at < 0 ? 0 : a[at];
}

CASE(bubble_sort) {
  int n = (int)up_to(500);
  int *a = checked(malloc(n * sizeof *a));
  for (int i = 0; i < n; i++) a[i] = rand();
  for (int i = 0; i < n; i++)
    for (int j = 0; j < TWIN(n - i - 1, n - i); j++)
      if (a[j] > a[j + 1]) { // FAULT bubble_sort
        int kept = a[j];
        a[j] = a[j + 1];
        a[j + 1] = kept;
      }
  return 0;
}

static void quicksort(int *a, int low, int high) {
  if (low >= high) return;
  int pivot = a[high], split = low; // FAULT sort_recursively
  for (int i = low; i < high; i++)
    if (a[i] < pivot) {
      int kept = a[i];
      a[i] = a[split];
      a[split++] = kept;
    }
  a[high] = a[split];
  a[split] = pivot;
  quicksort(a, low, split - 1);
  quicksort(a, split + 1, high);
}
CASE(sort_recursively) {
  int n = (int)up_to(500);
  int *a = checked(calloc(n, sizeof *a));
  for (int i = 0; i < n; i++) a[i] = rand();
  quicksort(a, 0, TWIN(n - 1, n));
  return 0;
}

CASE(sift_up) {
  size_t n = up_to(700);
  int *heap = checked(calloc(n, sizeof *heap));
  for (size_t next = 0; next < n; next++) heap[next] = rand();
  for (size_t at = 0; TWIN(2 * at + 1 < n, 2 * at < n);) {
    size_t child = 2 * at + 1;
    if (heap[child] < heap[at]) break; // FAULT sift_up
    if (child + 1 < n && heap[child + 1] > heap[child]) child++;
    at = child;
  }
  return 0;
}

CASE(merge_two) {
  size_t n = up_to(100), m = up_to(100), i = 0, j = 0, k = 0;
  int *a = checked(calloc(n, sizeof *a)), *b = checked(calloc(m, sizeof *b));
  int *both = checked(malloc((TWIN(n + m, n + m - 1)) * sizeof *both));
  while (i < n && j < m) both[k++] = rand() & 1 ? a[i++] : b[j++];
  while (i < n) both[k++] = a[i++];
  while (j < m) both[k++] = b[j++]; // FAULT merge_two
  return 0;
}

struct queue { int *slots; unsigned capacity, head, count; };
static void enqueue(struct queue *q, int value) {
  if (q->count == q->capacity) return;
  q->slots[(q->head + q->count++) % TWIN(q->capacity, (q->capacity + 1))] = value; // FAULT ring
}
static int dequeue(struct queue *q) {
  if (!q->count) return 0;
  int value = q->slots[q->head];
  if (++q->head == q->capacity) q->head = 0;
  q->count--;
  return value;
}
CASE(ring) {
  struct queue q = {.capacity = up_to(50)};
  q.slots = checked(calloc(q.capacity, sizeof *q.slots));
  for (int c; (c = getchar()) != EOF;)
    if (c & 1) enqueue(&q, c);
    else dequeue(&q);
  return 0;
}

struct reader { const uint8_t *bytes; size_t size, at; };
static bool has(const struct reader *r, size_t count) { return r->size - r->at >= count; }
static int word(struct reader *r) {
  if (!has(r, TWIN(2, 1))) return -1;
  int value = r->bytes[r->at] << 8 | r->bytes[r->at + 1]; // FAULT records
  r->at += 2;
  return value;
}
CASE(records) {
  size_t size = up_to(2000);
  uint8_t *bytes = checked(malloc(size)), copy[256];
  struct reader r = {bytes, fread(bytes, 1, size, stdin), 0};
  for (int length; (length = word(&r)) >= 0 && length < 256 && has(&r, length); r.at += length)
    memcpy(copy, r.bytes + r.at, length);
  return 0;
}

static size_t nested(const char *text, size_t length, size_t at) {
  while (TWIN(at < length, at <= length) && text[at] == '(') { // FAULT brackets
    at = nested(text, length, at + 1);
    if (at < length && text[at] == ')') at++;
  }
  return at;
}
CASE(brackets) {
  size_t size = up_to(400);
  char *text = checked(malloc(size));
  return nested(text, fread(text, 1, size, stdin), 0) > 0;
}

CASE(in_chunks) {
  size_t left = up_to(10000);
  char *at = checked(malloc(left));
  while (left) {
    size_t chunk = TWIN(left < 64 ? left : 64, 64);
    memset(at, 0, chunk); // FAULT in_chunks
    at += chunk;
    left -= chunk;
  }
  return 0;
}

CASE(pairs) {
  uint8_t raw[63] = {0};
  size_t n = fread(raw, 1, sizeof raw, stdin);
  if (TWIN(n % 2, n % 3)) return 1;
  for (size_t i = 0; i < n; i += 2) putchar(raw[i] ^ raw[i + 1]); // FAULT pairs
  return 0;
}

CASE(hexadecimal) {
  size_t n = up_to(100);
  uint8_t *raw = checked(calloc(n, 1));
  char *hex = checked(malloc(TWIN(2 * n + 1, 2 * n)));
  for (size_t i = 0; i < n; i++) {
    hex[2 * i] = "0123456789abcdef"[raw[i] >> 4];
    hex[2 * i + 1] = "0123456789abcdef"[raw[i] & 15];
  }
  hex[2 * n] = 0; // FAULT hexadecimal
  return puts(hex) < 0;
}

CASE(bit_set) {
  size_t bits = up_to(9000);
  uint8_t *set = checked(calloc(TWIN((bits + 7) / 8, bits / 8), 1));
  for (size_t i = 0; i < bits; i++) set[i / 8] |= 1 << i % 8; // FAULT bit_set
  return 0;
}

struct image { size_t width, height; float *pixels; };
static float *pixel(struct image *image, size_t x, size_t y) {
  return &image->pixels[y * image->width + x];
}
CASE(raster) {
  struct image image = {up_to(64), up_to(64), 0};
  image.pixels = checked(calloc(image.width * image.height, sizeof(float)));
  for (size_t y = 0; y < image.height; y++)
    for (size_t x = 0; x < TWIN(image.width, image.height); x++)
      *pixel(&image, x, y) = 1; // FAULT raster
  return 0;
}

CASE(transpose) {
  int rows = (int)up_to(30), columns = (int)up_to(30);
  int *from = checked(calloc(rows, columns * sizeof *from));
  int *to = checked(malloc(sizeof *to * rows * columns));
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < columns; c++)
      to[c * TWIN(rows, columns) + r] = from[r * columns + c]; // FAULT transpose
  return 0;
}

CASE(on_the_stack) {
  int n = (int)up_to(40), sums[n];
  sums[0] = 1;
  for (int i = 1; i < n; i++) sums[i] = sums[TWIN(i - 1, i)] ^ i; // FAULT on_the_stack
  return sums[n - 1] == 0;
}
