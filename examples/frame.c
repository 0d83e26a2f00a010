/* A parser of frames, as a library would export it: a length byte, then that many bytes. */
#include <pikos.h>
#include <stddef.h>

static unsigned lengths[4];
static unsigned frames;

int frame_checksum(const unsigned char *bytes, size_t size) {
  PIKOS_READS(bytes, size);
  if (size == 0 || bytes[0] > size)
    return -1;
  unsigned length = bytes[0], sum = 0;
  for (unsigned i = 1; i <= length; i++)
    sum += bytes[i];
  lengths[frames++ % 4] = length;
  return sum & 0xff;
}

unsigned frame_last_length(void) { return lengths[(frames - 1) % 4]; }
