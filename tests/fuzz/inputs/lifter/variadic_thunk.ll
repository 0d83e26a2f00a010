; C++ compilers make such a thunk for a variadic virtual function of a second base class.
target triple = "x86_64-unknown-linux-gnu"

define void @clear(i32 %n, ...) {
  %list = alloca [24 x i8], align 16
  call void @llvm.va_start.p0(ptr %list)
  %target = va_arg ptr %list, ptr
  store i32 0, ptr %target
  ret void
}

define void @thunk(i32 %n, ...) "thunk" {
  musttail call void (i32, ...) @clear(i32 %n, ...)
  ret void
}

define i32 @main() {
  %divisor = alloca i32
  store i32 1, ptr %divisor
  call void (i32, ...) @thunk(i32 1, ptr %divisor)
  %value = load i32, ptr %divisor
  %quotient = sdiv i32 1, %value
  ret i32 %quotient
}
