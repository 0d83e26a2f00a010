@shared = global i32 0
@lock = global [40 x i8] zeroinitializer

define ptr @work(ptr %p) {
  %a = call i32 @pthread_mutex_lock(ptr @lock)
  store i32 1, ptr @shared
  ret ptr %p
}

define i32 @main() {
  %id = alloca i64
  %a = call i32 @pthread_create(ptr %id, ptr null, ptr @work, ptr @shared)
  %r = load i32, ptr @shared
  ret i32 %r
}

declare i32 @pthread_create(ptr, ptr, ptr, ptr)
declare i32 @pthread_mutex_lock(ptr)
