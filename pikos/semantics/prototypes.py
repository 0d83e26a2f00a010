"""The types of the modelled functions, so that a program's own `error` is not taken for libc's.

A signature is a result and its parameters: `v` void, `n` a number, `f` a float, `p` a pointer, `_`
any of these, and `.` further arguments. A test compares the table with the headers.
"""

from __future__ import annotations

from typing import Final

from pikos_frontend.ir import FLOAT, INTEGER, POINTER, VOID, Function, Type

_KINDS: Final = {"v": VOID, "n": INTEGER, "f": FLOAT, "p": POINTER}
_TABLE: Final = """
_() pthread_self thrd_current
_(_) duplocale uselocale
_(np_) newlocale
_(p) wctrans wctype
_(pn.) mq_open
_(pp) iconv_open
f() drand48
f(f) acos acosf acosh acoshf asin asinf asinh asinhf atan atanf atanh atanhf cbrt cbrtf ceil ceilf
    cos cosf cosh coshf erf erfc erfcf erff exp exp10 exp10f exp2 exp2f expf expm1 expm1f fabs fabsf
    floor floorf gamma gammaf j0 j0f j1 j1f lgamma lgammaf log log10 log10f log1p log1pf log2 log2f
    logb logbf logf nearbyint nearbyintf rint rintf round roundeven roundevenf roundf significand
    significandf sin sinf sinh sinhf sqrt sqrtf tan tanf tanh tanhf tgamma tgammaf trunc truncf y0
    y0f y1 y1f
f(ff) atan2 atan2f copysign copysignf drem dremf fdim fdimf fmax fmaxf fmin fminf fmod fmodf hypot
    hypotf nextafter nextafterf pow powf remainder remainderf scalb scalbf
f(fff) fma fmaf
f(ffp) remquo remquof
f(fn) ldexp ldexpf scalbln scalblnf scalbn scalbnf
f(fp) frexp frexpf lgamma_r lgammaf_r modf modff
f(nf) jn jnf yn ynf
f(nn) difftime
f(p) atof erand48 nan nanf
f(pp) strtod strtof wcstod wcstof
f(pp_) strtod_l strtof_l wcstod_l wcstof_l
n() _Fork arc4random clearenv clock fcloseall fegetround fork get_avphys_pages get_nprocs
    get_nprocs_conf get_phys_pages getchar getchar_unlocked getdtablesize getegid geteuid getgid
    gethostid getpagesize getpgrp getpid getppid getpt gettid getuid getwchar getwchar_unlocked
    inotify_init lrand48 mrand48 munlockall pause pthread_yield rand random sched_getcpu sched_yield
    setsid vfork
n(_) iconv_close mq_close pthread_cancel pthread_detach thrd_detach timer_delete timer_getoverrun
n(__) pthread_equal thrd_equal
n(_n) pthread_kill pthread_setschedprio
n(_np) pthread_getaffinity_np pthread_setaffinity_np pthread_setschedparam
n(_npp) timer_settime
n(_p) mq_getattr pthread_getattr_np pthread_getcpuclockid pthread_join pthread_tryjoin_np thrd_join
    timer_gettime
n(_pn) pthread_getname_np
n(_pnn) mq_send
n(_pnnp) mq_timedsend
n(_pnp) mq_receive
n(_pnpp) mq_timedreceive
n(_pp) pthread_getschedparam pthread_timedjoin_np
n(_pppp) iconv
n(f) finite finitef ilogb ilogbf isinf isinff isnan isnanf llrint llrintf llround llroundf lrint
    lrintf lround lroundf
n(n) abs alarm arc4random_uniform btowc close dup epoll_create epoll_create1 fchdir fdatasync
    feclearexcept fetestexcept ffs ffsl ffsll fsync getpgid getsid gnu_dev_major gnu_dev_minor
    grantpt group_member gsignal htonl htons imaxabs inotify_init1 isalnum isalpha isascii isatty
    isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper iswalnum iswalpha
    iswblank iswcntrl iswdigit iswgraph iswlower iswprint iswpunct iswspace iswupper iswxdigit
    isxdigit labs llabs malloc_trim mlockall nice ntohl ntohs posix_openpt pthread_key_delete
    pthread_setconcurrency putchar putchar_unlocked putwchar putwchar_unlocked raise
    sched_get_priority_max sched_get_priority_min sched_getscheduler setegid seteuid setgid
    setlogmask setuid sleep sockatmark syncfs sysconf tcdrain tcgetpgrp tcgetsid toascii tolower
    toupper towlower towupper umask unlockpt unshare usleep wctob wcwidth
n(n.) prctl
n(n_) iswctype tolower_l toupper_l towctrans
n(n_n) bind connect
n(n_p) accept getpeername getsockname
n(n_pn) accept4
n(nn) daemon dup2 eventfd fchmod flock fpathconf ftruncate ftruncate64 getpriority gnu_dev_makedev
    inotify_rm_watch kill killpg listen mallopt msgget setns setpgid setregid setreuid shutdown
    siginterrupt tcflow tcflush tcsendbreak tcsetpgrp timerfd_create ualarm
n(nn.) fcntl fcntl64 ioctl
n(nnn) close_range dup3 fchown lockf lockf64 lseek lseek64 posix_fallocate posix_fallocate64
    readahead semget setpriority setresgid setresuid shmget socket tgkill
n(nnnn) fallocate fallocate64 posix_fadvise posix_fadvise64 sync_file_range tee
n(nnnp) epoll_ctl socketpair
n(nnnpn) setsockopt
n(nnnpp) getsockopt
n(nnp) sched_getaffinity sched_setaffinity sched_setscheduler tcsetattr
n(nnpn) sendfile64 waitid
n(nnpp) clock_nanosleep prlimit prlimit64 timerfd_settime
n(np) clock_getcpuclockid clock_getres clock_gettime clock_settime eventfd_read fputc fputc_unlocked
    fputwc fputwc_unlocked fremovexattr fstat fstat64 fstatfs fstatfs64 fstatvfs fstatvfs64 futimens
    futimes getgroups getitimer getrlimit getrlimit64 getrusage pthread_setcancelstate
    pthread_setcanceltype pthread_setspecific putc putc_unlocked putw putwc putwc_unlocked
    sched_getparam sched_setparam setgroups setrlimit setrlimit64 tcgetattr timerfd_gettime tss_set
    ungetc ungetwc
n(np.) dprintf
n(np_) vdprintf
n(npn) confstr flistxattr getdents64 inotify_add_watch mkdirat mkfifoat ptsname_r read readv recvmsg
    semop sendmsg signalfd ttyname_r unlinkat waitpid write writev
n(npn.) openat openat64
n(npnn) epoll_wait faccessat fchmodat mknodat pread pread64 preadv preadv64 pwrite pwrite64 pwritev
    pwritev64 recv send
n(npnn_n) sendto
n(npnn_p) recvfrom
n(npnnn) fchownat
n(npnnp) epoll_pwait statx
n(npnp) renameat semtimedop wait4
n(npnpn) linkat renameat2
n(npnpnn) copy_file_range splice
n(npp) futimesat getopt inet_pton pthread_sigmask setitimer sigaction sigprocmask
n(nppn) fgetxattr fstatat fstatat64 readlinkat regerror utimensat
n(nppnn) fsetxattr
n(nppnp) getgrgid_r getpwuid_r
n(npppnp) getservbyport_r
n(npppp) getopt_long getopt_long_only select
n(nppppp) pselect
n(p) _setjmp at_quick_exit atexit atoi atol atoll cfgetispeed cfgetospeed chdir chroot closedir
    cnd_broadcast cnd_init cnd_signal dirfd dlclose endmntent fclose feof feof_unlocked ferror
    ferror_unlocked fflush fflush_unlocked fgetc fgetc_unlocked fgetwc fgetwc_unlocked fileno
    fileno_unlocked ftell ftello ftello64 ftime ftrylockfile getc getc_unlocked getw getwc
    getwc_unlocked if_nametoindex inet_addr inet_network jrand48 malloc_usable_size mbsinit mkstemp
    mkstemp64 mktime mq_unlink mtx_lock mtx_trylock mtx_unlock nrand48 pclose pipe
    pthread_attr_destroy pthread_attr_init pthread_barrier_destroy pthread_barrier_wait
    pthread_cond_broadcast pthread_cond_destroy pthread_cond_signal pthread_condattr_destroy
    pthread_condattr_init pthread_mutex_destroy pthread_mutex_lock pthread_mutex_trylock
    pthread_mutex_unlock pthread_mutexattr_destroy pthread_mutexattr_init pthread_rwlock_destroy
    pthread_rwlock_rdlock pthread_rwlock_tryrdlock pthread_rwlock_trywrlock pthread_rwlock_unlock
    pthread_rwlock_wrlock pthread_rwlockattr_destroy pthread_rwlockattr_init pthread_spin_destroy
    pthread_spin_lock pthread_spin_trylock pthread_spin_unlock putenv puts rand_r remove rmdir
    rpmatch sem_destroy sem_post sem_trywait sem_unlink sem_wait setjmp shm_unlink sigemptyset
    sigfillset sigisemptyset sigpending sigsuspend strlen sysinfo system telldir time timegm
    timelocal times umount uname unlink unsetenv utmpname utmpxname wait wcslen
n(p.) printf scanf wprintf wscanf
n(p_) vprintf vscanf vwprintf vwscanf
n(pn) access backtrace cfsetispeed cfsetospeed cfsetspeed chmod creat creat64 eaccess euidaccess
    ftok fwide getdomainname getentropy gethostname getloadavg getlogin_r initgroups lchmod mblen
    memfd_create mkdir mkfifo mkostemp mkostemp64 mkstemps mlock mtx_init munlock munmap pathconf
    pipe2 pthread_attr_setdetachstate pthread_attr_setguardsize pthread_attr_setinheritsched
    pthread_attr_setschedpolicy pthread_attr_setscope pthread_attr_setstacksize
    pthread_condattr_setclock pthread_condattr_setpshared pthread_mutexattr_setprotocol
    pthread_mutexattr_setpshared pthread_mutexattr_setrobust pthread_mutexattr_settype
    pthread_rwlockattr_setkind_np pthread_rwlockattr_setpshared pthread_spin_init setdomainname
    sethostname sigaddset sigdelset sigismember strnlen timespec_get truncate truncate64 umount2
    wcsnlen wcswidth wctomb
n(pn.) open open64
n(pnn) chown fseek fseeko fseeko64 getrandom lchown madvise mknod mkostemps mprotect msync poll
    posix_madvise posix_memalign sem_init shm_open
n(pnnp) fread fread_unlocked fwrite fwrite_unlocked
n(pnnppnpp) gethostbyaddr_r
n(pnp) mbrlen pthread_attr_setaffinity_np pthread_mutex_clocklock symlinkat wait3 wcrtomb
n(pnp.) snprintf swprintf
n(pnp_) vsnprintf vswprintf
n(pnpnpnn) getnameinfo
n(pnpp) getgrouplist ppoll strftime wcsftime
n(pnpp_) strftime_l
n(pp) alphasort alphasort64 cnd_wait execv execvp fgetpos fgetpos64 fputs fputs_unlocked fputws
    fputws_unlocked fsetpos fsetpos64 gettimeofday inet_aton link lremovexattr lstat lstat64 lutimes
    mtx_timedlock nanosleep on_exit pthread_attr_getdetachstate pthread_attr_getguardsize
    pthread_attr_getinheritsched pthread_attr_getschedparam pthread_attr_getschedpolicy
    pthread_attr_getscope pthread_attr_getstacksize pthread_attr_setschedparam pthread_cond_init
    pthread_cond_wait pthread_key_create pthread_mutex_init pthread_mutex_timedlock
    pthread_mutexattr_getpshared pthread_mutexattr_gettype pthread_once pthread_rwlock_init
    pthread_rwlock_timedrdlock pthread_rwlock_timedwrlock removexattr rename sem_getvalue
    sem_timedwait settimeofday sigwait sigwaitinfo stat stat64 statfs statfs64 statvfs statvfs64
    strcasecmp strcmp strcoll strcspn strspn strverscmp symlink thrd_sleep tss_create utime utimes
    versionsort versionsort64 wcscasecmp wcscmp wcscoll wcscspn wcsspn
n(pp.) asprintf execl execle execlp fprintf fscanf fwprintf fwscanf sprintf sscanf swscanf
n(pp_) strcasecmp_l strcoll_l vasprintf vfprintf vfscanf vfwprintf vfwscanf vsprintf vsscanf
    vswscanf wcscasecmp_l wcscoll_l
n(ppn) bcmp fnmatch ftw ftw64 listxattr llistxattr mbstowcs mbtowc memcmp pthread_barrier_init
    readlink regcomp setenv strncasecmp strncmp strtoimax strtol strtoll strtoq strtoul strtoull
    strtoumax strtouq strxfrm wcsncasecmp wcsncmp wcstoimax wcstol wcstoll wcstombs wcstoul wcstoull
    wcstoumax wcsxfrm wmemcmp
n(ppn_) strncasecmp_l strtol_l strtoll_l strtoul_l strtoull_l strxfrm_l wcsncasecmp_l wcstol_l
    wcstoll_l wcstoul_l wcstoull_l wcsxfrm_l
n(ppnn) nftw nftw64 setvbuf
n(ppnnp) mbsnrtowcs wcsnrtombs
n(ppnp) getdelim mbrtowc mbsrtowcs pthread_cond_clockwait wcsrtombs
n(ppnpn) regexec
n(ppp) cnd_timedwait execve execvpe getline getresgid getresuid pthread_cond_timedwait readdir64_r
    readdir_r sigandset sigorset sigtimedwait thrd_create
n(pppn) getxattr lgetxattr
n(pppnn) lsetxattr setxattr
n(pppnp) getgrnam_r getpwnam_r
n(pppnpp) gethostbyname_r
n(pppp) getaddrinfo innetgr pthread_create scandir scandir64
n(ppppnp) getservbyname_r
n(ppppp) openpty
p() dlerror get_current_dir_name getgrent gethostent getlogin getnetent getprotoent getpwent
    getservent getusershell getutent getutxent gnu_get_libc_release gnu_get_libc_version localeconv
    tmpfile tmpfile64
p(n) fdopendir gai_strerror getgrgid getprotobynumber getpwuid hstrerror malloc nl_langinfo
    pthread_getspecific ptsname pvalloc sigabbrev_np sigdescr_np strerror strerrordesc_np
    strerrorname_np strsignal tss_get ttyname valloc
p(n_) strerror_l
p(nn) aligned_alloc calloc getnetbyaddr memalign
p(np) fdopen getservbyport if_indextoname setlocale signal sigset ssignal sysv_signal
p(nppn) inet_ntop
p(p) asctime basename canonicalize_file_name ctermid ctime getenv getgrnam gethostbyname getmntent
    getnetbyname getpass getprotobyname getpwnam gettext gmtime localtime mkdtemp mktemp opendir
    readdir readdir64 secure_getenv strdup textdomain tmpnam wcsdup
p(pn) dlopen getcwd gethostbyname2 index rawmemchr realloc rindex strchr strchrnul strndup strrchr
    wcschr wcschrnul wcsrchr
p(pnn) gethostbyaddr memchr memrchr memset reallocarray wmemchr wmemset
p(pnnnnn) mmap mmap64
p(pnp) fgets fgets_unlocked fgetws fgetws_unlocked fmemopen
p(pnpn) memmem
p(pp) asctime_r bind_textdomain_codeset bindtextdomain crypt ctime_r dgettext dlsym fopen fopen64
    getservbyname gmtime_r hasmntopt localtime_r open_memstream open_wmemstream popen realpath
    setmntent stpcpy strcasestr strcat strcpy strpbrk strsep strstr strtok tempnam wcpcpy wcscat
    wcscpy wcspbrk wcsstr wcswcs
p(ppn) dcgettext memcpy memmove mempcpy ngettext stpncpy strncat strncpy wcpncpy wcsncat wcsncpy
    wmemcpy wmemmove wmempcpy
p(ppnn) memccpy
p(ppnnp) bsearch
p(ppp) freopen freopen64 strptime strtok_r wcstok
p(pppn) dngettext
p(pppnn) dcngettext
p(pppnp) lfind
v() abort closelog endgrent endhostent endnetent endprotoent endpwent endservent endusershell
    endutent endutxent pthread_testcancel setgrent setpwent setusershell setutent setutxent sync
    thrd_yield tzset
v(_) freelocale
v(fpp) sincos sincosf
v(n) _Exit _exit closefrom exit quick_exit sethostent setnetent setprotoent setservent srand srand48
    srandom thrd_exit tss_delete
v(nnp.) error
v(nnpnp.) error_at_line
v(np) psignal
v(np.) err errx syslog
v(np_) verr verrx vsyslog
v(p) cfmakeraw clearerr clearerr_unlocked cnd_destroy flockfile free freeaddrinfo funlockfile herror
    mtx_destroy perror pthread_exit regfree rewind rewinddir setlinebuf
v(p.) warn warnx
v(p_) vwarn vwarnx
v(pn) _longjmp arc4random_buf bzero explicit_bzero longjmp seekdir siglongjmp
v(pnn) backtrace_symbols_fd openlog
v(pnnp) qsort
v(pp) call_once setbuf
v(ppn) bcopy setbuffer swab
"""


def _read_table() -> dict[str, str]:
    signatures: dict[str, str] = {}
    signature = ""
    for word in _TABLE.split():
        if word.endswith(")"):
            signature = word
        else:
            signatures[word] = signature
    return signatures


SIGNATURES: Final = _read_table()


def _is_kind(letter: str, type: Type) -> bool:
    return letter == "_" or _KINDS[letter] == type.kind


def admits(name: str, function: Function) -> bool:
    """Whether the declaration may be that of the library's function of this name."""
    signature = SIGNATURES.get(name)
    if signature is None or (function.variadic and not function.parameters):
        return True
    letters = signature[2:-1].removesuffix(".")
    given = function.parameters
    if len(given) != len(letters) and not (signature.endswith(".)") and len(given) > len(letters)):
        return False
    pairs = zip(signature[0] + letters, [function.type, *given], strict=False)
    return all(_is_kind(letter, type) for letter, type in pairs)


def admits_call(name: str, arguments: list[Type]) -> bool:
    """Without a prototype. Old C passes 0 for null, but never an address for a number."""
    letters = SIGNATURES.get(name, "v()")[2:-1]
    pairs = zip(letters, arguments, strict=False)
    return not any(letter == "n" and type.kind == POINTER for letter, type in pairs)
