@handler = global ptr @down
@other = alias i32 (i32, ptr), ptr @down
@llvm.global_ctors = appending global [1 x { i32, ptr, ptr }] [{ i32, ptr, ptr } { i32 1, ptr @many, ptr null }]

define i32 @down(i32 noundef %n, ptr noundef %p) {
entry:
  switch i32 %n, label %again [ i32 0, label %done
                                i32 -1, label %done ]
again:
  %less = sub i32 %n, 1
  %r = call i32 @other(i32 %less, ptr %p)
  br label %done
done:
  ret i32 %n
}

define void @many(...) {
  %list = alloca [24 x i8]
  call void @llvm.va_start.p0(ptr %list)
  ret void
}

define i32 @main(i32 %n) {
  %slot = alloca i64
  %f = load ptr, ptr @handler
  call void (...) @many(i32 1, double 2.0)
  %r = call i32 %f(i32 noundef %n, ptr noundef %slot)
  ret i32 %r
}
