// options: --target=thumbv6m-none-eabi --interrupts Tick_Handler --mask-functions enter --unmask-functions leave
#include <stdint.h>
#include <string.h>

static volatile uint32_t pending = 1, events;
static volatile uint64_t ticks;
uint32_t out;
void enter(void), leave(void), unknown(void);

static inline uint32_t save(void) {
  uint32_t mask;
  __asm__ volatile("MRS %0, primask" : "=r"(mask));
  __asm__ volatile("cpsid i" ::: "memory");
  return mask;
}
static inline void restore(uint32_t mask) { __asm__ volatile("MSR primask, %0" ::"r"(mask) : "memory"); }

void Tick_Handler(void) { pending = !pending, ticks++, events |= 1; }

int main(void) {
  uint32_t outer = save();
  restore(save());
  if (pending) out = 9 / pending; // SAFE dbz
  out = ticks; // SAFE race
  events &= ~1u; // SAFE race
  restore(outer);
  if (pending) out = 9 / pending; // ALARM dbz
  out = ticks; // WARNING race
  out = events; // SAFE race
  events &= ~1u; // WARNING race
  uint32_t early = pending;
  enter();
  if (early) out = 9 / pending; // ALARM dbz
  if (pending) out = 9 / pending; // SAFE dbz
  leave();
  if (pending) out = 9 / pending; // ALARM dbz
  enter();
  unknown();
  if (pending) out = 9 / pending; // ALARM dbz
}
