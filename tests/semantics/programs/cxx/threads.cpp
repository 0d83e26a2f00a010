#include <thread>
int divisor = 1, untouched = 1, result;
int main() {
  std::thread thread([] { divisor = 0; });
  thread.join();
  result = 1 / untouched; // SAFE dbz
  return 1 / divisor; // ALARM dbz
}
