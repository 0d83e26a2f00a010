/* The loop is safe. The store after it is one past the end. */
int main(void) {
    int samples[10];
    int i;
    for (i = 0; i < 10; i++)
        samples[i] = i;
    samples[i] = 0;
    return samples[0];
}
