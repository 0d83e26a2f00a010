// A definition in the program replaces the model.
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
int rand(void) { return 4; }
int main(void) {
  __ikos_assert(rand() == 4); // SAFE prover
}
