/* <setjmp.h> for a bare-metal target whose own C library is not installed. */

#pragma once

#ifdef __cplusplus
extern "C" {
#endif

typedef long long jmp_buf[48];
int setjmp(jmp_buf);
__attribute__((__noreturn__)) void longjmp(jmp_buf, int);

#ifdef __cplusplus
}
#endif
