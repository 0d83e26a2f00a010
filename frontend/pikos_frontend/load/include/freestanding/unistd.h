/* <unistd.h> for a bare-metal target whose own C library is not installed. */

#pragma once

#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

ssize_t read(int, void *, size_t);
ssize_t write(int, const void *, size_t);

#ifdef __cplusplus
}
#endif
