#include <atomic>
#include <condition_variable>
#include <mutex>
#include <pthread.h>
#include <thread>
extern "C" void __ikos_assert(int);
std::mutex mutex;
std::condition_variable changed;
std::atomic<int> ticks;
int guarded, bare, dropped, unwound, table[4];

struct Token {
  bool is_live = true;
  Token() = default;
  Token(Token &&other) { other.is_live = false; }
  ~Token() {
    if (is_live) dropped = 1; // ALARM race
  }
};
struct Mark {
  ~Mark() { unwound = 1; }
};
struct Lazy {
  int value;
  Lazy() {
    value = 1; // SAFE race
  }
};
static int lazy() {
  static Lazy once;
  return once.value; // SAFE race
}
static void work() {
  ticks++;
  bare = lazy(); // ALARM race
  std::lock_guard<std::mutex> hold(mutex);
  guarded = 1; // SAFE race
  changed.notify_one();
}
static void *leave(void *) {
  Mark mark;
  pthread_exit(nullptr);
}
int main() {
  pthread_t leaver;
  pthread_create(&leaver, nullptr, leave, nullptr);
  pthread_join(leaver, nullptr);
  __ikos_assert(unwound == 0); // ALARM prover

  std::thread first(work), second([token = Token()] { work(); });
  dropped = 0; // ALARM race
  __ikos_assert(ticks == 0); // ALARM prover
  {
    std::unique_lock<std::mutex> hold(mutex);
    guarded = 0;
    changed.wait(hold);
    __ikos_assert(guarded == 0); // ALARM prover
    guarded = 2; // SAFE race
  }
  first.join();
  second.join();
  __ikos_assert(dropped == 0); // ALARM prover
}
