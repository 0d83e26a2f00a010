@number = global i64 7
@text = constant [12 x i8] c"%d %s %n%5c\00"
@pair = global { i8, ptr } { i8 1, ptr @number }
@outside = external global [0 x i32]

define i32 @main(i32 noundef %n, ptr noundef %arguments) {
  %buffer = alloca [16 x i8]
  %slot = alloca i32
  store i32 %n, ptr %slot
  ret i32 0
}
