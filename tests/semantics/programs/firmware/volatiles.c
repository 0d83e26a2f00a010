// options: --target=thumbv7em-none-eabihf --hardware-addresses 0x40000000-0x4000ffff
#include <stdint.h>
#define DMA_ADDRESS (*(volatile uintptr_t *)0x40000010)
static volatile uint8_t mode, set_by_debugger, filled_by_dma[4];
static volatile uint8_t mailbox __attribute__((section(".shared")));
static char table[4];

int main(void) {
  for (volatile int delay = 0; delay < 1000; delay++) __asm__ volatile("nop"); // SAFE sio
  mode = 3, mailbox = 1, filled_by_dma[0] = 0;
  DMA_ADDRESS = (uintptr_t)filled_by_dma;
  filled_by_dma[1] = 0;
  int sum = table[mode]; // SAFE boa
  sum |= table[set_by_debugger]; // ALARM boa
  sum |= table[mailbox]; // ALARM boa
  sum |= table[filled_by_dma[1]]; // ALARM boa
  return sum | *(volatile int *)0x50000000; // WARNING boa
}
