// options: --target=thumbv7m-none-eabi --interrupts Low_Handler,Peer_Handler,High_Handler:2,NMI_Handler:9
static volatile unsigned by_peer = 1, by_high = 1, by_low = 1, by_nmi = 1;
unsigned out[4];

void Peer_Handler(void) { by_peer = 0; }
void NMI_Handler(void) { by_nmi = 0; }
void High_Handler(void) {
  by_high = 0;
  if (by_low) out[0] = 9 / by_low; // SAFE dbz
}
void Low_Handler(void) {
  by_low = !by_low;
  if (by_peer) out[1] = 9 / by_peer; // SAFE dbz
  if (by_high) out[1] = 9 / by_high; // ALARM dbz
}
int main(void) {
  for (;;) {
    __asm__ volatile("cpsid i" ::: "memory");
    if (by_high) out[2] = 9 / by_high; // SAFE dbz
    if (by_nmi) out[2] = 9 / by_nmi; // ALARM dbz
    __asm__ volatile("cpsie i\n isb" ::: "memory");
  }
}
