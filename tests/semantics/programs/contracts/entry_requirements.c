// options: -e case_*
#include <pikos.h>
#include <stddef.h>
#include <string.h>

struct buffer {
  char *bytes;
  size_t size;
};

int case_reads(const char *text, size_t size) {
  PIKOS_READS(text, size);
  int sum = 0;
  for (size_t i = 0; i < size; i++) sum |= text[i]; // SAFE boa,nullity
  return sum | text[size]; // ALARM boa
}
int case_output_is_not_initialised(int *out) {
  PIKOS_WRITES(out, 2 * sizeof *out);
  out[0] = 1; // SAFE boa
  return out[0] / out[1]; // ALARM uva
}
size_t case_string(const char *text) {
  PIKOS_STRING(text);
  size_t length = 0;
  while (text[length]) length++; // SAFE boa
  return strlen(text) + text[length + 1]; // ALARM boa
}
char case_field(const struct buffer *buffer) {
  PIKOS_READS(buffer, sizeof *buffer);
  PIKOS_READS(buffer->bytes, buffer->size);
  if (buffer->size > 3) return buffer->bytes[3]; // SAFE boa,nullity
  return buffer->bytes[0]; // ALARM boa
}
int case_condition(int divisor, int other) {
  PIKOS_REQUIRES(divisor > 0);
  int quotient = 100 / divisor; // SAFE dbz
  return quotient / other; // ALARM dbz
}
int case_arguments_may_alias(int *one, int *other) {
  PIKOS_WRITES(one, sizeof *one);
  PIKOS_WRITES(other, sizeof *other);
  *one = 1;
  int first = 10 / *one; // SAFE dbz
  *other = 0;
  return first / *one; // ALARM dbz
}
int case_aliases_may_be_equal(const char *one, const char *other) {
  PIKOS_READS(one, 1);
  PIKOS_READS(other, 1);
  return 1 / (one != other); // ALARM dbz
}
void case_copy_may_overlap(char *to, const char *from) {
  PIKOS_WRITES(to, 4);
  PIKOS_READS(from, 4);
  memcpy(to, from, 4); // ALARM overlap
}
int case_terminator_may_be_overwritten(char *to, const char *from) {
  PIKOS_STRING(from);
  PIKOS_WRITES(to, 1);
  *to = 'x';
  return strlen(from); // ALARM boa
}
int case_promise(int value) {
  int clamped = value > 9 ? 9 : value;
  PIKOS_ENSURES(clamped < 10); // SAFE prover
  PIKOS_ENSURES(clamped > 0); // ALARM prover
  return clamped;
}
