#include <getopt.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  int option, total = 0;
  while ((option = getopt(argc, argv, "a:bc:d::e:f")) != -1) {
    switch (option) {
    case 'a':
    case 'e':
      total = atoi(optarg); // SAFE nullity
      break;
    case 'b':
      total = atoi(optarg); // ERROR nullity
      break;
    case 'c':
      return atoi(optarg); // SAFE nullity
    case 'd':
      total = atoi(optarg); // ALARM nullity
      break;
    case 'z':
      total = 1 / total; // DEAD dbz
      break;
    default:
      total = 10 / (option - '?'); // ALARM dbz
    }
  }
  return 10 / total; // ALARM dbz
}
