/* <errno.h> for a bare-metal target whose own C library is not installed. */

#pragma once

#ifdef __cplusplus
extern "C" {
#endif

int *__errno_location(void);
#define errno (*__errno_location())

#define EPERM 1
#define ENOENT 2
#define ESRCH 3
#define EINTR 4
#define EIO 5
#define ENXIO 6
#define E2BIG 7
#define EBADF 9
#define ECHILD 10
#define EAGAIN 11
#define ENOMEM 12
#define EACCES 13
#define EFAULT 14
#define EBUSY 16
#define EEXIST 17
#define ENODEV 19
#define ENOTDIR 20
#define EISDIR 21
#define EINVAL 22
#define ENOSPC 28
#define EPIPE 32
#define EDOM 33
#define ERANGE 34
#define ENODATA 61
#define ENOSYS 88
#define ENOBUFS 105
#define ETIMEDOUT 116
#define EMSGSIZE 122
#define ENOTSUP 134
#define EILSEQ 138
#define EOVERFLOW 139

#ifdef __cplusplus
}
#endif
