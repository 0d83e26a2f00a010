// options: --target=avr -mmcu=atmega328p --interrupts __vector_* --hardware-addresses 0x20-0xff
#include <stdint.h>
#include <string.h>
#define SREG (*(volatile uint8_t *)0x5f)
#define UDR (*(volatile uint8_t *)0xc6)
static volatile uint16_t received;
static volatile uint8_t head;
static char line[16];

__attribute__((signal)) void __vector_18(void) {
  line[head] = UDR; // SAFE boa
  head = (head + 1) % sizeof line;
  received++;
}
int main(void) {
  uint8_t status = SREG;
  __asm__ volatile("cli" ::: "memory");
  UDR = received; // SAFE race
  memset(line, 0, sizeof line); // SAFE boa,race
  SREG = status;
  UDR = received; // WARNING race
  return line[UDR]; // ALARM boa
}
