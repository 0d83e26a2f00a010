#include <getopt.h>
#include <stdlib.h>
#include <string.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
int brief;
const struct option options[] = {
    {"brief", no_argument, &brief, 1}, {"size", required_argument, 0, 's'}, {0, 0, 0, 0}};
int main(int argc, char **argv) {
  int option, size = 0;
  do {
    switch (option = getopt_long(argc, argv, "n:v", options, NULL)) {
    case 'n': size = atoi(optarg); break; // SAFE boa,nullity
    case 's': size = strlen(optarg); break; // SAFE boa,nullity
    case 'v': size = atoi(optarg); break; // ALARM nullity
    }
  } while (option != -1);
  __ikos_assert(optind >= 1); // SAFE prover
  __ikos_assert(brief == 0); // ALARM prover
  return size;
}
