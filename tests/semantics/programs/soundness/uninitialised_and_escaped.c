// An escape initialises nothing, and neither does a store that may go elsewhere.
extern int **slot;
extern int *somewhere;
void unknown(void *);

static int after_a_wild_store(void) {
  int set = 1, unset;
  slot[0] = &set;
  slot[1] = &unset;
  *somewhere = 1;
  if (set) // SAFE uva
    return unset + 1; // ALARM uva
  return 0;
}

static int after_unknown_code(void) {
  int result;
  *slot = &result;
  *somewhere = 1;
  unknown(&result);
  return result + 1; // SAFE uva
}

int main(void) { return after_a_wild_store() | after_unknown_code(); }
