/* Contracts. Without __IKOS__, which pikos defines, they compile to nothing.
 *
 * A requirement is assumed when its function is an entry point, and checked at each call. */

#ifndef PIKOS_H
#define PIKOS_H

#ifdef __IKOS__

#ifdef __cplusplus
#define PIKOS_CONTRACT extern "C" __attribute__((__nothrow__))
#else
#define PIKOS_CONTRACT extern __attribute__((__nothrow__))
#endif
PIKOS_CONTRACT __attribute__((__noreturn__)) void __pikos_unmet(const char *condition);
PIKOS_CONTRACT __attribute__((__noreturn__)) void __pikos_broken(const char *condition);
PIKOS_CONTRACT void __pikos_reads(const volatile void *address, __SIZE_TYPE__ size);
PIKOS_CONTRACT void __pikos_writes(const volatile void *address, __SIZE_TYPE__ size);
PIKOS_CONTRACT void __pikos_string(const volatile void *address, __SIZE_TYPE__ unused);
#undef PIKOS_CONTRACT

#define PIKOS_IS_SIZE(size) \
  ((__SIZE_TYPE__)(size) <= (__SIZE_TYPE__)__PTRDIFF_MAX__ ? (void)0 : __pikos_unmet(#size " is a size"))

/* It holds on entry. */
#define PIKOS_REQUIRES(condition) ((condition) ? (void)0 : __pikos_unmet(#condition))
/* The pointer is not null, and has this many initialised bytes to read, or bytes to write. */
#define PIKOS_READS(pointer, size) (PIKOS_IS_SIZE(size), __pikos_reads(pointer, size))
#define PIKOS_WRITES(pointer, size) (PIKOS_IS_SIZE(size), __pikos_writes(pointer, size))
/* It points to a terminated string. */
#define PIKOS_STRING(pointer) __pikos_string(pointer, 0)
/* It holds here: proved in a real body, and assumed in a stub. */
#define PIKOS_ENSURES(condition) ((condition) ? (void)0 : __pikos_broken(#condition))

#else

#define PIKOS_REQUIRES(condition) ((void)0)
#define PIKOS_READS(pointer, size) ((void)0)
#define PIKOS_WRITES(pointer, size) ((void)0)
#define PIKOS_STRING(pointer) ((void)0)
#define PIKOS_ENSURES(condition) ((void)0)

#endif
#endif
