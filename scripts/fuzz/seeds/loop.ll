@table = global [40 x i32] zeroinitializer

define i32 @main(i32 %n) {
entry:
  %bytes = call ptr @malloc(i64 40)
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %latch ]
  %p = phi ptr [ %bytes, %entry ], [ %q, %latch ]
  %more = icmp slt i32 %i, 40
  br i1 %more, label %body, label %done
body:
  %at = getelementptr inbounds [40 x i32], ptr @table, i64 0, i32 %i
  store i32 %n, ptr %at
  store i8 0, ptr %p
  br label %latch
latch:
  %next = add nsw i32 %i, 1
  %q = getelementptr i8, ptr %p, i64 1
  br label %head
done:
  ret i32 %i
}

declare ptr @malloc(i64)
