/* A Cortex-M program whose interrupt handler collects a line and counts its bytes. */
#include <stdint.h>

#define UART_DATA (*(volatile uint32_t *)0x40004404)

static volatile char line[32];
static volatile unsigned length;
static volatile uint64_t received;

void UART_IRQHandler(void) {
  char next = UART_DATA;
  if (length < sizeof line)
    line[length++] = next;
  received++;
}

int main(void) {
  for (;;) {
    __asm__ volatile("wfi");
    __asm__ volatile("cpsid i" ::: "memory");
    if (length > 0)
      UART_DATA = line[length - 1];
    length = 0;
    __asm__ volatile("cpsie i" ::: "memory");
    UART_DATA = received >> 32;
  }
}
