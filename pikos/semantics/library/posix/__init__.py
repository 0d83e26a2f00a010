"""Models of POSIX, Linux and glibc, and of the libraries that start threads."""
