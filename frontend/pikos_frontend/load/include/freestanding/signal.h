/* <signal.h> for a bare-metal target whose own C library is not installed. */

#pragma once

typedef int sig_atomic_t;
