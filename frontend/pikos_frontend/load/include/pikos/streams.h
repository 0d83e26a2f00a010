/* The standard, string and file streams. They hold no text: a read gives any value, or fails.
   A program with a stream buffer of its own does not compile here, and gets the real headers. */

#pragma once

#include <stdexcept>
#include <typeinfo>

#include "locale.h"

PIKOS_BEGIN_STD

#ifdef _LIBCPP_VERSION
using streamsize = ptrdiff_t;
template <class State> class fpos {
  streamoff _offset;

public:
  fpos(streamoff offset = 0) : _offset(offset) {}
  operator streamoff() const { return _offset; }
};
#endif

class ios_base {
public:
  struct failure : runtime_error { using runtime_error::runtime_error; };
  struct Init {};
  using fmtflags = unsigned;
  using iostate = unsigned;
  using openmode = unsigned;
  enum seekdir { beg, cur, end };
  static constexpr inline fmtflags boolalpha = 1, dec = 2, fixed = 4, hex = 8, internal = 16, left = 32, oct = 64,
      right = 128, scientific = 256, showbase = 512, showpoint = 1024, showpos = 2048, skipws = 4096, unitbuf = 8192,
      uppercase = 16384, adjustfield = left | right | internal, basefield = dec | oct | hex, floatfield = fixed | scientific;
  static constexpr inline iostate goodbit = 0, badbit = 1, eofbit = 2, failbit = 4;
  static constexpr inline openmode app = 1, ate = 2, binary = 4, in = 8, out = 16, trunc = 32;

  bool _has_failed = false;  // surely; any stream may have
  bool _throws = false;
  constexpr ios_base() noexcept {}
  ios_base(ios_base &&) = default;
  ios_base &operator=(ios_base &&) = default;
  virtual ~ios_base() {}

  fmtflags flags(fmtflags = 0) const { return __pikos_any(); }
  fmtflags setf(fmtflags, fmtflags = 0) { return __pikos_any(); }
  void unsetf(fmtflags) {}
  streamsize precision(streamsize = 0) const { return __pikos_any(); }
  streamsize width(streamsize = 0) const { return __pikos_any(); }
  locale getloc() const { return locale(); }
  locale imbue(const locale &) { return locale(); }
  static bool sync_with_stdio(bool = true) { return __pikos::maybe(); }

  PIKOS_INLINE void _may_throw() const {
    if (_throws && __pikos::maybe()) PIKOS_THROW(failure(""));
  }
};

template <class C, class Traits> class basic_streambuf {
  template <class, class> friend class basic_ios;
  friend class basic_stringbuf<C, Traits, allocator<C>>;
  constexpr basic_streambuf() {}

public:
  typename Traits::int_type sbumpc() { return __pikos::between(0, size_t(1) << 8 * sizeof(C)) - 1; }
  typename Traits::int_type sgetc() { return sbumpc(); }
  streamsize in_avail() { return __pikos_any(); }
  int pubsync() { return -__pikos::maybe(); }
};

template <class C, class Traits> class basic_ios : public ios_base {
  mutable basic_streambuf<C, Traits> _buffer;

public:
  using char_type = C;
  using traits_type = Traits;
  using int_type = typename Traits::int_type;
  using pos_type = typename Traits::pos_type;
  using off_type = typename Traits::off_type;

#define PIKOS_TEST(name, if_failed) \
  name() const { \
    if (_has_failed || __pikos::maybe()) return if_failed; \
    return !if_failed; \
  }
  PIKOS_TEST(explicit operator bool, false)
  PIKOS_TEST(bool good, false)
  PIKOS_TEST(bool operator!, true)
  PIKOS_TEST(bool fail, true)
#undef PIKOS_TEST
  bool eof() const { return __pikos::maybe(); }
  bool bad() const { return __pikos::maybe(); }
  iostate rdstate() const { return __pikos::between(0, 7); }
  void clear(iostate = 0) { _has_failed = false, _may_throw(); }
  void setstate(iostate) { _may_throw(); }
  iostate exceptions() const { return rdstate(); }
  void exceptions(iostate mask) { _throws = mask, _may_throw(); }
  C fill(C = C()) const { return __pikos_any(); }
  basic_ios &copyfmt(const basic_ios &other) { return _throws = other._throws, *this; }
  basic_ostream<C, Traits> *tie(basic_ostream<C, Traits> * = nullptr) const { return __pikos::any<basic_ostream<C, Traits> *>(); }
  basic_streambuf<C, Traits> *rdbuf() const { return &_buffer; }
  basic_streambuf<C, Traits> *rdbuf(basic_streambuf<C, Traits> *) { return clear(), &_buffer; }
  C widen(char character) const { return character; }
};

#define PIKOS_NUMBERS(each) \
  each(bool) each(short) each(unsigned short) each(int) each(unsigned) each(long) each(unsigned long) each(long long) \
  each(unsigned long long) each(float) each(double) each(long double)

// Writing changes nothing in it, so threads may share it as they may share `cout`.
template <class C, class Traits> class basic_ostream : public basic_ios<C, Traits> {
public:
  constexpr explicit basic_ostream(basic_streambuf<C, Traits> * = nullptr) {}
  PIKOS_INLINE basic_ostream &_written() { return this->_may_throw(), *this; }
#define PIKOS_WRITE(Number) basic_ostream &operator<<(Number value) { return __pikos::use(value), _written(); }
  PIKOS_NUMBERS(PIKOS_WRITE) PIKOS_WRITE(const void *) PIKOS_WRITE(nullptr_t)
#undef PIKOS_WRITE
  basic_ostream &operator<<(basic_streambuf<C, Traits> *) { return _written(); }
  PIKOS_INLINE basic_ostream &operator<<(basic_ostream &(*change)(basic_ostream &)) { return change(*this); }
  PIKOS_INLINE basic_ostream &operator<<(ios_base &(*change)(ios_base &)) { return change(*this), *this; }
  basic_ostream &put(C character) { return __pikos::use(character), _written(); }
  basic_ostream &write(const C *text, streamsize count) { return __ikos_check_mem_access(text, count * sizeof(C)), _written(); }
  basic_ostream &flush() { return _written(); }
  typename Traits::pos_type tellp() { return streamoff(__pikos::between(0, __pikos::most)) - 1; }
  basic_ostream &seekp(streamoff, ios_base::seekdir = ios_base::beg) { return _written(); }
};

template <class C, class Traits> class basic_istream : public basic_ios<C, Traits> {
  streamsize _count = 0;

  PIKOS_INLINE basic_istream &_read_line(C *text, streamsize room) {
    if (room <= 0) return _read(), *this;
    static_assert(sizeof(C) == 1, "the models read no wide lines");
    __pikos_write_line(text, room);
    return _count = __pikos::between(0, room), _read(), *this;
  }

public:
  using int_type = typename Traits::int_type;
  constexpr explicit basic_istream(basic_streambuf<C, Traits> * = nullptr) {}
  class sentry {
    bool _is_ready;

  public:
    explicit sentry(basic_istream &stream, bool = false) : _is_ready(stream._read()) {}
    explicit operator bool() const { return _is_ready; }
  };
  // Whether it succeeds.
  PIKOS_INLINE bool _read() {
    this->_may_throw();
    if (this->_has_failed || __pikos::maybe()) return this->_has_failed = true, false;
    return true;
  }
#define PIKOS_READ(Number) \
  basic_istream &operator>>(Number &value) { return _read(), value = __pikos::any<Number>(), *this; }
  PIKOS_NUMBERS(PIKOS_READ) PIKOS_READ(char) PIKOS_READ(signed char) PIKOS_READ(unsigned char) PIKOS_READ(wchar_t)
#undef PIKOS_READ
  basic_istream &operator>>(basic_streambuf<C, Traits> *) { return _read(), *this; }
  PIKOS_INLINE basic_istream &operator>>(basic_istream &(*change)(basic_istream &)) { return change(*this); }
  PIKOS_INLINE basic_istream &operator>>(ios_base &(*change)(ios_base &)) { return change(*this), *this; }
  int_type get() { return _count = __pikos::maybe(), _read() ? __pikos::between(0, (size_t(1) << 8 * sizeof(C)) - 1) : -1; }
  int_type peek() { return _count = 0, this->_may_throw(), this->rdbuf()->sgetc(); }
  basic_istream &get(C &character) { return _count = __pikos::maybe(), *this >> character; }
  basic_istream &get(C *text, streamsize room, C = C()) { return _read_line(text, room); }
  basic_istream &getline(C *text, streamsize room, C = C()) { return _read_line(text, room); }
  basic_istream &read(C *text, streamsize count) {
    __ikos_abstract_mem(text, count * sizeof(C));
    return _count = _read() ? count : __pikos::between(0, count), *this;
  }
  basic_istream &ignore(streamsize = 1, int_type = -1) { return _count = __pikos::between(0, __pikos::most), _read(), *this; }
  basic_istream &putback(C) { return _count = 0, _read(), *this; }
  basic_istream &unget() { return _count = 0, _read(), *this; }
  streamsize gcount() const { return _count; }
  int sync() { return -__pikos::maybe(); }
  typename Traits::pos_type tellg() { return streamoff(__pikos::between(0, __pikos::most)) - 1; }
  basic_istream &seekg(streamoff, ios_base::seekdir = ios_base::beg) { return _read(), *this; }
};
#undef PIKOS_NUMBERS

// Its state is that of its input side. A virtual base would cost a lookup in each operation.
template <class C, class Traits> class basic_iostream : public basic_istream<C, Traits>, public basic_ostream<C, Traits> {
  using _in = basic_istream<C, Traits>;
  PIKOS_INLINE _in &_state() const { return const_cast<basic_iostream &>(*this); }

public:
  explicit basic_iostream(basic_streambuf<C, Traits> * = nullptr) {}
#define PIKOS_OF_INPUT(name) \
  template <class... A> PIKOS_INLINE auto name(A... arguments) const -> decltype(declval<_in &>().name(arguments...)) { \
    return _state().name(arguments...); \
  }
  PIKOS_OF_INPUT(good) PIKOS_OF_INPUT(fail) PIKOS_OF_INPUT(eof) PIKOS_OF_INPUT(bad) PIKOS_OF_INPUT(rdstate)
  PIKOS_OF_INPUT(clear) PIKOS_OF_INPUT(setstate) PIKOS_OF_INPUT(fill) PIKOS_OF_INPUT(rdbuf) PIKOS_OF_INPUT(flags)
  PIKOS_OF_INPUT(setf) PIKOS_OF_INPUT(unsetf) PIKOS_OF_INPUT(precision) PIKOS_OF_INPUT(width) PIKOS_OF_INPUT(imbue)
#undef PIKOS_OF_INPUT
  PIKOS_INLINE explicit operator bool() const { return bool(_state()); }
  PIKOS_INLINE bool operator!() const { return !_state(); }
  void exceptions(ios_base::iostate mask) { basic_ostream<C, Traits>::_throws = mask, _in::exceptions(mask); }
};

#define PIKOS_OUT basic_ostream<C, Traits>
#define PIKOS_WRITE_TEXT(Character) \
  template <class C, class Traits> PIKOS_OUT &operator<<(PIKOS_OUT &stream, Character character) { return stream.put(character); } \
  template <class C, class Traits> PIKOS_OUT &operator<<(PIKOS_OUT &stream, const Character *text) { \
    using Unit = conditional<sizeof(Character) == 1, char, wchar_t>::type; \
    return __pikos::measure<Unit, char_traits<Unit>>::of(reinterpret_cast<const Unit *>(text)), stream._written(); \
  }
PIKOS_WRITE_TEXT(char) PIKOS_WRITE_TEXT(signed char) PIKOS_WRITE_TEXT(unsigned char) PIKOS_WRITE_TEXT(wchar_t)
#undef PIKOS_WRITE_TEXT
template <class C, class Traits> PIKOS_OUT &endl(PIKOS_OUT &stream) { return stream._written(); }
template <class C, class Traits> PIKOS_OUT &ends(PIKOS_OUT &stream) { return stream._written(); }
template <class C, class Traits> PIKOS_OUT &flush(PIKOS_OUT &stream) { return stream._written(); }
template <class C, class Traits> basic_istream<C, Traits> &ws(basic_istream<C, Traits> &stream) { return stream._read(), stream; }

template <class Stream, class T, PIKOS_IF(is_base_of<ios_base, Stream>::value), class = decltype(declval<Stream &>() << declval<const T &>())>
Stream &&operator<<(Stream &&stream, const T &value) { return stream << value, static_cast<Stream &&>(stream); }
template <class Stream, class T, PIKOS_IF(is_base_of<ios_base, Stream>::value), class = decltype(declval<Stream &>() >> declval<T>())>
Stream &&operator>>(Stream &&stream, T &&value) { return stream >> static_cast<T &&>(value), static_cast<Stream &&>(stream); }

#define PIKOS_FLAG(name) inline ios_base &name(ios_base &stream) { return stream; }
#define PIKOS_SWITCH(name) PIKOS_FLAG(name) PIKOS_FLAG(no##name)
PIKOS_SWITCH(boolalpha) PIKOS_SWITCH(showbase) PIKOS_SWITCH(showpoint) PIKOS_SWITCH(showpos) PIKOS_SWITCH(skipws)
PIKOS_SWITCH(uppercase) PIKOS_SWITCH(unitbuf) PIKOS_FLAG(internal) PIKOS_FLAG(left) PIKOS_FLAG(right) PIKOS_FLAG(dec)
PIKOS_FLAG(hex) PIKOS_FLAG(oct) PIKOS_FLAG(fixed) PIKOS_FLAG(scientific) PIKOS_FLAG(hexfloat) PIKOS_FLAG(defaultfloat)
#undef PIKOS_SWITCH
#undef PIKOS_FLAG

struct __pikos_setting {};
template <class C, class Traits> PIKOS_OUT &operator<<(PIKOS_OUT &stream, __pikos_setting) { return stream; }
template <class C, class Traits> basic_istream<C, Traits> &operator>>(basic_istream<C, Traits> &stream, __pikos_setting) { return stream; }
#undef PIKOS_OUT
#define PIKOS_SETTING(name) inline __pikos_setting name(int value) { return __pikos::use(value), __pikos_setting(); }
PIKOS_SETTING(setw) PIKOS_SETTING(setprecision) PIKOS_SETTING(setfill) PIKOS_SETTING(setbase)
PIKOS_SETTING(setiosflags) PIKOS_SETTING(resetiosflags)
#undef PIKOS_SETTING

[[clang::no_destroy]] inline istream cin;
[[clang::no_destroy]] inline ostream cout, cerr, clog;
[[clang::no_destroy]] inline wistream wcin;
[[clang::no_destroy]] inline wostream wcout, wcerr, wclog;

#define PIKOS_FILE_STREAM(name, Base) \
  template <class C, class Traits> class name : public Base<C, Traits> { \
  public: \
    name() {} \
    explicit name(const char *path, ios_base::openmode = 0) { open(path); } \
    explicit name(const string &path, ios_base::openmode = 0) { open(path); } \
    void open(const char *path, ios_base::openmode = 0) { string::_allocated(__builtin_strlen(path)), this->clear(); } \
    void open(const string &path, ios_base::openmode = 0) { string::_allocated(path._read()), this->clear(); } \
    bool is_open() const { return __pikos::maybe(); } \
    void close() { this->setstate(0); } \
  };
PIKOS_FILE_STREAM(basic_ifstream, basic_istream)
PIKOS_FILE_STREAM(basic_ofstream, basic_ostream)
PIKOS_FILE_STREAM(basic_fstream, basic_iostream)
#undef PIKOS_FILE_STREAM

PIKOS_END_STD

PIKOS_BEGIN_CXX11
template <class C, class Traits, class A> class basic_stringbuf final : public basic_streambuf<C, Traits> {
public:
  basic_stringbuf() {}
  explicit basic_stringbuf(const basic_string<C, Traits, A> &text, ios_base::openmode = 0) { text._allocated(text._read()); }
};

#define PIKOS_STRING_STREAM(name, Base) \
  template <class C, class Traits, class A> class name : public Base<C, Traits> { \
    using _string = basic_string<C, Traits, A>; \
  public: \
    name() {} \
    explicit name(ios_base::openmode) {} \
    explicit name(const _string &text, ios_base::openmode = 0) { str(text); } \
    void str(const _string &text) { text._allocated(text._read()); } \
    _string str() const { return {typename _string::_sized(), _string::_allocated(__pikos::between(0, __pikos::most))}; } \
  };
PIKOS_STRING_STREAM(basic_istringstream, basic_istream)
PIKOS_STRING_STREAM(basic_ostringstream, basic_ostream)
PIKOS_STRING_STREAM(basic_stringstream, basic_iostream)
#undef PIKOS_STRING_STREAM
PIKOS_END_CXX11

#include "stream_iterators.h"
