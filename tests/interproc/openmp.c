extern void __ikos_assert(int);
int total, bare, single, table[8], priv;
#pragma omp threadprivate(priv)
int main(int argc, char **argv) {
  int sum = 0, local = 0, last = 0;
#pragma omp parallel
  {
    bare++; // ALARM race
    local = 1; // ALARM race
    priv = 3;
#pragma omp critical
    total = 1; // SAFE race
#pragma omp critical(other)
    table[0] = 1; // ALARM race
#pragma omp critical
    table[0] = 2; // ALARM race
  }
  __ikos_assert(local == 0); // ALARM prover
  __ikos_assert(priv == 0); // ALARM prover
  bare = 0; // SAFE race
#pragma omp parallel for reduction(+ : sum) lastprivate(last)
  for (int i = 0; i < 9; i++) {
    last = i;
    table[i] = 1; // ALARM boa
    sum += 1;
  }
  __ikos_assert(sum != 9); // ALARM prover
  __ikos_assert(last != 8); // ALARM prover
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < 9; i++)
    table[i] = 1; // ALARM boa
#pragma omp parallel sections
  {
#pragma omp section
    single = 1; // ALARM race
#pragma omp section
    single = 2; // ALARM race
  }
}
