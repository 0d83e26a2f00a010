#include <stdlib.h>

static void fill(int *samples, int count) {
    for (int i = 0; i <= count; i++)
        samples[i] = i;
}

static int mean(int total, int count) { return total / count; }

int main(int argc, char **argv) {
    int *samples = malloc(40 * sizeof(int));
    if (!samples)
        return 1;
    if (argc > 3)
        fill(samples, argc);
    return mean(7, 0);
}
