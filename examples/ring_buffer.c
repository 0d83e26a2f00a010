/* Every access is proved safe, however many readings arrive and whatever they are. */
#define CAPACITY 8u

extern int read_sensor(void);

struct ring {
    unsigned next;
    int slots[CAPACITY];
};

static void push(struct ring *ring, int value) {
    ring->slots[ring->next % CAPACITY] = value;
    ring->next++;
}

int main(void) {
    struct ring ring = {0};
    for (int value = read_sensor(); value >= 0; value = read_sensor())
        push(&ring, value);
    return ring.slots[0];
}
