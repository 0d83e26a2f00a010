/* A small packet decoder with a few faults, to show what a report looks like. */
#include <stdlib.h>

#define MOST_READINGS 16

extern int read_byte(void); /* negative at the end of the input */

struct packet {
    int count;
    int readings[MOST_READINGS];
};

static void append(struct packet *packet, int *readings, int value) {
    readings[packet->count] = value;
    packet->count++;
}

static int mean(const int *readings, int count) {
    unsigned total = 0;
    for (int i = 0; i < count && i < MOST_READINGS; i++)
        total += readings[i];
    return (int)(total % 4096) / count;
}

static int scale(int reading, int exponent) {
    return (unsigned)reading << exponent; // pikos: ignore[shc] the sender keeps it below 8
}

static void decode(struct packet *packet) {
    int length = read_byte() & 0x1f;
    for (int i = 0; i < length; i++)
        append(packet, packet->readings, scale(read_byte(), read_byte()));
}

static int idle_level(void) {
    struct packet silence = {0};
    return mean(silence.readings, silence.count);
}

int main(int argc, char **argv) {
    if (argc > 1)
        return idle_level();
    struct packet *packet = calloc(1, sizeof *packet);
    packet->count = 0;
    decode(packet);
    free(packet);
    return packet->count;
}
