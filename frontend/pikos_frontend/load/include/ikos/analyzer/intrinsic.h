/* Calls that speak to the analyser. Names and signatures match IKOS's, so annotated programs work
 * with both tools. Without __IKOS__, which pikos defines, they all compile to nothing. */

#ifndef PIKOS_IKOS_INTRINSIC_H
#define PIKOS_IKOS_INTRINSIC_H

#ifdef __IKOS__

#include <stddef.h>

#ifdef __cplusplus
#define PIKOS_INTRINSIC extern "C" __attribute__((__nothrow__))
#else
#define PIKOS_INTRINSIC extern __attribute__((__nothrow__))
#endif

/* Properties to prove. */
PIKOS_INTRINSIC void __ikos_assert(int condition);
PIKOS_INTRINSIC void __ikos_check_mem_access(const void *address, size_t size);
PIKOS_INTRINSIC void __ikos_check_string_access(const char *string);

/* Facts to take on trust. */
#define __ikos_assume(condition) { (condition) ? (void)0 : __builtin_unreachable(); }
PIKOS_INTRINSIC void __ikos_assume_mem_size(const void *address, size_t size);

/* Any value. Forgotten memory may be uninitialised; abstracted memory is initialised. */
PIKOS_INTRINSIC int __ikos_nondet_int(void);
PIKOS_INTRINSIC unsigned __ikos_nondet_uint(void);
PIKOS_INTRINSIC void __ikos_forget_mem(void *address, size_t size);
PIKOS_INTRINSIC void __ikos_abstract_mem(void *address, size_t size);

/* States kept apart by the value of a variable. */
PIKOS_INTRINSIC void __ikos_partitioning_var_int(int variable);
PIKOS_INTRINSIC void __ikos_partitioning_join(void);
PIKOS_INTRINSIC void __ikos_partitioning_disable(void);

/* Debugging. */
PIKOS_INTRINSIC void __ikos_watch_mem(const void *address, size_t size);
PIKOS_INTRINSIC void __ikos_print_invariant(void);
PIKOS_INTRINSIC void __ikos_print_values(const char *description, ...);

#undef PIKOS_INTRINSIC

#else

#define __ikos_assert(condition) ((void)0)
#define __ikos_check_mem_access(address, size) ((void)0)
#define __ikos_check_string_access(string) ((void)0)
#define __ikos_assume(condition) {}
#define __ikos_assume_mem_size(address, size) ((void)0)
#define __ikos_nondet_int() 0
#define __ikos_nondet_uint() 0u
#define __ikos_forget_mem(address, size) ((void)0)
#define __ikos_abstract_mem(address, size) ((void)0)
#define __ikos_partitioning_var_int(variable) ((void)0)
#define __ikos_partitioning_join() ((void)0)
#define __ikos_partitioning_disable() ((void)0)
#define __ikos_watch_mem(address, size) ((void)0)
#define __ikos_print_invariant() ((void)0)
#define __ikos_print_values(...) ((void)0)

#endif
#endif
