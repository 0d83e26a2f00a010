// Functions of the program's own, with the names of the library's.
extern void __ikos_assert(int);
extern int errx();
extern void listen(int *queue, int more);
int main(void) {
  int level = 0, queue = 0;
  listen(&queue, 1); // WARNING sound
  __ikos_assert(queue == 0); // WARNING prover
  errx("disk", "full"); // WARNING sound
  __ikos_assert(level == 0); // SAFE prover
  return 0;
}
