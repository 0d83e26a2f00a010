#include <pthread.h>
#include <stdatomic.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER, other = PTHREAD_MUTEX_INITIALIZER;
pthread_rwlock_t readers = PTHREAD_RWLOCK_INITIALIZER;
pthread_once_t once = PTHREAD_ONCE_INIT;
int guarded, bare, split, tried, listed, misread, configured, lazy, own_lock;
atomic_int counter;
_Thread_local int mine;
struct { int left, right; } halves;

static void initialise(void) {
  lazy = 1; // SAFE race
}
static void *worker(void *choice) {
  pthread_mutex_lock(&lock);
  guarded = configured; // SAFE race
  pthread_mutex_unlock(&lock);
  bare = 1; // ALARM race
  pthread_mutex_t *either = choice ? &lock : &other;
  pthread_mutex_lock(either);
  split = 1; // ALARM race
  pthread_mutex_unlock(either);
  if (pthread_mutex_trylock(&lock) == 0) {
    guarded = 2; // SAFE race
    pthread_mutex_unlock(&lock);
  } else
    tried = 1; // ALARM race
  pthread_rwlock_rdlock(&readers);
  misread = // ALARM race
    listed; // SAFE race
  pthread_rwlock_unlock(&readers);
  pthread_mutex_t local = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&local);
  own_lock = 1; // ALARM race
  pthread_mutex_unlock(&local);
  counter++; // SAFE race
  mine++; // SAFE race,sio
  pthread_once(&once, initialise);
  return lazy + halves.left ? 0 : choice; // SAFE race
}
int main(void) {
  pthread_t a, b;
  configured = 3; // SAFE race
  pthread_create(&a, 0, worker, 0);
  pthread_create(&b, 0, worker, &a);
  halves.right = 1; // SAFE race
  pthread_rwlock_wrlock(&readers);
  listed = 1; // SAFE race
  pthread_rwlock_unlock(&readers);
  pthread_join(a, 0);
  int early = bare; // ALARM race
  pthread_join(b, 0);
  return early + bare + guarded; // SAFE race
}
