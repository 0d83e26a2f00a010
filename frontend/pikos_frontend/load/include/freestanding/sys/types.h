/* <sys/types.h> for a bare-metal target whose own C library is not installed. */

#pragma once

#include <stddef.h>
#include <stdint.h>

typedef __PTRDIFF_TYPE__ ssize_t;
typedef long off_t;
typedef long long time_t;
typedef unsigned long clock_t;
typedef char *caddr_t;
