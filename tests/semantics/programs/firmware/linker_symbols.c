// options: -e Reset_Handler --target=thumbv7m-none-eabi
#include <string.h>
extern char _sidata, _sdata, _edata;
extern unsigned __bss_start__, __bss_end__;
static int divisor = 1;
int Reset_Handler(void) {
  char *from = &_sidata;
  if (from != &_sdata) memcpy(&_sdata, &_sidata, &_edata - &_sdata); // WARNING boa
  else divisor = 0;
  for (unsigned *at = &__bss_start__; at < &__bss_end__; at++) // SAFE pcmp
    *at = 0; // WARNING boa
  __asm__ volatile("dsb\n wfi" ::: "memory");
  return 1 / divisor; // ALARM dbz
}
