// options: --target=riscv32-unknown-elf --interrupts timer_isr
#include <stdio.h>
static volatile int pending = 1;
void timer_isr(void) { pending = !pending; }
int main(void) {
  __asm__ volatile("csrci mstatus, 8");
  if (pending) printf("%d", 9 / pending); // SAFE dbz
  __asm__ volatile("csrsi mstatus, 8");
  if (pending) printf("%d", 9 / pending); // ALARM dbz
}
