/* <strings.h> for a bare-metal target whose own C library is not installed. */

#pragma once

#include <string.h>
