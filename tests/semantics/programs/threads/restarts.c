#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
// Each run of a thread makes another lock at the same site.
struct account { pthread_mutex_t lock; };
struct account *accounts[2];
int count, total;

static void *open_account(void *unused) {
  struct account *fresh = malloc(sizeof *fresh);
  if (!fresh) exit(1);
  pthread_mutex_init(&fresh->lock, 0);
  accounts[count++ & 1] = fresh;
  return 0;
}
static void *deposit(void *argument) {
  struct account *account = argument;
  pthread_mutex_lock(&account->lock);
  total++; // ALARM race
  pthread_mutex_unlock(&account->lock);
  return 0;
}
int main(void) {
  pthread_t opener, a, b;
  for (int i = 0; i < 2; i++) {
    pthread_create(&opener, 0, open_account, 0);
    pthread_join(opener, 0);
  }
  pthread_create(&a, 0, deposit, accounts[0]);
  pthread_create(&b, 0, deposit, accounts[1]);
}
