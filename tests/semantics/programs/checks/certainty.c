// A fault is an error only if some choice of input surely leads to it.
extern int __ikos_nondet_int(void);
extern void subscribe(void (*)(void));
static int flags[2], cells[4];
static void on_event(void) { cells[7] = 0; } // WARNING boa
int main(void) {
  if (__ikos_nondet_int() > 3) cells[4] = 0; // ERROR boa
  flags[__ikos_nondet_int() & 1] = 1;
  if (flags[0] + flags[1] == 2) cells[5] = 0; // WARNING boa
  if (flags[0]) cells[0] = 1;
  if (__ikos_nondet_int()) cells[6] = 0; // ERROR boa
  subscribe(on_event);
}
